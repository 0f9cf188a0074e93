import { z } from 'zod';
import { NocsmithError } from '../diagnostics/problem.js';
import { POLICIES, type Policy } from '../spec/arbitration-schema.js';
import type { Spec } from '../spec/schema.js';
import type { Design } from './types.js';

const DEFAULT_GUARD_CYCLES = 256;
const DEFAULT_BYPASS_CYCLES = 2;

/** Of a network whose beats carry their age. */
export interface Arbitration {
  policy: Policy;
  ageBits: number;
  /** Routers ahead whose buffers count towards a predicted wait. */
  lookAhead: number;
  /** Absent where urgent packets always win. */
  guardCycles?: number;
  /** The least that a normal beat, and an urgent one, spends in a router. */
  routerCycles: number;
  bypassCycles: number;
}

export const storedArbitration: z.ZodType<Arbitration> = z.looseObject({
  policy: z.enum(POLICIES),
  ageBits: z.int().min(4).max(24),
  lookAhead: z.int().min(0).max(3),
  guardCycles: z.int().min(0).optional(),
  routerCycles: z.int().min(1).max(15),
  bypassCycles: z.int().min(1).max(15),
});

/** Nothing, if neither the routers nor anything else `readsAges`. */
export function arbitrationOf(spec: Spec, readsAges: boolean): Arbitration | undefined {
  const {
    policy,
    age_bits,
    look_ahead,
    starvation_guard,
    router_cycles = 1,
    bypass_cycles,
  } = spec.network.arbitration;
  if (policy === 'round-robin' && !readsAges) return undefined;
  if (policy !== 'round-robin') refuseFixedPriorities(spec);
  refuseShallowBuffers(spec, router_cycles);
  const guardCycles = starvation_guard ?? Math.min(DEFAULT_GUARD_CYCLES, 2 ** (age_bits - 2));
  return {
    policy,
    ageBits: age_bits,
    lookAhead: look_ahead,
    ...(policy === 'priority' && guardCycles !== false && { guardCycles }),
    routerCycles: router_cycles,
    bypassCycles: bypass_cycles ?? Math.min(DEFAULT_BYPASS_CYCLES, router_cycles),
  };
}

/** The age, and above it under `priority` the mark of an urgent beat. */
export function sideBitsOf({ policy, ageBits }: Arbitration): number {
  return ageBits + Number(policy === 'priority');
}

export function* checkArbitration({ arbitration, sideBits = 0 }: Design): Iterable<string> {
  if (!arbitration) return;
  const { ageBits, guardCycles = 0, routerCycles, bypassCycles } = arbitration;
  if (sideBits !== sideBitsOf(arbitration))
    yield `this arbitration needs sideBits of ${sideBitsOf(arbitration)}`;
  if (guardCycles >= 2 ** ageBits - 1) yield `the starvation guard is beyond an age of ${ageBits} bits`;
  if (bypassCycles > routerCycles) yield 'the bypass is slower than the router';
}

export function isRanked(arbitration?: Arbitration): boolean {
  return arbitration !== undefined && arbitration.policy !== 'round-robin';
}

function refuseFixedPriorities({ flows, network }: Spec): void {
  const index = flows.findIndex(({ priority }) => priority === 'high');
  if (index < 0) return;
  throw new NocsmithError('input', {
    code: 'spec/conflict',
    message: `a flow's priority is for round-robin routers, and these go by ${network.arbitration.policy}`,
    remedy:
      "remove it; under the policy priority a core marks its own packets, with its port's sent_urgent input",
    path: ['flows', index, 'priority'],
    related: { message: 'this is the policy', path: ['network', 'arbitration'] },
  });
}

function refuseShallowBuffers({ network }: Spec, routerCycles: number): void {
  if ((network.buffer_depth ?? Infinity) > routerCycles) return;
  throw new NocsmithError('input', {
    code: 'spec/conflict',
    message: `a router of ${routerCycles} cycles keeps a link busy only with buffers of more beats than that`,
    remedy: 'deepen them, or leave this out',
    path: ['network', 'buffer_depth'],
  });
}
