import { offsetsOf } from './routes.js';

// The fields of a queue's record. Its ring of beats follows them.
const FILL = 0;
const DEPTH = 1;
const HEAD = 2;
/** Its place in `busy`. */
const PLACE = 3;
const RING = 4;
/** A beat is the first branch of its stop, and a word: twice its packet, plus one if it is the last. */
const BEAT = 2;

/** All buffers of a network, in one array. Their depths are powers of two. */
export class Queues {
  /** The first `busyCount` entries are the queues that hold a beat. */
  readonly busy: Int32Array;
  busyCount = 0;
  private readonly starts: Int32Array;
  private readonly memory: Int32Array;

  constructor(depths: number[]) {
    this.starts = offsetsOf(depths.map((depth) => RING + BEAT * depth));
    this.memory = new Int32Array(this.starts[depths.length]);
    this.busy = new Int32Array(depths.length);
    for (const [queue, depth] of depths.entries()) this.memory[this.starts[queue] + DEPTH] = depth;
  }

  isEmpty(queue: number): boolean {
    return this.memory[this.starts[queue] + FILL] === 0;
  }

  hasRoom(queue: number): boolean {
    const start = this.starts[queue];
    return this.memory[start + FILL] < this.memory[start + DEPTH];
  }

  headBranch(queue: number): number {
    const start = this.starts[queue];
    return this.memory[start + RING + BEAT * this.memory[start + HEAD]];
  }

  headWord(queue: number): number {
    const start = this.starts[queue];
    return this.memory[start + RING + BEAT * this.memory[start + HEAD] + 1];
  }

  push(queue: number, branch: number, word: number): void {
    const { memory } = this;
    const start = this.starts[queue];
    const fill = memory[start + FILL]++;
    const beat = start + RING + BEAT * ((memory[start + HEAD] + fill) & (memory[start + DEPTH] - 1));
    memory[beat] = branch;
    memory[beat + 1] = word;
    if (fill > 0) return;
    memory[start + PLACE] = this.busyCount;
    this.busy[this.busyCount++] = queue;
  }

  pop(queue: number): void {
    const { memory } = this;
    const start = this.starts[queue];
    memory[start + HEAD] = (memory[start + HEAD] + 1) & (memory[start + DEPTH] - 1);
    if (--memory[start + FILL] > 0) return;
    const place = memory[start + PLACE];
    const moved = this.busy[--this.busyCount];
    this.busy[place] = moved;
    memory[this.starts[moved] + PLACE] = place;
  }
}
