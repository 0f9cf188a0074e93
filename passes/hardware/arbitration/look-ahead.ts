import {
  type BufferAhead,
  type Channel,
  entryOf,
  lookUp,
  mostWaitAt,
  rtl,
  type SwitchSite,
} from '../../../compiler/index.js';

const { constant, gate, less, subtract } = rtl;

type Beside = (node: string, build: () => void) => void;

/** The wires that tell routers and memories how long the buffers ahead of them will make a packet wait. */
export class LookAhead {
  private readonly top: rtl.Module;
  /** By buffer: its fill level in the top, and for each distance that asks, its wait. */
  private readonly watched = new Map<Channel, { fill: rtl.Signal; waits: Map<number, rtl.Signal> }>();

  /** A buffer must be known before its router is built, and routers look at one another both ways. */
  constructor(top: rtl.Module, buffers: Iterable<BufferAhead>) {
    this.top = top;
    for (const buffer of buffers) {
      const { channel, cycles } = buffer;
      const name = `${channel.link.name}_vc${channel.vc}`;
      const { waits } = entryOf(this.watched, channel, () => ({
        fill: top.wire(`${name}_fill`, rtl.bitsFor(channel.link.bufferBeats + 1)),
        waits: new Map<number, rtl.Signal>(),
      }));
      entryOf(waits, cycles, () =>
        top.wire(`${name}_wait_in_${cycles}`, rtl.bitsFor(1 + mostWaitAt(buffer))),
      );
    }
  }

  waitAt({ channel, cycles }: BufferAhead): rtl.Signal {
    return lookUp(lookUp(this.watched, channel).waits, cycles);
  }

  /** Lets a router show the fill level of one of its buffers, if anything looks at it. */
  show({ module, connect }: SwitchSite, name: string, channel: Channel, fill: rtl.Signal): void {
    const outside = this.watched.get(channel)?.fill;
    if (!outside) return;
    const port = module.output(`${name}_fill_o`, fill.width);
    module.assign(port, fill);
    connect(port, outside);
  }

  /** News passes one register for each cycle of its way but the last, so that no wire is longer than a link. */
  finish(beside: Beside): void {
    const { top } = this;
    for (const [channel, { fill, waits }] of this.watched) {
      beside(channel.link.to, () => {
        top.section(`The wait that ${fill.name} means to a packet that is so many cycles away.`);
        const delayed = [fill];
        for (const [cycles, wait] of [...waits].sort(([a], [b]) => a - b)) {
          while (delayed.length < cycles)
            delayed.push(this.later(delayed[delayed.length - 1], `${fill.name}_${delayed.length}_ago_q`));
          const level = delayed[cycles - 1];
          const excess = top.define(`${wait.name}_excess`, subtract(level, cycles));
          top.assign(
            wait,
            gate(rtl.slice(excess, 0, wait.width), less(constant(cycles, level.width), level)),
          );
        }
      });
    }
  }

  private later(value: rtl.Signal, name: string): rtl.Signal {
    const register = this.top.register(name, value.width);
    this.top.update(register, value, { reset: 0 });
    return register;
  }
}
