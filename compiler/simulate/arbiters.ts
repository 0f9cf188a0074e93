import { URGENT_STREAK } from '../design/traffic.js';
import { offsetsOf } from '../support/collections.js';
import { NONE as NOTHING, type Output } from './fabric.js';

// A local constant, for speed: see run.ts.
const NONE = NOTHING;

/**
 * The packet arbiters of all outputs, as the RTL has them. Requests come in one by one, and each output keeps the best
 * of each class so far.
 */
export class Arbiters {
  /** The rival that holds each output for a packet, or `NONE`. */
  readonly holder: Int32Array;
  private readonly sizes: Int32Array;
  private readonly firstRival: Int32Array;
  private readonly weights: Int32Array;
  private readonly queues: Int32Array;
  /** By `2 * output + class`: the last winner, and the best request of this cycle with its distance after that winner. */
  private readonly last: Int32Array;
  private readonly best: Int32Array;
  private readonly bestRival: Int32Array;
  private readonly bestDistance: Int32Array;
  /** Further packets that the last ordinary winner may send, and urgent wins in a row while an ordinary request waited. */
  private readonly credit: Int32Array;
  private readonly streak: Int32Array;

  constructor(outputs: Output[]) {
    const count = outputs.length;
    this.holder = new Int32Array(count).fill(NONE);
    this.sizes = Int32Array.from(outputs, ({ rivals }) => rivals.length);
    this.firstRival = offsetsOf(this.sizes);
    this.weights = Int32Array.from(outputs.flatMap(({ weights }) => weights));
    this.queues = Int32Array.from(outputs.flatMap(({ rivals }) => rivals));
    this.bestRival = new Int32Array(2 * count);
    this.last = new Int32Array(2 * count).fill(NONE);
    this.best = new Int32Array(2 * count).fill(NONE);
    this.bestDistance = new Int32Array(2 * count);
    this.credit = new Int32Array(count);
    this.streak = new Int32Array(count);
  }

  holdingQueue(output: number): number {
    return this.queues[this.firstRival[output] + this.holder[output]];
  }

  /** Notes a request for a free output. `ticket` is whatever `decide` should return if it wins. */
  request(output: number, rival: number, isUrgent: number, ticket: number): void {
    const slot = 2 * output + isUrgent;
    const mayRepeat = isUrgent === 0 && this.credit[output] > 0 ? 1 : 0;
    let distance = rival - this.last[slot] - 1 + mayRepeat;
    if (distance < 0) distance += this.sizes[output];
    if (this.best[slot] !== NONE && distance >= this.bestDistance[slot]) return;
    this.best[slot] = ticket;
    this.bestRival[slot] = rival;
    this.bestDistance[slot] = distance;
  }

  /** Grants a free output, and returns the winner's ticket, or `NONE` if there was no request. */
  decide(output: number): number {
    const { best, last, streak, credit } = this;
    const ordinary = best[2 * output];
    const urgent = best[2 * output + 1];
    best[2 * output] = NONE;
    best[2 * output + 1] = NONE;
    if (urgent !== NONE && (ordinary === NONE || streak[output] < URGENT_STREAK)) {
      streak[output] = ordinary === NONE ? 0 : streak[output] + 1;
      last[2 * output + 1] = this.bestRival[2 * output + 1];
      this.holder[output] = this.bestRival[2 * output + 1];
      return urgent;
    }
    if (ordinary === NONE) return NONE;
    const rival = this.bestRival[2 * output];
    const isRepeat = rival === last[2 * output] && credit[output] > 0;
    credit[output] = (isRepeat ? credit[output] : this.weights[this.firstRival[output] + rival]) - 1;
    streak[output] = 0;
    last[2 * output] = rival;
    this.holder[output] = rival;
    return ordinary;
  }
}
