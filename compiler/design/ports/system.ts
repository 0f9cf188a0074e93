import { byName, groupBy, lookUp, powerOfTwo } from '../../support/collections.js';
import { clockHzOf, FULL_CROSSING_DEPTH, isBusPort } from '../pins.js';
import type { BusPort, Port, PortAddress, Transfer } from '../port-types.js';
import { combinedLoad, type Endpoint } from '../traffic.js';
import type { Design } from '../types.js';
import { boundsOf, FlitFormat, wordBitsOf } from './flits.js';

const CROSSING_HEADROOM = 3;

/** A transfer, with its ports. */
export interface Path {
  transfer: Transfer;
  manager: BusPort;
  subordinate: BusPort;
}

/** Looks a design's ports and transfers up. It follows later changes to the ports' sizes. */
export class PortSystem {
  readonly networkHz: number;
  readonly paths: Path[];
  private readonly design: Design;
  private readonly ports: Map<string, Port>;
  private readonly pathsByPort: Map<BusPort, Path[]>;

  constructor(design: Design) {
    this.design = design;
    this.networkHz = design.clockHz;
    this.ports = byName(design.cores.flatMap(({ ports }) => ports));
    this.paths = (design.transfers ?? []).map((transfer) => ({
      transfer,
      manager: this.busPort(transfer.manager),
      subordinate: this.busPort(transfer.subordinate),
    }));
    this.pathsByPort = new Map([
      ...groupBy(this.paths, ({ manager }) => manager),
      ...groupBy(this.paths, ({ subordinate }) => subordinate),
    ]);
  }

  get managers(): BusPort[] {
    return [...this.pathsByPort.keys()].filter(({ role }) => role === 'manager');
  }

  port({ port }: PortAddress): Port {
    return lookUp(this.ports, port);
  }

  hzOf(port: Port): number {
    return clockHzOf(this.design, port);
  }

  /** In the order of the spec. With `isRead`, only those that may read, or only those that may write. */
  pathsAt(port: BusPort, isRead?: boolean): Path[] {
    const all = this.pathsByPort.get(port) ?? [];
    return isRead === undefined ? all : all.filter(({ transfer }) => payloadOf(transfer, isRead) > 0);
  }

  format(): FlitFormat {
    return new FlitFormat(this.managers);
  }

  /** The most data that the two ports could exchange with nothing between them. */
  capacityOf({ manager, subordinate }: Path): number {
    return Math.min(...[manager, subordinate].map((port) => port.dataBits * this.hzOf(port)));
  }

  /** Packing reads to the end of a word, so it is kept to memories that gain by it and that end with a whole word. */
  packs(path: Path): boolean {
    const { manager, subordinate } = path;
    const wordBits = wordBitsOf(manager);
    if (wordBits === manager.dataBits || subordinate.protocol !== 'axi4') return false;
    const gains =
      subordinate.dataBits > manager.dataBits ||
      manager.dataBits * this.networkHz < 2 * this.capacityOf(path);
    return gains && (boundsOf(subordinate).last + 1n) % BigInt(wordBits / 8) === 0n;
  }

  /** The data in each of its flits. */
  wordBitsOn(path: Path): number {
    return this.packs(path) ? wordBitsOf(path.manager) : path.manager.dataBits;
  }

  /**
   * The words of an endpoint's clock crossing. Streams and the data of AXI4 ports keep up with any traffic, and the rest
   * with a few times what their flows state.
   */
  crossingDepthOf({ port, sent, received }: Endpoint): number {
    const flows = [...sent, ...received.map(({ flow }) => flow)];
    const isFull = port.protocol === 'axi4';
    if (!isBusPort(port) || (isFull && flows.some(({ payload }) => payload))) return FULL_CROSSING_DEPTH;
    const use = combinedLoad(flows) / this.design.dataBits / Math.min(this.networkHz, this.hzOf(port));
    return powerOfTwo(CROSSING_HEADROOM * use * FULL_CROSSING_DEPTH, isFull ? 4 : 2, FULL_CROSSING_DEPTH);
  }

  private busPort(address: PortAddress): BusPort {
    const port = this.port(address);
    if (!isBusPort(port)) throw new Error(`${port.name} is a stream port`);
    return port;
  }
}

export function payloadOf({ readBitsPerSecond, writeBitsPerSecond }: Transfer, isRead: boolean): number {
  return isRead ? readBitsPerSecond : writeBitsPerSecond;
}
