import { latencyOf, pathsOf } from '../../design/channels.js';
import type { Random } from '../../search/random.js';
import { maxOf, sumOf } from '../../support/collections.js';
import type { Layout, Station } from './layout.js';
import type { Script } from './script.js';
import { INTAKES, NONE, type Row, type ScenarioTables } from './tables.js';
import type { Timing } from './timing.js';

/** How a port behaves. */
export type Conduct = Omit<Row<'conduct'>, 'first' | 'first_write' | 'beyond'>;

/** More than any port has under way. */
const UNLIMITED = 4096;

export const CALM: Conduct = {
  pause_percent: 0,
  stall_percent: 0,
  longest_gap: 1,
  deaf_spell: 0,
  mute_spell: 0,
  waits_for_valid: false,
  changes_tdest: false,
  capacity: UNLIMITED,
  latency: 1,
  intake: INTAKES.either_first,
  is_serial: false,
  reorders: false,
  errand_runner: NONE,
  holds_request: false,
};

export interface Scenario {
  name: string;
  timing: Timing;
  script: Script;
  conductOf(station: Station): Conduct;
  /** It begins with a reset from this domain's input alone, for one cycle. Otherwise all are reset. */
  resetFrom?: number;
  startsEarly?: boolean;
  probes?: boolean;
  cutAt?: number;
  brokenAt?: number;
  changes?: Row<'change'>[];
  alarms?: Row<'alarm'>[];
}

/** In cycles of the slowest clock: how long the adapters, or a reset, may keep every port still. */
const PATIENCE = 200;
const DRAIN = 8;

/** The most cycles that a flit takes through the idle network. */
export function longestLatency({ design }: Layout): number {
  const claiming = maxOf(design.flows, ({ claims = [] }) => sumOf(claims, ({ stages }) => stages));
  return maxOf([...pathsOf(design).values()].flat(), latencyOf) + claiming;
}

export function tablesOf(
  layout: Layout,
  scenario: Scenario,
  latency: number,
  random: Random,
): ScenarioTables {
  const { name, timing, script, resetFrom, startsEarly = false, probes = false, cutAt = 0 } = scenario;
  const conduct = layout.stations.map((station) => ({
    ...scenario.conductOf(station),
    ...script.rangeOf(station),
  }));
  const longestWait = maxOf(
    conduct,
    (own) => sumOf([own.latency, own.deaf_spell, own.mute_spell], Number) + 8 * Number(own.longest_gap),
  );
  // A port may gather a whole buffer before it sends any, and the network then moves it with no port to show for it.
  const buffered = maxOf(layout.stations, ({ port }) => port.bufferFlits ?? 0);
  const resetCycles = layout.domainHz.map((_, domain) =>
    resetFrom === undefined ? 1 + random.below(3) : Number(domain === resetFrom),
  );
  const row = {
    seed: 1 + random.below(2 ** 29),
    is_loose: script.isLoose,
    starts_early: startsEarly,
    probes,
    cut_at: cutAt,
    broken_at: scenario.brokenAt ?? 0,
    patience: Math.ceil((PATIENCE + longestWait) * timing.slowestCycle) + 2 * (latency + buffered),
    drain: Math.ceil(DRAIN * timing.slowestCycle) + latency,
    text: name,
  };
  return {
    scenario: [row],
    clock: timing.rows(resetCycles, random),
    conduct,
    change: scenario.changes ?? [],
    alarm: scenario.alarms ?? [],
    ...script.tables((station) => timing.cycleOf(station)),
  };
}
