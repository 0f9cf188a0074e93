import { offsetsOf } from '../support/collections.js';

// The fields of a queue's record. Its ring of beats follows them.
const FILL = 0;
const DEPTH = 1;
const HEAD = 2;
/** Its place in `busy`. */
const PLACE = 3;
/** How many branches of a multicast its first beat has gone down. */
const COPIES = 4;
const RING = 5;
/** A beat is its flow's first branch out of the queue, and a word: twice its packet, plus one if it is the last. */
const BEAT = 2;

/** All buffers of a network, in one array. A queue is known by where its record begins. Depths are powers of two. */
export class Queues {
  /** The first `busyCount` entries are the queues that hold a beat. */
  readonly busy: Int32Array;
  busyCount = 0;
  /** The queue for each of the depths. */
  readonly starts: Int32Array;
  private readonly memory: Int32Array;

  constructor(depths: number[]) {
    this.starts = offsetsOf(depths.map((depth) => RING + BEAT * depth));
    this.memory = new Int32Array(this.starts[depths.length]);
    this.busy = new Int32Array(depths.length);
    for (const [index, depth] of depths.entries()) this.memory[this.starts[index] + DEPTH] = depth;
  }

  isEmpty(queue: number): boolean {
    return this.memory[queue + FILL] === 0;
  }

  hasRoom(queue: number): boolean {
    return this.memory[queue + FILL] < this.memory[queue + DEPTH];
  }

  fillOf(queue: number): number {
    return this.memory[queue + FILL];
  }

  /** A number that no other beat in the queues has while this one is there. */
  headPlace(queue: number): number {
    return queue + this.memory[queue + HEAD];
  }

  /** That of the next beat to be pushed. */
  tailPlace(queue: number): number {
    const { memory } = this;
    return queue + ((memory[queue + HEAD] + memory[queue + FILL]) & (memory[queue + DEPTH] - 1));
  }

  headBranch(queue: number): number {
    return this.memory[queue + RING + BEAT * this.memory[queue + HEAD]];
  }

  headWord(queue: number): number {
    return this.memory[queue + RING + BEAT * this.memory[queue + HEAD] + 1];
  }

  /** Counts a copy of the first beat, and tells whether that was the last of `forks`. */
  countCopy(queue: number, forks: number): boolean {
    const copies = (this.memory[queue + COPIES] + 1) % forks;
    this.memory[queue + COPIES] = copies;
    return copies === 0;
  }

  push(queue: number, branch: number, word: number): void {
    const { memory } = this;
    const fill = memory[queue + FILL]++;
    const beat = queue + RING + BEAT * ((memory[queue + HEAD] + fill) & (memory[queue + DEPTH] - 1));
    memory[beat] = branch;
    memory[beat + 1] = word;
    if (fill > 0) return;
    memory[queue + PLACE] = this.busyCount;
    this.busy[this.busyCount++] = queue;
  }

  pop(queue: number): void {
    const { memory } = this;
    memory[queue + HEAD] = (memory[queue + HEAD] + 1) & (memory[queue + DEPTH] - 1);
    if (--memory[queue + FILL] > 0) return;
    const place = memory[queue + PLACE];
    const moved = this.busy[--this.busyCount];
    this.busy[place] = moved;
    memory[moved + PLACE] = place;
  }
}
