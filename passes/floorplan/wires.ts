import { range } from '../../compiler/index.js';
import type { Layout } from './packer.js';
import type { Net } from './problem.js';

/** Weighted half-perimeter length of all nets, repriced only for the nets of blocks that moved. */
export class WireLength {
  total = 0;
  private readonly layout: Layout;
  private readonly firstPin: Int32Array;
  private readonly pins: Int32Array;
  private readonly weights: Float64Array;
  private readonly netsOf: Int32Array[];
  private readonly lengths: Float64Array;
  private readonly trialLengths: Float64Array;
  private readonly touched: Int32Array;
  private readonly touchedIn: Int32Array;
  private touchedCount = 0;
  private trial = 0;
  private trialTotal = 0;

  constructor(nets: Net[], layout: Layout) {
    this.layout = layout;
    this.pins = Int32Array.from(nets.flatMap(({ pins }) => pins));
    this.weights = Float64Array.from(nets, ({ weight }) => weight);
    this.firstPin = new Int32Array(nets.length + 1);
    const netsOf = range(layout.x.length).map((): number[] => []);
    for (const [net, { pins }] of nets.entries()) {
      this.firstPin[net + 1] = this.firstPin[net] + pins.length;
      for (const block of pins) netsOf[block].push(net);
    }
    this.netsOf = netsOf.map((own) => Int32Array.from(own));
    this.lengths = new Float64Array(nets.length);
    this.trialLengths = new Float64Array(nets.length);
    this.touched = new Int32Array(nets.length);
    this.touchedIn = new Int32Array(nets.length);
  }

  /** The total with the first `count` of `moved` where the layout now has them. `commit` keeps it. */
  reprice(moved: Int32Array, count: number): number {
    const { touched, touchedIn, lengths, trialLengths } = this;
    const trial = ++this.trial;
    let total = this.total;
    let touchedCount = 0;
    for (let index = 0; index < count; index++) {
      const nets = this.netsOf[moved[index]];
      for (let own = 0; own < nets.length; own++) {
        const net = nets[own];
        if (touchedIn[net] === trial) continue;
        touchedIn[net] = trial;
        touched[touchedCount++] = net;
        trialLengths[net] = this.lengthOf(net);
        total += trialLengths[net] - lengths[net];
      }
    }
    this.touchedCount = touchedCount;
    this.trialTotal = total;
    return total;
  }

  commit(): void {
    for (let index = 0; index < this.touchedCount; index++)
      this.lengths[this.touched[index]] = this.trialLengths[this.touched[index]];
    this.total = this.trialTotal;
  }

  private lengthOf(net: number): number {
    const { x, y, width, height } = this.layout;
    let left = Infinity;
    let right = -Infinity;
    let bottom = Infinity;
    let top = -Infinity;
    for (let pin = this.firstPin[net]; pin < this.firstPin[net + 1]; pin++) {
      const block = this.pins[pin];
      const centreX = x[block] + width[block] / 2;
      const centreY = y[block] + height[block] / 2;
      left = Math.min(left, centreX);
      right = Math.max(right, centreX);
      bottom = Math.min(bottom, centreY);
      top = Math.max(top, centreY);
    }
    return this.weights[net] * (right - left + top - bottom);
  }
}
