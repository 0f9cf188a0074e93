import type { Channel, ChannelMap } from '../design/channels.js';
import type { Port } from '../design/port-types.js';
import type { Design, Link } from '../design/types.js';
import type { Circuit } from './circuit.js';
import type { Expr } from './expr.js';
import type { Module, Signal } from './module.js';

/** The buffer of one input channel. An extension may set the last three fields. */
export interface QueueSite {
  /** Starts the names of its signals. */
  readonly name: string;
  readonly channel: Channel;
  readonly depth: number;
  /** 1 in a cycle in which a beat enters, and in one in which a beat leaves. */
  readonly pushes: Expr;
  readonly pops: Signal;
  /** The side band of the beat that enters. */
  readonly arrivingSide?: Signal;
  /** The label of the beat at the head, if the channel has several flows and the extension `readsLabels`. */
  readonly label?: Signal;
  /** The side band that the head beat leaves with. */
  side?: Expr;
  /** What `outranks` judges the head beat by; as wide in every queue of a switch. */
  rank?: Signal;
  /** While it is 0, the head beat asks for no output. Once 1, it must stay so until that beat has left. */
  mayLeave?: Expr;
}

/** One end of a service's channel. Every word is a packet of its own. */
export interface ServiceEnd {
  service: string;
  link: Link;
  /** Starts the names of its signals. */
  name: string;
}

/** A word that arrives must be taken in that cycle. */
export interface Arrival extends ServiceEnd {
  valid: Expr;
  data: Expr;
}

/** The extension drives `valid` and `data`, and neither may depend on `taken`. They may change while they wait. */
export interface Departure extends ServiceEnd {
  valid: Signal;
  data: Signal;
  taken: Expr;
}

/** A router, or a pipeline stage, whose buffers are built and whose outputs are not yet. */
export interface SwitchSite {
  /** Absent for a stage, which passes service words on by itself. */
  router?: string;
  module: Module;
  queues: QueueSite[];
  arrivals: Arrival[];
  departures: Departure[];
  /** Joins a port that the extension has added to the module to a signal of the top. */
  connect(port: Signal, outside: Expr): void;
}

/** What an extension adds to one build. What it adds to the top from these calls lands on the right die. */
export interface NetworkAdditions {
  readsLabels?: boolean;
  extend(site: SwitchSite): void;
  /** Whether a head beat of rank `own` goes before one of rank `other`. Those that none outranks take turns. */
  outranks?(own: Signal, other: Signal): Expr;
  /** With `design.sideBits`: the side band for the beats that a port sends. */
  sideFrom?(port: Port): Expr;
  sideTo?(port: Port, side: Signal): void;
  /** Called once all routers are built. `beside` builds in the top, on the die of a core or router. */
  finish?(beside: (node: string, build: () => void) => void): void;
}

/** Adds logic to the routers that the generator builds. */
export interface RouterExtension {
  name: string;
  description: string;
  /** Returns nothing if the design does not use it. */
  start(network: { design: Design; circuit: Circuit; map: ChannelMap }): NetworkAdditions | undefined;
}
