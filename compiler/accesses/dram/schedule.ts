import type { DramTiming } from './plan.js';

// With closed pages, all the steps of an access follow from the cycle of its activate. The hardware and the model
// both take them from here.

/** The steps of a read or of a write, in cycles after its column command. */
export interface AccessSteps {
  /** Its first word crosses the port, and the others follow without a gap. */
  firstWord: number;
  /** Its burst is over, and the reply can start. */
  done: number;
  precharge: number;
  /** The earliest next read, and the earliest next write, to any bank. */
  nextRead: number;
  nextWrite: number;
  /** From its activate to the bank's next. */
  bankCycles: number;
}

export interface DramSchedule {
  /** The cycles for which a line holds the data bus. The port carries one word in each. */
  burst: number;
  read: AccessSteps;
  write: AccessSteps;
  /** How many accesses may be under way, or wait to be sent: just enough to keep the data bus busy. */
  inService: number;
}

export function scheduleOf(timing: DramTiming, lineWords: number): DramSchedule {
  const { cl, writeLatency, tRcd, tCcd, tRp, tWr } = timing;
  const burst = Math.max(timing.burst, lineWords);
  const stepsOf = (latency: number, firstWord: number, precharge: number): AccessSteps => ({
    firstWord,
    done: latency + burst,
    precharge,
    nextRead: Math.max(tCcd, burst, latency + burst - cl),
    nextWrite: Math.max(tCcd, burst, latency + burst - writeLatency),
    bankCycles: tRcd + precharge + tRp,
  });
  // A slow bus takes the words of a write at the start of its burst, and has those of a read only by the end.
  const read = stepsOf(cl, cl + burst - lineWords, burst);
  const write = stepsOf(writeLatency, writeLatency, writeLatency + burst + tWr);
  const chosenToSent = 1 + tRcd + Math.max(read.done + lineWords, write.done) + 1;
  return { burst, read, write, inService: Math.max(2, Math.ceil(chosenToSent / Math.max(tCcd, burst))) };
}

/** The controller keeps a flip-flop for each cycle of a latency. */
export const LONGEST_ACCESS_CYCLES = 1024;

export function longestAccessOf(timing: DramTiming, lineWords: number): number {
  const { read, write } = scheduleOf(timing, lineWords);
  return Math.max(read.bankCycles, write.bankCycles, timing.tRcd + read.done);
}
