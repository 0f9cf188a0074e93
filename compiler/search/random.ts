/** A seeded generator (Doty-Humphrey's sfc32) that gives the same numbers on every machine. */
export class Random {
  private readonly state = new Int32Array(4);

  /** Generators with the same seed and different `stream` names are independent. */
  constructor(seed: number, stream = '') {
    let hash = 0x811c9dc5;
    for (let index = 0; index < stream.length; index++)
      hash = Math.imul(hash ^ stream.charCodeAt(index), 0x01000193);
    this.state.set([hash, seed | 0, Math.floor(seed / 2 ** 32), 1]);
    for (let round = 0; round < 16; round++) this.next();
  }

  /** At least 0 and below 1. */
  next(): number {
    const { state } = this;
    const result = (state[0] + state[1] + state[3]++) | 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + result;
    return (result >>> 0) / 2 ** 32;
  }

  /** A whole number from 0 to `count - 1`. */
  below(count: number): number {
    return (this.next() * count) | 0;
  }

  pick<T>(items: ArrayLike<T>): T {
    return items[this.below(items.length)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let last = result.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [result[last], result[other]] = [result[other], result[last]];
    }
    return result;
  }

  /** A seed for another generator, such as one on a worker thread. */
  seed(): number {
    return this.below(2 ** 31);
  }
}
