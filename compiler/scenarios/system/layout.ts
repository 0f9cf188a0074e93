import { type ControlPort, type Controls, controlsOf } from '../../design/controls.js';
import {
  busInterface,
  clockPins,
  isBusPort,
  needsAdapter,
  type Pin,
  streamInterface,
} from '../../design/pins.js';
import type { BusPort, Clock, Port, StreamPort } from '../../design/port-types.js';
import { trafficByPort } from '../../design/traffic.js';
import type { Design, Flow } from '../../design/types.js';
import { commentLines } from '../../render/module-view.js';
import { lookUp, range } from '../../support/collections.js';
import {
  CHANNEL_FIELDS,
  type ChannelField,
  type DesignTables,
  NONE,
  PAGE_BYTES,
  PORT_KINDS,
  type Row,
} from './tables.js';

/** A port, or one side of a stream port, with a model of its own in the testbench. */
export interface Station<Kind extends Port = Port> {
  index: number;
  core: string;
  port: Kind;
  /** 0 is the network's clock. */
  domain: number;
}

export interface Subordinate extends Station<BusPort> {
  base: bigint;
  last: bigint;
}

export interface Sender extends Station<StreamPort> {
  flows: Flow[];
}

/** One flow as one receiver sees it. */
export interface Stream {
  flow: Flow;
  sender: Sender;
  receiver: Station<StreamPort>;
  tid: number;
}

/** A transfer of the design, between its stations. */
export interface Path {
  name: string;
  manager: Station<BusPort>;
  subordinate: Subordinate;
  isWrite: boolean;
  bitsPerSecond: number;
  burstBeats: number;
  /** The ID that the promise gives it. */
  id: number;
}

const AXI_CHANNELS = ['aw', 'w', 'b', 'ar', 'r'];
const APB_REQUEST = {
  valid: 'psel',
  ready: 'pready',
  enable: 'penable',
  writes: 'pwrite',
  addr: 'paddr',
  prot: 'pprot',
  data: 'pwdata',
  strb: 'pstrb',
};
const APB_RESPONSE = { data: 'prdata', resp: 'pslverr' };
const STREAM = {
  valid: 'tvalid',
  ready: 'tready',
  data: 'tdata',
  strb: 'tkeep',
  last: 'tlast',
  user: 'tuser',
};

export function needsSystemBench({ cores }: Design): boolean {
  return cores.some(({ ports }) => ports.some(needsAdapter));
}

export function bytesOf({ port }: Station): number {
  return Math.ceil(port.dataBits / 8);
}

/** The AxSIZE of a whole beat. */
export function sizeOf(station: Station): number {
  return 31 - Math.clz32(bytesOf(station));
}

export function wordBytesOf({ port }: Station<BusPort>): number {
  return (port.wordBits ?? port.dataBits) / 8;
}

export function isAxi4({ port }: Station): boolean {
  return port.protocol === 'axi4';
}

/** A design as its system testbench sees it: pins, clocks and ports, all numbered. */
export class Layout {
  readonly design: Design;
  readonly pins: (Pin & { low: number })[] = [];
  readonly stations: Station[] = [];
  readonly subordinates: Subordinate[] = [];
  readonly managers: Station<BusPort>[] = [];
  readonly senders: Sender[] = [];
  readonly streams: Stream[] = [];
  /** One for each direction of each transfer. */
  readonly paths: Path[];
  readonly domainHz: number[];
  readonly controls: Controls;
  readonly bits = { input: 0, output: 0 };
  private readonly pinNumbers = new Map<string, number>();
  private readonly domains: Row<'domain'>[];
  private readonly channels: Row<'channel'>[] = [];
  private readonly endpoints: Row<'endpoint'>[] = [];

  constructor(design: Design, controls: Controls = controlsOf(design)) {
    this.design = design;
    this.controls = controls;
    const { clocks = [] } = design;
    this.domainHz = [design.clockHz, ...clocks.map(({ hz }) => hz)];
    this.domains = [undefined, ...clocks].map((clock) => this.addDomain(clock));
    // At a common edge, subordinates are looked at before managers, and senders before receivers.
    for (const role of ['subordinate', 'manager']) {
      for (const { name, ports } of design.cores) {
        for (const port of ports.filter(isBusPort).filter((own) => own.role === role))
          this.addBus(name, port);
      }
    }
    this.addStreams();
    for (const port of controls.inputs) this.addPin({ ...port, isInput: true });
    for (const port of controls.outputs) this.addPin({ ...port, isInput: false });
    this.paths = this.managers.flatMap((manager) => this.pathsFrom(manager));
  }

  tables(seed: number, scenarios: number): DesignTables {
    const rowOf = ({ name }: ControlPort): Row<'control'> => ({
      pin: lookUp(this.pinNumbers, name),
      text: name,
    });
    return {
      suite: [{ scenarios, text: String(seed) }],
      pin: this.pins.map(({ low, width, name }) => ({ low, width, text: name })),
      domain: this.domains,
      channel: this.channels,
      endpoint: this.endpoints,
      control: this.controls.inputs.map(rowOf),
      flag: this.controls.outputs.map(rowOf),
      stream: this.streams.map(({ flow, sender, receiver, tid }) => ({
        flow: this.design.flows.indexOf(flow),
        receiver: receiver.index,
        tid,
        user_bits: sender.port.userBits ?? 0,
        text: commentLines(flow.name + (flow.to.length > 1 ? ` at ${receiver.core}` : '')).join(' '),
      })),
    };
  }

