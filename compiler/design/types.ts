// The system IR: plain data, saved as design.json. Lengths are in micrometres.

import type { Accesses } from '../accesses/types.js';
import type { Barrier } from '../barriers/types.js';
import type { LocalMemory } from '../memory/local/types.js';
import type { Application, Memory } from '../memory/types.js';
import type { Storage } from '../rtl/module.js';
import type { SharedMemory } from '../shared-memory/types.js';
import type { Arbitration } from './arbitration.js';
import type { Figures } from './figures.js';
import type { Clock, Message, Port, Transfer } from './port-types.js';

export const DESIGN_FORMAT = 1;

export interface Point {
  x: number;
  y: number;
}

/** A rectangle, from its lower left corner. */
export interface Rect extends Point {
  width: number;
  height: number;
}

export interface Cost {
  areaUm2: number;
  /** Power drawn whatever the traffic. */
  staticWatts: number;
  /** Energy for each payload bit carried. */
  joulesPerBit: number;
}

/** Anything that takes room on a die. */
export interface Block {
  name: string;
  layer: number;
  /** Absent until the block is placed. */
  rect?: Rect;
  /** Its estimated mean temperature, after analysis. */
  kelvin?: number;
}

export type Shape =
  | { kind: 'hard'; width: number; height: number; rotate: boolean }
  | { kind: 'soft'; area: number; maxAspect: number };

/** @sealed */
export interface Core extends Block {
  ports: Port[];
  shape: Shape;
  watts: number;
  /** What the spec fixed; `position` is the lower left corner. */
  pinned: { layer?: number; position?: Point };
  /** Column, row and layer, on a mesh. */
  tile?: [number, number, number];
  /** The tiles that a large core covers; `tile` is the one whose router it uses. */
  region?: { column: number; row: number; columns: number; rows: number };
}

export interface Router extends Block {
  /** Where its centre should go. Without one, placement finds the cheapest spot. */
  site?: Point;
  cost?: Cost;
  watts?: number;
  tile?: [number, number, number];
}

/** The vias that take one link through one die. */
export interface ViaArray extends Block {
  link: string;
  pitchUm: number;
  /** How uneven polishing is expected to leave it. */
  heightVariationUm: number;
}

/** A one-way connection between two cores or routers. @sealed */
export interface Link {
  name: string;
  from: string;
  to: string;
  /** A whole number of lanes, each as wide as the ports that its flows use. */
  widthBits: number;
  /** The width of a lane, where it is not the design's `dataBits`. */
  laneBits?: number;
  vcs: number;
  /** On a link of several lanes, the lane that each virtual channel travels on. */
  vcLanes?: number[];
  /** Beats that the receiving router holds for each virtual channel. */
  bufferBeats: number;
  /** What those buffers are built from, where the target chose. */
  storage?: Storage;
  /** Whether the arbiters that feed it favour their busier inputs. */
  isWeighted?: boolean;
  /** Registers along the link; each adds a cycle. */
  stages: number;
  /** Cycles beyond one that a normal beat spends in the router at its end. @experimental */
  setupCycles?: number;
  /** On a spare: the link that it stands in for. It carries nothing while that one works. */
  spareFor?: string;
  /** On a spare vertical link: the share of that link's vias that it duplicates. A core's spare link has none. */
  spareShare?: number;
  /** Further virtual channels, numbered after `vcs`, that only route sets use. */
  spareVcs?: number;
  /** Between routers: further virtual channels, one for each service's words. @experimental */
  services?: { name: string; bits: number }[];
  /** Whether it crosses between dies with an error-detecting code. */
  isChecked?: boolean;
  /** All estimated by analysis. */
  lengthUm?: number;
  cost?: Cost;
  watts?: number;
  /** What the spec fixed. */
  pinned?: { widthBits?: number; vcs?: number };
}

export interface Hop {
  link: string;
  vc: number;
}

