import {
  type BufferAhead,
  type ChannelMap,
  entryOf,
  type Flow,
  type Forecast,
  maxOf,
  mostWaitAt,
  type QueueSite,
  range,
  rtl,
  type SwitchSite,
  sumOf,
} from '../../../compiler/index.js';
import { decode } from '../decode.js';
import { sumIn } from '../logic/arithmetic.js';
import type { LookAhead } from './look-ahead.js';

/** Ranks the head beats of one router by their whole round trip: their age, the way that is left, and the wait ahead. */
export class RoundTripRanks {
  private readonly site: SwitchSite;
  private readonly map: ChannelMap;
  private readonly forecast: Forecast;
  private readonly lookAhead: LookAhead;
  private readonly width: number;
  /** The router's inputs, by the wire of the top that each takes. */
  private readonly waits = new Map<rtl.Signal, rtl.Signal>();

  constructor(site: SwitchSite, map: ChannelMap, forecast: Forecast, lookAhead: LookAhead, ageBits: number) {
    this.site = site;
    this.map = map;
    this.forecast = forecast;
    this.lookAhead = lookAhead;
    const mostToCome = maxOf(site.queues, ({ channel }) =>
      maxOf(
        channel.flows,
        (flow) =>
          forecast.cyclesLeft(flow, channel) + sumOf(forecast.buffersAhead(flow, channel), mostWaitAt),
      ),
    );
    this.width = rtl.bitsFor(2 ** ageBits + mostToCome);
  }

  rankOf(queue: QueueSite, age: rtl.Expr): rtl.Signal {
    const { name, channel } = queue;
    const left = this.byFlow(queue, 'cycles_left', (flow) => this.forecast.cyclesLeft(flow, channel));
    const aheads = new Map(channel.flows.map((flow) => [flow, this.forecast.buffersAhead(flow, channel)]));
    const places = range(maxOf(aheads.values(), ({ length }) => length));
    const waits = places.map((place) =>
      this.waitOf(queue, `wait${place + 1}`, (flow) => aheads.get(flow)?.[place]),
    );
    // The narrow terms are added first, as they do not wait for the age.
    const most = sumOf([left, ...waits], ({ width }) => 2 ** width - 1);
    const toCome = sumIn(Math.min(this.width, rtl.bitsFor(1 + most)), [left, ...waits]);
    const { module } = this.site;
    return module.define(`${name}_rank`, sumIn(this.width, [age, module.define(`${name}_to_come`, toCome)]));
  }

  private byFlow(
    { name, channel, label }: QueueSite,
    what: string,
    value: (flow: Flow) => number,
    leastBits = 1,
  ): rtl.Expr {
    const values = new Map(channel.flows.map((flow) => [this.map.labelOf(channel, flow), value(flow)]));
    const width = Math.max(leastBits, rtl.bitsFor(1 + maxOf(values.values(), Number)));
    return decode(this.site.module, `${name}_${what}`, label, values, width);
  }

  private waitOf(
    queue: QueueSite,
    what: string,
    bufferOf: (flow: Flow) => BufferAhead | undefined,
  ): rtl.Expr {
    const { module } = this.site;
    const inputFor = (flow: Flow): rtl.Expr => {
      const buffer = bufferOf(flow);
      return buffer ? this.inputOf(buffer) : rtl.LOW;
    };
    const ways = [...new Set(queue.channel.flows.map(inputFor))];
    if (ways.length === 1) return ways[0];
    const way = module.define(
      `${queue.name}_${what}_at`,
      this.byFlow(queue, `${what}_way`, (flow) => ways.indexOf(inputFor(flow))),
    );
    const wait = module.wire(
      `${queue.name}_${what}`,
      maxOf(ways, ({ width }) => width),
    );
    module.pick(
      wait,
      way,
      ways.map((own) => rtl.extend(own, wait.width)),
    );
    return wait;
  }

  private inputOf(buffer: BufferAhead): rtl.Signal {
    const outside = this.lookAhead.waitAt(buffer);
    return entryOf(this.waits, outside, () => {
      const port = this.site.module.input(`wait_ahead${this.waits.size}_i`, outside.width);
      this.site.connect(port, outside);
      return port;
    });
  }
}
