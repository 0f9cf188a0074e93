import { geometry, type Point, type Rect, range } from '../../compiler/index.js';
import type { Layout } from './packer.js';
import { type Net, type PlanProblem, stretched } from './problem.js';
import { RouterWires } from './router-wires.js';

/** Weighted half-perimeter length of all nets, repriced only for the nets of blocks that moved. */
export class WireLength {
  total = 0;
  private readonly nets: Net[];
  private readonly layout: Layout;
  private readonly centres: Float64Array;
  private readonly firstPin: Int32Array;
  private readonly pins: Int32Array;
  private readonly weights: Float64Array;
  /** The box round each net's pads: left, right, bottom, top. */
  private readonly padBoxes: Float64Array;
  private readonly netsOf: Int32Array[];
  private readonly lengths: Float64Array;
  private readonly trialLengths: Float64Array;
  private readonly touched: Int32Array;
  private readonly touchedIn: Int32Array;
  private touchedCount = 0;
  private trial = 0;
  private trialTotal = 0;

  constructor(nets: Net[], layout: Layout) {
    this.nets = nets;
    this.layout = layout;
    this.centres = new Float64Array(2 * layout.x.length);
    this.pins = Int32Array.from(nets.flatMap(({ blocks }) => blocks));
    this.weights = Float64Array.from(nets, ({ weight }) => weight);
    this.firstPin = new Int32Array(nets.length + 1);
    const netsOf = range(layout.x.length).map((): number[] => []);
    for (const [net, { blocks }] of nets.entries()) {
      this.firstPin[net + 1] = this.firstPin[net] + blocks.length;
      for (const block of blocks) netsOf[block].push(net);
    }
    this.netsOf = netsOf.map((own) => Int32Array.from(own));
    this.padBoxes = new Float64Array(4 * nets.length);
    this.lengths = new Float64Array(nets.length);
    this.trialLengths = new Float64Array(nets.length);
    this.touched = new Int32Array(nets.length);
    this.touchedIn = new Int32Array(nets.length);
  }

  /** Prices everything afresh, with the pads at these places. */
  reset(pads: Point[]): void {
    for (const [index, net] of this.nets.entries()) {
      const xs = net.pads.map((pad) => pads[pad].x);
      const ys = net.pads.map((pad) => pads[pad].y);
      this.padBoxes.set([Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)], 4 * index);
    }
    this.total = 0;
    this.lengths.fill(0);
    this.reprice(Int32Array.from(this.netsOf.keys()), this.netsOf.length);
    this.commit();
  }

  /** The total with the first `count` of `moved` where the layout now has them. `commit` keeps it. */
  reprice(moved: Int32Array, count: number): number {
    const { touched, touchedIn, lengths, trialLengths } = this;
    this.follow(moved, count);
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
        const length = this.lengthOf(net);
        trialLengths[net] = length;
        total += length - lengths[net];
      }
    }
    this.touchedCount = touchedCount;
    this.trialTotal = total;
    return total;
  }

  commit(): void {
    const { touched, lengths, trialLengths } = this;
    for (let index = 0; index < this.touchedCount; index++)
      lengths[touched[index]] = trialLengths[touched[index]];
    this.total = this.trialTotal;
  }

  /** Takes note of where the layout now has these blocks, as after a move is undone. */
  follow(moved: Int32Array, count: number): void {
    const { x, y, width, height } = this.layout;
    for (let index = 0; index < count; index++) {
      const block = moved[index];
      this.centres[2 * block] = x[block] + width[block] / 2;
      this.centres[2 * block + 1] = y[block] + height[block] / 2;
    }
  }

  private lengthOf(net: number): number {
    const { centres, pins, padBoxes } = this;
    const first = this.firstPin[net];
    const end = this.firstPin[net + 1];
    let left = padBoxes[4 * net];
    if (end - first === 2 && left === Infinity) {
      const a = 2 * pins[first];
      const b = 2 * pins[first + 1];
      return (
        this.weights[net] * (Math.abs(centres[a] - centres[b]) + Math.abs(centres[a + 1] - centres[b + 1]))
      );
    }
    let right = padBoxes[4 * net + 1];
    let bottom = padBoxes[4 * net + 2];
    let top = padBoxes[4 * net + 3];
    for (let pin = first; pin < end; pin++) {
      const x = centres[2 * pins[pin]];
      const y = centres[2 * pins[pin] + 1];
      if (x < left) left = x;
      if (x > right) right = x;
      if (y < bottom) bottom = y;
      if (y > top) top = y;
    }
    return this.weights[net] * (right - left + top - bottom);
  }
}

/** The weighted length of a problem's nets and links, with its blocks at `rects`. */
export function wireLengthOf(problem: PlanProblem, rects: Rect[]): number {
  const { nets, pads, scalePads } = problem;
  const column = (key: keyof Rect): Float64Array => Float64Array.from(rects, (rect) => rect[key]);
  const layout = {
    x: column('x'),
    y: column('y'),
    width: column('width'),
    height: column('height'),
    slides: new Uint8Array(),
  };
  const wires = new WireLength(nets, layout);
  wires.reset(scalePads ? stretched(pads, geometry.outlineAround(rects.map((rect) => ({ rect })))) : pads);
  return wires.total + new RouterWires(problem, layout).settle();
}
