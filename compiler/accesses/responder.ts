/** What a memory's controller knows of the network that it serves. Requesters are numbered from 0. */
export interface Clientele {
  dataBits: number;
  lineWords: number;
  ageBits: number;
  /** By requester: the cycles that a reply takes through an idle network. */
  returnCycles: number[];
  /** The width of a predicted wait on the way back; 0 if nothing looks ahead. */
  waitBits: number;
  /** Whether it keeps a threshold for each requester, and marks the replies that are older than that. */
  marksLate: boolean;
  /** On a clock of its own: the width of the number of the network's cycles that pass in one of its own. */
  stepBits?: number;
}

/** One beat at a memory's port, without its data. The header's fields are repeated in every beat of a packet. */
export interface AccessBeat {
  requester: number;
  kind: number;
  tag: number;
  line: number;
  isLast: boolean;
  age: number;
  isUrgent: boolean;
}

/** A memory's controller, cycle for cycle. `isReady` and `reply` follow from its registers alone. */
export interface Responder {
  readonly isReady: boolean;
  readonly reply: AccessBeat | undefined;
  /** Of a DRAM, by bank: the share of the cycles so far in which no request waited for it. */
  readonly idleShare?: number[];
  /** The clock edge. `waitFor` gives this cycle's predicted wait on the way back to a requester. */
  tick(taken: AccessBeat | undefined, isReplyTaken: boolean, waitFor: (requester: number) => number): void;
}
