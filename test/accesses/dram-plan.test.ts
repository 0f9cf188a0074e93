import { describe, expect, it } from 'vitest';
import { dramPlanOf, memoryPlanSchema, responderFor } from '../../compiler/accesses/memories.js';
import { PACKET_KINDS } from '../../compiler/accesses/packets.js';
import { range } from '../../compiler/index.js';
import { dramSchema } from '../../compiler/spec/dram-schema.js';
import { validate } from '../../compiler/spec/issues.js';
import { beatsOf } from '../support/responders.js';

const EXPLICIT = { clock: '100 MHz', cl: 2, write_latency: 1, t_rcd: 3, t_ccd: 1, t_rp: 4, t_wr: 5 };

function planOf(written, clockHz = 400e6) {
  return dramPlanOf(dramSchema({}).parse(written), clockHz, 64, ['dram']);
}

function problemOf(written, clockHz) {
  const { problems } = validate(dramSchema({}), written, ['dram']);
  if (problems) return problems[0];
  try {
    planOf(written, clockHz);
  } catch (error) {
    return error.problems[0];
  }
}

describe("a DRAM's plan", () => {
  it("has the preset's own cycles at the DRAM's clock, and survives design.json", () => {
    const plan = planOf({});
    const refresh = { interval: 3120, tRfc: 51 };
    const timing = { cl: 6, writeLatency: 5, tRcd: 6, tCcd: 2, tRp: 6, tWr: 6, burst: 4, refresh };
    expect(plan).toEqual({ kind: 'dram', policy: 'round-trip', banks: 8, queue: 8, lineBits: 20, timing });
    expect(memoryPlanSchema.parse(JSON.parse(JSON.stringify(plan)))).toEqual(plan);
    expect(memoryPlanSchema.safeParse({ ...plan, lineBits: 3 }).success).toBe(false);
  });

  it('rounds least times up and the refresh interval down', () => {
    const refresh = { interval: 1037, tRfc: 17 };
    const timing = { cl: 2, writeLatency: 2, tRcd: 2, tCcd: 1, tRp: 2, tWr: 2, burst: 2, refresh };
    expect(planOf({}, 133e6).timing).toEqual(timing);
    expect(planOf({ timing: 'ddr2-533' }, 200e6).timing.cl).toBe(3);
  });

  it('refreshes with a preset, and otherwise when asked', () => {
    const timing = { cl: 4, writeLatency: 2, tRcd: 6, tCcd: 2, tRp: 8, tWr: 10, burst: 32 };
    expect(planOf({ timing: EXPLICIT, data_width: 16 }, 200e6).timing).toEqual(timing);
    expect(planOf({ refresh: false }).timing.refresh).toBeUndefined();
    const refresh = { interval: '1 us', t_rfc: '50 ns' };
    expect(planOf({ timing: EXPLICIT, refresh }).timing.refresh).toEqual({ interval: 400, tRfc: 20 });
  });

  it.each([
    [{ banks: 6 }, 'banks', /6 is not a power of two/],
    [{ queue: 1 }, 'queue', /at least 2/],
    [{ policy: 'oldest' }, 'policy', /oldest/],
    [{ timing: 'ddr2-900' }, 'timing', /ddr2-900/],
    [{ timing: { ...EXPLICIT, cl: 0 } }, 'timing.cl', /at least 1/],
    [{ timing: { ...EXPLICIT, clock: '100 kHz' } }, 'timing', /at most 1024/],
    [{ size: '2 GiB' }, 'size', /holds from 1 KiB to 1 GiB/],
    [{ size: '1 KiB', banks: 16 }, 'size', /holds from 2 KiB/],
    [{ refresh: { interval: '100 ns', t_rfc: '90 ns' } }, 'refresh', /no time for an access/],
  ])('refuses %j', (written, path, message) => {
    const problem = problemOf(written);
    expect(problem.path.join('.')).toBe(`dram.${path}`);
    expect(problem.message).toMatch(message);
  });
});

describe("a DRAM controller's model", () => {
  const clientele = {
    dataBits: 32,
    lineWords: 2,
    ageBits: 12,
    returnCycles: [3, 3],
    waitBits: 3,
    marksLate: false,
  };

  /** Offers reads one after another, and gives the model with the tags of its replies. */
  function served(written, reads, cycles, waitFor = () => 0) {
    const model = responderFor(planOf({ refresh: false, ...written }), clientele);
    const beats = reads.flatMap((read, tag) =>
      beatsOf({ kind: PACKET_KINDS.read, requester: 0, tag, ...read }),
    );
    const tags = [];
    for (const _ of range(cycles)) {
      if (model.reply?.isLast) tags.push(model.reply.tag);
      model.tick(model.isReady ? beats.shift() : undefined, true, waitFor);
    }
    return { model, tags };
  }

  it.each(['future', 'round-trip'])('lets the predicted wait alone change the order under %s', (policy) => {
    const reads = [{ line: 0 }, { line: 8 }, { line: 16, requester: 1 }];
    expect(served({ policy }, reads, 80).tags).toEqual([0, 1, 2]);
    expect(served({ policy }, reads, 80, (requester) => 2 * requester).tags).toEqual([0, 2, 1]);
  });

  it('counts the cycles in which no request waits for each bank', () => {
    // The first waits in cycle 1 alone, and the second from cycle 2 until the bank is free in cycle 17.
    const { model } = served({ banks: 2 }, [{ line: 0 }, { line: 2 }], 100);
    expect(model.idleShare).toEqual([0.83, 1]);
    expect(served({ banks: 2 }, [{ line: 1 }, { line: 3 }], 10).model.idleShare).toEqual([1, 0.1]);
  });

  it('starts a burst every four cycles on different banks, but one access at a time under fcfs', () => {
    const reads = range(400).map((line) => ({ line, tag: line % 64 }));
    const repliesIn = (policy, cycles) => served({ policy }, reads, cycles).tags.length;
    expect(repliesIn('interleaved', 900) - repliesIn('interleaved', 100)).toBe(800 / 4);
    expect(repliesIn('fcfs', 900) - repliesIn('fcfs', 100)).toBe(800 / 16);
  });
});