  private addPin(pin: Pin): number {
    const side = pin.isInput ? 'input' : 'output';
    this.pinNumbers.set(pin.name, this.pins.length);
    this.pins.push({ ...pin, low: this.bits[side] });
    this.bits[side] += pin.width;
    return this.pins.length - 1;
  }

  private addBit(name: string, isInput: boolean): number {
    return this.addPin({ name, width: 1, isInput, isVector: false });
  }

  private addDomain(own?: Clock): Row<'domain'> {
    const { clock, reset, running } = clockPins(this.design, own);
    return {
      clock: this.addBit(clock, true),
      reset: this.addBit(reset, true),
      running: this.domainHz.length > 1 ? this.addBit(running, false) : NONE,
      reset_level: !this.design.reset.activeLow,
      is_async: !this.design.reset.synchronous,
      text: running,
    };
  }

  private addChannel(text: string, prefix: string, names: Record<string, string>): void {
    const pinOf = (field: string): number => this.pinNumbers.get(`${prefix}_${names[field]}`) ?? NONE;
    const pins = Object.fromEntries(CHANNEL_FIELDS.map((field) => [field, pinOf(field)]));
    const isDriven = this.pins[pins.valid === NONE ? pins.data : pins.valid].isInput;
    this.channels.push({ ...(pins as Record<ChannelField, number>), is_driven: isDriven, text });
  }

  /** Takes the channels that were added since the station before. */
  private addStation<Kind extends Port>(
    core: string,
    port: Kind,
    row: Partial<Row<'endpoint'>>,
  ): Station<Kind> {
    const domain = 1 + (this.design.clocks ?? []).findIndex(({ name }) => name === port.clock);
    const station = { index: this.stations.length, core, port, domain };
    const before = this.endpoints.at(-1);
    const first = before ? Number(before.first_channel) + Number(before.channels) : 0;
    this.stations.push(station);
    this.endpoints.push({
      kind: NONE,
      domain,
      first_channel: first,
      channels: this.channels.length - first,
      is_axi4: isAxi4(station),
      data_bits: port.dataBits,
      size: sizeOf(station),
      window: PAGE_BYTES,
      word_bytes: bytesOf(station),
      user_bits: 0,
      error_pin: NONE,
      text: port.name,
      ...row,
    });
    return station;
  }

  private addBus(core: string, port: BusPort): void {
    const { prefix, pins } = busInterface(port);
    for (const pin of pins) this.addPin({ ...pin, name: `${prefix}_${pin.name}` });
    if (port.protocol === 'apb') {
      this.addChannel(prefix, prefix, APB_REQUEST);
      this.addChannel(prefix, prefix, APB_RESPONSE);
    } else {
      for (const channel of AXI_CHANNELS) {
        const names = Object.fromEntries(CHANNEL_FIELDS.map((field) => [field, channel + field]));
        this.addChannel(`${prefix}_${channel}`, prefix, names);
      }
    }
    if (!port.region) {
      const row = { kind: PORT_KINDS.manager, word_bytes: (port.wordBits ?? port.dataBits) / 8 };
      this.managers.push(this.addStation(core, port, row));
      return;
    }
    const station = this.addStation(core, port, {
      kind: port.protocol === 'apb' ? PORT_KINDS.apb_subordinate : PORT_KINDS.axi_subordinate,
      window: Math.min(PAGE_BYTES, 2 ** port.addressBits),
    });
    this.subordinates.push(
      Object.assign(station, { base: BigInt(port.region.base), last: BigInt(port.region.last) }),
    );
  }

  private addStreams(): void {
    const traffic = trafficByPort(this.design);
    for (const { core, port, sent } of traffic.filter((own) => own.sent.length > 0))
      this.senders.push(Object.assign(this.addStreamSide(core.name, port, true), { flows: sent }));
    const senderOf = new Map(this.senders.flatMap((sender) => sender.flows.map((flow) => [flow, sender])));
    for (const { core, port, received } of traffic.filter((own) => own.received.length > 0)) {
      const receiver = this.addStreamSide(core.name, port, false);
      for (const { flow, tid } of received)
        this.streams.push({ flow, sender: lookUp(senderOf, flow), receiver, tid });
    }
  }

  private addStreamSide(core: string, port: StreamPort, sends: boolean): Station<StreamPort> {
    const { prefix, pins } = streamInterface(port, sends);
    for (const pin of pins) this.addPin({ ...pin, name: `${prefix}_${pin.name}` });
    this.addChannel(`${prefix}_t`, prefix, { ...STREAM, id: sends ? 'tdest' : 'tid' });
    return this.addStation(core, port, {
      kind: sends ? PORT_KINDS.sender : PORT_KINDS.receiver,
      user_bits: port.userBits ?? 0,
      error_pin: sends ? this.addBit(`tdest_error_${port.name}`, false) : NONE,
    });
  }

  private pathsFrom(manager: Station<BusPort>): Path[] {
    const transfers = (this.design.transfers ?? []).filter((own) => own.manager.port === manager.port.name);
    return transfers.flatMap((transfer, index) => {
      const { name, burstBeats } = transfer;
      const [subordinate] = this.subordinates.filter(({ port }) => port.name === transfer.subordinate.port);
      const rates = [transfer.readBitsPerSecond, transfer.writeBitsPerSecond];
      const id = index % 2 ** manager.port.idBits;
      return range(2)
        .map((way) => ({
          name,
          manager,
          subordinate,
          isWrite: way === 1,
          bitsPerSecond: rates[way],
          burstBeats,
          id,
        }))
        .filter(({ bitsPerSecond }) => bitsPerSecond > 0);
    });
  }
}
