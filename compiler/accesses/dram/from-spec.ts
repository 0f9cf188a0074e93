import { NocsmithError, type SpecPath } from '../../diagnostics/problem.js';
import { DDR2_REFRESH, DRAM_PRESETS, type DramSpec } from '../../spec/dram-schema.js';
import { formatSize } from '../../text/addresses.js';
import { HEADER, HEADER_BITS } from '../packets.js';
import type { DramPlan, DramTiming } from './plan.js';
import { LONGEST_ACCESS_CYCLES, longestAccessOf } from './schedule.js';

/** Keeps a quotient that is whole but for rounding error from gaining or losing a cycle. */
const TOLERANCE = 1e-9;

function roundedUp(cycles: number): number {
  return Math.max(1, Math.ceil(cycles - TOLERANCE));
}

function outOfRange(path: SpecPath, message: string, remedy: string): NocsmithError {
  return new NocsmithError('input', { code: 'spec/out-of-range', message, remedy, path });
}

function lineBitsOf({ size, banks }: DramSpec, lineBytes: number, path: SpecPath): number {
  const [least, most] = [2 * banks * lineBytes, 2 ** HEADER.line.width * lineBytes];
  if (size >= least && size <= most) return Math.floor(Math.log2(size / lineBytes));
  const [from, to] = [least, most].map((bound) => formatSize(BigInt(bound)));
  const message = `a DRAM with ${banks} banks and lines of ${lineBytes} B holds from ${from} to ${to}`;
  throw outOfRange([...path, 'size'], message, 'change its size, or the size of a line');
}

function timingOf({ timing, data_width }: DramSpec, clockHz: number, lineBytes: number): DramTiming {
  const own = typeof timing === 'string' ? DRAM_PRESETS[timing] : timing;
  const cyclesOf = (clocks: number): number => roundedUp((clocks * clockHz) / own.clock);
  return {
    cl: cyclesOf(own.cl),
    writeLatency: cyclesOf(own.write_latency),
    tRcd: cyclesOf(own.t_rcd),
    tCcd: cyclesOf(own.t_ccd),
    tRp: cyclesOf(own.t_rp),
    tWr: cyclesOf(own.t_wr),
    burst: cyclesOf(Math.ceil((8 * lineBytes) / (2 * data_width))),
  };
}

function refreshOf(spec: DramSpec, clockHz: number): DramTiming['refresh'] {
  const refresh = spec.refresh ?? typeof spec.timing === 'string';
  if (!refresh) return undefined;
  const { interval, t_rfc } = refresh === true ? DDR2_REFRESH : refresh;
  // The interval is the one time that is a most, and not a least.
  return { interval: Math.floor(interval * clockHz + TOLERANCE), tRfc: roundedUp(t_rfc * clockHz) };
}

/** Converts to cycles of the clock on which the controller runs. `path` leads to the DRAM in the spec. */
export function dramPlanOf(
  spec: DramSpec,
  clockHz: number,
  lineBytes: number,
  path: SpecPath = [],
): DramPlan {
  const { policy, banks, queue } = spec;
  const lineBits = lineBitsOf(spec, lineBytes, path);
  const timing = timingOf(spec, clockHz, lineBytes);
  const mostWords = Math.ceil((8 * lineBytes) / HEADER_BITS);
  const longest = longestAccessOf(timing, mostWords);
  if (longest > LONGEST_ACCESS_CYCLES) {
    const message = `an access would take ${longest} cycles of the controller, but can take at most ${LONGEST_ACCESS_CYCLES}`;
    throw outOfRange([...path, 'timing'], message, "check the DRAM's clock, or widen its data bus");
  }
  const refresh = refreshOf(spec, clockHz);
  if (refresh && refresh.interval <= refresh.tRfc + longest) {
    const message = `a refresh every ${refresh.interval} cycles of the controller leaves no time for an access: it takes ${refresh.tRfc}, and an access up to ${longest}`;
    throw outOfRange([...path, 'refresh'], message, 'lengthen the interval, or raise the clock');
  }
  return { kind: 'dram', policy, banks, queue, lineBits, timing: refresh ? { ...timing, refresh } : timing };
}