/** @sealed */
export interface Flow {
  name: string;
  from: string;
  to: string[];
  /** What it takes of a link. With `payload`, that includes all overhead, at `dataBits` for each cycle. */
  bitsPerSecond: number;
  /** In a design whose cores have named ports: the data that the spec asked for, in packets of the sender's beats. */
  payload?: { bitsPerSecond: number; beats: number };
  /** Likewise: the bits of a lane that it uses. */
  flitBits?: number;
  /** On a flow that serves a transfer: the transfer's name, and its part in it. */
  transfer?: string;
  /** @experimental */
  message?: Message;
  /** A port may leave a request waiting until it has sent a reply, so the two never share a channel. @experimental */
  exchange?: 'request' | 'reply';
  tdest: number;
  /** One for each destination. */
  tid: number[];
  /** The links from source to destination; each comes after the one that feeds it. */
  route: Hop[];
  /** Routing may change this flow's virtual channels, but not its links. */
  routePinned?: boolean;
  packetBeats: number;
  /** Packets that it releases together, if more than one. */
  burstPackets?: number;
  priority?: 'high' | 'normal';
  /** The ports that it uses, where its cores have several. */
  ports?: { from: string; to: string[] };
  /**
   * For a multicast that shares destinations with others: the order in which each packet claims those outputs.
   * `stages` are the registers in the wire that says that the claim before has succeeded.
   * @experimental
   */
  claims?: { core: string; stages: number }[];
  /** Flows of one such group never run together. */
  exclusive?: string;
  maxHops?: number;
  /** A hop limit that may be missed. */
  targetHops?: number;
  maxLatencyCycles?: number;
  maxPacketBeats?: number;
  /** Only in what `withStandbyFlows` returns: the route sets, from 1, in which this copy stands in for a flow. @experimental */
  inRouteSets?: number[];
  /** Only in what `asBuilt` returns: the service whose words this flow stands for, on one link. @experimental */
  service?: string;
}

/** The routes that take over after a failure. The top's `route_set` input counts them from 1. */
export interface RouteSet {
  deadRouter?: string;
  deadLinks: string[];
  /** Of the flows that must move. */
  routes: ({ flow: string } & Pick<Flow, 'route' | 'claims'>)[];
}

/** How the vertical links wear out. */
export interface Life {
  time: number;
  failures: { link: string; time: number }[];
  /** A dead link with no route set left, a flow with no way left, a full link, or the energy-delay product. */
  endedBy: 'link' | 'cut' | 'overload' | 'edp';
}

/** A default that stood in for something the spec did not say. */
export interface Assumption {
  key: string;
  value: string;
}

/** Where some of the cost model's figures come from. */
export interface Origin {
  part: string;
  source: string;
  extrapolated: boolean;
}

/** A fixed point with no area that plain wires run to. */
export interface Pad extends Point {
  name: string;
}

export type Provenance = 'exact' | 'estimated' | 'simulated' | 'measured';

/** @sealed */
export interface Design {
  format: typeof DESIGN_FORMAT;
  name: string;
  /** The top module's name. */
  top: string;
  /** `generic` if left out. */
  target?: string;
  /** The most that the network may take of the target, by figure. */
  budget?: Figures;
  clockHz: number;
  /** The other clocks that ports use. */
  clocks?: Clock[];
  /** The width of one lane of a link: that of the cores' ports, or with named ports that of the widest flit. */
  dataBits: number;
  /** The bits that travel beside every beat for a router extension. @experimental */
  sideBits?: number;
  reset: { port: string; activeLow: boolean; synchronous: boolean };
  layers: number;
  limits: {
    routerPorts: number;
    verticalLinks?: number;
    oneWayVerticalLinks?: boolean;
    outline?: { width: number; height: number };
  };
  /** The die outline, which all layers share. */
  outline?: Rect;
  cores: Core[];
  routers: Router[];
  viaArrays: ViaArray[];
  pads: Pad[];
  links: Link[];
  flows: Flow[];
  /** @experimental */
  arbitration?: Arbitration;
  /** @experimental */
  accesses?: Accesses;
  /** @experimental */
  sharedMemory?: SharedMemory;
  /** @experimental */
  transfers?: Transfer[];
  /** @experimental */
  memories?: Memory[];
  /** The cores' arrays, banks and layouts. @experimental */
  localMemories?: LocalMemory[];
  /** @experimental */
  application?: Application;
  /** @experimental */
  barriers?: Barrier[];
  /** @experimental */
  routeSets?: RouteSet[];
  /** With `curve`, the lifetime with 0, 1, 2, ... spares, for as long as more can help. @experimental */
  life?: Life & { curve: number[] };
  metrics: Record<string, number>;
  /** What kind of number each metric is. */
  provenance: Record<string, Provenance>;
  assumptions: Assumption[];
  origins: Origin[];
  /** What the passes so far have settled, such as `floorplan` or `routing`. */
  facts: string[];
  /** Plugins keep their own plain data here, each under its name. */
  extensions: Record<string, unknown>;
  /** What made this design. */
  build: {
    version: string;
    seed: number;
    effort: string;
    spec: Record<string, unknown>;
    /** Those that have run, in order. */
    passes?: string[];
    /** Only where a build stopped early and its spec names files: the folder that their paths start from. */
    folder?: string;
  };
}
