import { ChannelMap } from '../design/channels.js';
import { type BufferAhead, Forecast, mostWaitAt } from '../design/forecast.js';
import type { Clock } from '../design/port-types.js';
import type { Design, Flow } from '../design/types.js';
import { bitsFor } from '../rtl/expr.js';
import { byName, groupBy, lookUp, maxOf, sumOf } from '../support/collections.js';
import { countsReturn } from './dram/plan.js';
import type { MemoryPlan } from './memories.js';
import type { Clientele } from './responder.js';
import type { Accesses } from './types.js';

/** Where nothing reads ages, the memories still have the ports for one, and synthesis removes what lies behind them. */
const UNUSED_AGE_BITS = 8;

interface Station {
  core: string;
  /** The name of its port. */
  port: string;
  /** The flows that it sends, by `tdest`. Those that it receives are numbered alike. */
  flows: Flow[];
}

export interface MemoryStation extends Station {
  plan: MemoryPlan;
  clock?: Clock;
  clientele: Clientele;
  /** By requester: the buffers that count towards the wait on the way back. None, if the scheduler does not ask. */
  returnBuffers: BufferAhead[][];
}

export interface RequesterStation extends Station {
  /** By `tdest`. */
  memories: MemoryStation[];
}

/** The requesters and memories of a routed design. */
export interface AccessSystem extends Accesses {
  requesters: RequesterStation[];
  memories: MemoryStation[];
  dataBits: number;
  /** 0 if the network keeps no ages. */
  ageBits: number;
}

export function accessSystemOf(design: Design, map = new ChannelMap(design)): AccessSystem | undefined {
  const { accesses, arbitration } = design;
  if (!accesses) return undefined;
  const cores = byName(design.cores);
  const forecast = new Forecast(design, map);
  const sent = groupBy(
    design.flows.filter(({ exchange }) => exchange),
    ({ from }) => from,
  );
  const stationOf = (core: string): Station => ({
    core,
    port: lookUp(cores, core).ports[0].name,
    flows: lookUp(sent, core),
  });
  const [{ dataBits }] = lookUp(cores, accesses.memories[0].core).ports;
  const memories = accesses.memories.map(({ core, plan, clock }): MemoryStation => {
    const station = stationOf(core);
    const looksAhead = plan.kind === 'dram' && countsReturn(plan.policy);
    const returnBuffers = station.flows.map((flow) => (looksAhead ? forecast.buffersAhead(flow) : []));
    const clientele = {
      dataBits,
      lineWords: accesses.lineWords,
      ageBits: arbitration?.ageBits ?? UNUSED_AGE_BITS,
      returnCycles: station.flows.map((flow) => forecast.cyclesOf(flow)),
      waitBits: bitsFor(1 + maxOf(returnBuffers, (buffers) => sumOf(buffers, mostWaitAt))),
      marksLate: accesses.lateResponses !== undefined,
      ...(clock && arbitration && { stepBits: stepBitsFor(design.clockHz / clock.hz) }),
    };
    return { ...station, plan, clock, clientele, returnBuffers };
  });
  const memoryAt = new Map(memories.map((memory) => [memory.core, memory]));
  const requesters = design.cores
    .filter(({ name }) => sent.has(name) && !memoryAt.has(name))
    .map(({ name }) => ({
      ...stationOf(name),
      memories: lookUp(sent, name).map(({ to }) => lookUp(memoryAt, to[0])),
    }));
  return { ...accesses, requesters, memories, dataBits, ageBits: arbitration?.ageBits ?? 0 };
}

/** There is room for a clock at half its frequency, and for a synchroniser that is a cycle late. */
function stepBitsFor(ratio: number): number {
  return bitsFor(2 * Math.ceil(ratio) + 2);
}

export function banksOf({ plan }: MemoryStation): number {
  return plan.kind === 'dram' ? plan.banks : 0;
}

/** The round trips that a requester averages, as a power of two. */
export const MEAN_SHIFT = 4;
