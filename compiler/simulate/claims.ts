import { maxOf } from '../support/collections.js';
import { type Claim, NONE } from './fabric.js';

/** How many packets each multicast may start at each of its ordered outputs, with the news that is still on its way. */
export class ClaimPermits {
  private readonly claims: Claim[];
  private readonly permits: Int32Array;
  /** By cycle modulo `horizon`, then claim. */
  private readonly underWay: Int32Array;
  private readonly horizon: number;

  constructor(claims: Claim[]) {
    this.claims = claims;
    this.permits = new Int32Array(claims.length);
    this.horizon = 1 + maxOf(claims, ({ delay }) => delay);
    this.underWay = new Int32Array(this.horizon * claims.length);
  }

  startCycle(cycle: number): void {
    const { permits, underWay } = this;
    const row = (cycle % this.horizon) * permits.length;
    for (let claim = 0; claim < permits.length; claim++) {
      permits[claim] += underWay[row + claim];
      underWay[row + claim] = 0;
    }
  }

  allows(claim: number): boolean {
    return claim === NONE || this.claims[claim].isFirst || this.permits[claim] > 0;
  }

  use(claim: number, cycle: number): void {
    if (claim === NONE) return;
    const { isFirst, next, delay } = this.claims[claim];
    if (!isFirst) this.permits[claim]--;
    if (next === NONE) return;
    if (delay === 0) this.permits[next]++;
    else this.underWay[((cycle + delay) % this.horizon) * this.permits.length + next]++;
  }
}
