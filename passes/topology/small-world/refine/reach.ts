/** The fewest hops between all routers of a directed graph, found for 32 goals at a time. */
export class Reach {
  private readonly count: number;
  private readonly words: number;
  /** Level after level: for each router, the set of those within so many hops of it. */
  private sets: Int32Array;
  private levels = 1;

  constructor(count: number) {
    this.count = count;
    this.words = Math.ceil(count / 32);
    this.sets = new Int32Array(2 * count * this.words);
    for (let router = 0; router < count; router++)
      this.sets[router * this.words + (router >> 5)] = 1 << (router & 31);
  }

  /** Link `i` leads from `from[i]` to `to[i]`. Tells whether every router reaches every other. */
  measure(from: Int32Array, to: Int32Array): boolean {
    const size = this.count * this.words;
    for (this.levels = 1; !this.isComplete((this.levels - 1) * size); this.levels++) {
      if (this.sets.length < (this.levels + 1) * size) this.makeRoom();
      if (!this.addLevel(from, to, (this.levels - 1) * size, this.levels * size)) return false;
    }
    return true;
  }

  /** Only after `measure` has found the graph connected. */
  hops(from: number, to: number): number {
    const { sets, words } = this;
    const size = this.count * words;
    const bit = 1 << (to & 31);
    let level = 0;
    for (let at = from * words + (to >> 5); (sets[at] & bit) === 0; at += size) level++;
    return level;
  }

  /** Tells whether any set grew. */
  private addLevel(from: Int32Array, to: Int32Array, last: number, next: number): boolean {
    const { sets, words } = this;
    sets.copyWithin(next, last, next);
    for (let word = 0; word < words; word++) {
      for (let link = 0; link < from.length; link++)
        sets[next + from[link] * words + word] |= sets[last + to[link] * words + word];
    }
    for (let at = 0; at < next - last; at++) {
      if (sets[next + at] !== sets[last + at]) return true;
    }
    return false;
  }

  /** Each set holds its own router, so if all are equal then all are full. */
  private isComplete(level: number): boolean {
    const { sets, words } = this;
    for (let at = level + words; at < level + this.count * words; at++) {
      if (sets[at] !== sets[at - words]) return false;
    }
    return true;
  }

  private makeRoom(): void {
    const larger = new Int32Array(2 * this.sets.length);
    larger.set(this.sets);
    this.sets = larger;
  }
}
