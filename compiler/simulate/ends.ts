/** What stands at the ports of a simulated network. A beat's word is twice a number of its own, plus one if it is the last. */
export interface Ends {
  /** By sender: the cycle from which it has a beat to offer. */
  readonly releases: Int32Array;
  /** By output at a core: 1 while that core takes no beat. Absent if all always do. */
  readonly stalls?: Uint8Array;
  readonly isOver: boolean;
  /** The branch that the sender's beat takes. */
  offer(sender: number, cycle: number): number;
  /** The word of the beat that leaves. */
  take(sender: number, cycle: number): number;
  /** Of a beat that leaves in this cycle: the cycle in which its age was zero. */
  birthOf(word: number, cycle: number): number;
  isUrgent(word: number): boolean;
  /** `destination` says which of its flow's it is. */
  receive(word: number, destination: number, cycle: number): void;
  /** The clock edge, after all beats have moved. */
  tick(cycle: number): void;
}

export const NEVER = 2 ** 31 - 1;
