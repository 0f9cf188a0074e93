import { LONGEST_SLEW_NS } from './repeater.js';
import type { Technology } from './schema.js';
import {
  type Buffering,
  bufferedLine,
  type Line,
  type Parasitics,
  parasiticsOf,
  type WireStyle,
} from './wire.js';

/** NMOS widths in micrometres. Below the least, the fitted leakage would be negative. */
export const REPEATER_SIZES = { least: 0.25, most: 64 };
const SEARCH_STEPS = 24;
const LONGEST_REACH_UM = 200_000;

/** Chooses the number and size of a wire's repeaters. */
export class BufferOptimiser {
  readonly parasitics: Parasitics;
  private readonly technology: Technology;

  constructor(technology: Technology, style?: WireStyle) {
    this.technology = technology;
    this.parasitics = parasiticsOf(technology.wire, style);
  }

  price(line: Line, count: number, size: number): Buffering {
    return bufferedLine(this.technology, this.parasitics, line, count, size);
  }

  /** The least of any blend of delay, power and area that is convex in the count and in the size. */
  best(line: Line, score: (buffering: Buffering) => number): Buffering {
    let best = this.bestSize(line, 1, score);
    for (;;) {
      const next = this.bestSize(line, best.count + 1, score);
      if (!(score(next) < score(best))) return best;
      best = next;
    }
  }

  fastest(line: Line): Buffering {
    return this.best(line, ({ delayNs }) => delayNs);
  }

  /** The least energy that meets `delayNs` with sound slews; the fastest buffering if nothing does. */
  leastPower(line: Line, delayNs: number): Buffering {
    const meets = (buffering: Buffering): boolean =>
      buffering.delayNs <= delayNs && buffering.worstSlewNs <= LONGEST_SLEW_NS;
    let best = this.fastest(line);
    for (let count = best.count; count >= 1; count--) {
      const quickest = this.bestSize(line, count, (buffering) => buffering.delayNs);
      if (!meets(quickest)) break;
      const size = bisect(quickest.size, REPEATER_SIZES.least, (trial) =>
        meets(this.price(line, count, trial)),
      );
      const smallest = this.price(line, count, size);
      if (smallest.joulesPerBit < best.joulesPerBit) best = smallest;
    }
    return best;
  }

  /** The longest wire that can be crossed within `delayNs`; zero if not even a repeater alone is that fast. */
  reachUm(line: Omit<Line, 'lengthUm'>, delayNs: number): number {
    const isInReach = (lengthUm: number): boolean => this.fastest({ ...line, lengthUm }).delayNs <= delayNs;
    let reached = 1;
    if (!isInReach(reached)) return 0;
    while (reached < LONGEST_REACH_UM && isInReach(2 * reached)) reached *= 2;
    return bisect(reached, 2 * reached, isInReach, 12);
  }

  /** Golden-section search over the logarithm of the size. */
  private bestSize(line: Line, count: number, score: (buffering: Buffering) => number): Buffering {
    const at = (logSize: number): Buffering => this.price(line, count, Math.exp(logSize));
    const golden = (Math.sqrt(5) - 1) / 2;
    let outer = Math.log(REPEATER_SIZES.least);
    let other = Math.log(REPEATER_SIZES.most);
    let inner = outer + golden * (other - outer);
    let best = at(inner);
    for (let step = 0; step < SEARCH_STEPS; step++) {
      const probe = outer + golden * (inner - outer);
      const trial = at(probe);
      if (score(trial) < score(best)) [other, inner, best] = [inner, probe, trial];
      else [outer, other] = [other, probe];
    }
    return best;
  }
}

/** The value nearest to `bad` that still `holds`, given that `good` does. */
function bisect(good: number, bad: number, holds: (value: number) => boolean, steps = SEARCH_STEPS): number {
  let holding = good;
  let failing = bad;
  for (let step = 0; step < steps; step++) {
    const middle = (holding + failing) / 2;
    if (holds(middle)) holding = middle;
    else failing = middle;
  }
  return holding;
}
