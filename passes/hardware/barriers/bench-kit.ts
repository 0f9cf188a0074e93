import { type Design, Random, range, rtl, type VectorPart } from '../../../compiler/index.js';
import { Wrapper } from '../wrapper.js';

const { bit, concat, constant, or, slice, xor } = rtl;

/** The barriers' bench around the network: its pins, and what its cores and its traffic share. */
export class BenchKit extends Wrapper {
  readonly pins: Record<string, rtl.Signal>;
  private readonly noise: rtl.Signal;
  private readonly random: Random;

  constructor(design: Design, { top, pins }: VectorPart, network: rtl.Module) {
    super(top, design.reset, network);
    this.random = new Random(design.build.seed, top);
    this.pins = Object.fromEntries(
      pins.map((pin) => [pin.name, this.top[pin.isInput ? 'input' : 'output'](pin.name, pin.width, pin)]),
    );
    this.noise = this.addNoise();
  }

  /** Bits that change in every cycle, and differ from those of other calls. */
  randomBits(count: number): rtl.Expr {
    const { noise, random } = this;
    const mixed = (): rtl.Expr => {
      const first = random.below(noise.width);
      return xor(bit(noise, first), bit(noise, (first + 1 + random.below(noise.width - 1)) % noise.width));
    };
    return concat(...range(count).map(mixed));
  }

  /** Drives an output that stays high once any of `events` has been. */
  remember(pin: string, events: rtl.Expr[]): void {
    const seen = this.top.register(`${pin}_q`);
    this.top.update(seen, or(seen, ...events), { reset: 0 });
    this.top.assign(this.pins[pin], seen);
  }

  /** Marsaglia's xorshift, with the seed mixed into every step. */
  private addNoise(): rtl.Signal {
    const { top, pins } = this;
    const { width } = pins.seed;
    const noise = top.register('noise_q', width);
    const up = (of: rtl.Signal, by: number): rtl.Expr => concat(slice(of, 0, width - by), constant(0, by));
    const first = top.define('noise_up', xor(noise, up(noise, 13)));
    const second = top.define('noise_down', xor(first, rtl.extend(slice(first, 17, width - 17), width)));
    top.update(noise, xor(second, up(second, 5), pins.seed), { reset: 0x2545f491 });
    return noise;
  }
}
