import { LANE_STREAK } from '../design/traffic.js';
import { type Fabric, NONE as NOTHING } from './fabric.js';

// A local constant, for speed: see run.ts.
const NONE = NOTHING;

/** The beat arbiters of the lanes that several channels share, as the RTL has them. */
export class Lanes {
  /** By output: its lane, or `NONE` if it has one to itself; and its place in that lane's rotation. */
  private readonly laneOf: Int32Array;
  private readonly turnOf: Int32Array;
  private readonly sizes: Int32Array;
  private readonly lastTurn: Int32Array;
  /** Further beats that the last sender may send in a row. */
  private readonly credit: Int32Array;
  /** The cycle of each lane's latest bid, and for the best bid of that cycle its ticket and its distance in the rotation. */
  private readonly bidAt: Int32Array;
  private readonly tickets: Int32Array;
  private readonly distances: Int32Array;

  constructor({ outputs, laneSizes }: Fabric) {
    this.laneOf = Int32Array.from(outputs, ({ lane }) => (laneSizes[lane] > 1 ? lane : NONE));
    this.turnOf = Int32Array.from(outputs, ({ turn }) => turn);
    this.sizes = Int32Array.from(laneSizes);
    this.lastTurn = new Int32Array(laneSizes.length).fill(NONE);
    this.credit = new Int32Array(laneSizes.length);
    this.bidAt = new Int32Array(laneSizes.length).fill(NONE);
    this.tickets = new Int32Array(laneSizes.length);
    this.distances = new Int32Array(laneSizes.length);
  }

  isShared(output: number): boolean {
    return this.laneOf[output] !== NONE;
  }

  /** The first bidder of a cycle keeps its own ticket; a better one takes that ticket over; a worse one gets `NONE`. */
  bid(output: number, cycle: number, ticket: number): number {
    const lane = this.laneOf[output];
    if (lane === NONE) return ticket;
    let distance = this.turnOf[output] - this.lastTurn[lane] - (this.credit[lane] > 0 ? 0 : 1);
    if (distance < 0) distance += this.sizes[lane];
    if (this.bidAt[lane] !== cycle) {
      this.bidAt[lane] = cycle;
      this.tickets[lane] = ticket;
    } else if (distance > this.distances[lane]) return NONE;
    this.distances[lane] = distance;
    return this.tickets[lane];
  }

  noteSent(output: number, isLast: number): void {
    const lane = this.laneOf[output];
    if (lane === NONE) return;
    const isRepeat = this.lastTurn[lane] === this.turnOf[output] && this.credit[lane] > 0;
    this.credit[lane] = isLast ? 0 : (isRepeat ? this.credit[lane] : LANE_STREAK) - 1;
    this.lastTurn[lane] = this.turnOf[output];
  }
}
