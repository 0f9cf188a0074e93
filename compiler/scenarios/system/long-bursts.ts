import { ChannelMap } from '../../design/channels.js';
import type { Design } from '../../design/types.js';
import { commentLines } from '../../render/module-view.js';
import type { Random } from '../../search/random.js';
import { groupBy, range } from '../../support/collections.js';
import { MOST_BEATS } from './bursts.js';
import { kindOf } from './durations.js';
import { bytesOf, isAxi4, type Layout, type Path, wordBytesOf } from './layout.js';
import { promisedBurst, promisedConduct } from './rates.js';
import type { Scenario } from './scenario.js';
import { Script } from './script.js';
import { MOST_RATIO_FOR_RATES, Timing } from './timing.js';

const LEAST_SHARE = 0.95;
/** Bursts are long from so many beats of the wider port. */
const LONG_BEATS = 32;
/** The measurement spans at least so many beats of the slower port, and two bursts. */
const MEASURED_BEATS = 512;
/** Each kind of path is measured, up to the first limit, and then further paths up to the second. */
const MOST_KINDS = 8;
const MOST_REPEATS = 4;

/** The first burst fills the path, and the time from its end to that of the last is measured. */
function addGauge(path: Path, script: Script, timing: Timing, isOnOneLane: boolean): void {
  const burst = promisedBurst(path, MOST_BEATS);
  if (!burst) return;
  const { manager, subordinate } = path;
  const bytes = burst.beats * bytesOf(manager);
  const [slower] = [manager, subordinate]
    .map((station) => ({ beats: bytes / bytesOf(station), cycle: timing.cycleOf(station) }))
    .sort((a, b) => b.beats * b.cycle - a.beats * a.cycle);
  const burstTime = slower.beats * slower.cycle;
  const measured = Math.max(2, Math.ceil(MEASURED_BEATS / Math.max(1, slower.beats)));
  const bursts = range(1 + measured).map(() => script.add(burst));
  const isLong = bytes >= LONG_BEATS * Math.max(bytesOf(manager), bytesOf(subordinate));
  // Periods are rounded to picoseconds.
  const networkKeepsUp = !isOnOneLane && bytes / wordBytesOf(manager) <= 1.001 * burstTime;
  const outstanding = Math.min(manager.port.outstanding, subordinate.port.outstanding);
  const hidesLatency =
    (outstanding - 1) * burstTime >= (subordinate.port.latency ?? 1) * timing.cycleOf(subordinate);
  script.gauges.push({
    name: commentLines(path.name).join(' '),
    from: bursts[0],
    to: bursts[measured],
    idealCycles: (measured * burstTime) / timing.cycleOf(manager),
    leastShare: isLong && networkKeepsUp && hidesLatency ? LEAST_SHARE : 0,
  });
}

/** Whether a link whose width the spec pins carries a transfer's data both ways on one lane. */
function readsAndWritesMeet(design: Design, transfer: string): boolean {
  const map = new ChannelMap(design);
  const lanes = design.flows
    .filter(
      (flow) => flow.transfer === transfer && (flow.message === 'write' || flow.message === 'read-data'),
    )
    .flatMap((flow) => map.channelsAlong(flow))
    .filter(({ link }) => link.pinned?.widthBits !== undefined)
    .map(({ link, lane }) => `${lane} ${link.name}`);
  return new Set(lanes).size < lanes.length;
}

/** Each has one transfer between AXI4 ports to itself. */
export function longBurstScenarios(layout: Layout, random: Random): Scenario[] {
  const paths = layout.paths.filter(({ manager, subordinate }) => isAxi4(manager) && isAxi4(subordinate));
  const transfers = [...groupBy(paths, ({ name }) => name).values()];
  const kinds = [...groupBy(transfers, ([path]) => kindOf(path)).values()];
  const chosen = [
    ...kinds.map(([first]) => first),
    ...random.shuffled(kinds.flatMap((kind) => kind.slice(1))),
  ];
  return chosen.slice(0, Math.max(MOST_REPEATS, Math.min(MOST_KINDS, kinds.length))).map((own, index) => {
    const timing = new Timing(layout, 'true', random, MOST_RATIO_FOR_RATES);
    const script = new Script(layout, true);
    const isOnOneLane = readsAndWritesMeet(layout.design, own[0].name);
    for (const path of own) addGauge(path, script, timing, isOnOneLane);
    return { name: `long-bursts-${index + 1}`, timing, script, conductOf: promisedConduct };
  });
}
