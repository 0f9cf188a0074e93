/** A binary min-heap of integer ids, for the inner loops of path searches and partitioning. */
export class MinHeap {
  private readonly ids: number[] = [];
  private readonly keys: number[] = [];

  get size(): number {
    return this.ids.length;
  }

  get leastId(): number {
    return this.ids[0];
  }

  get leastKey(): number {
    return this.keys[0];
  }

  push(id: number, key: number): void {
    const { ids, keys } = this;
    let slot = ids.length;
    while (slot > 0) {
      const parent = (slot - 1) >> 1;
      if (keys[parent] <= key) break;
      ids[slot] = ids[parent];
      keys[slot] = keys[parent];
      slot = parent;
    }
    ids[slot] = id;
    keys[slot] = key;
  }

  pop(): number {
    const { ids, keys } = this;
    const least = ids[0];
    const last = ids.length - 1;
    const key = keys[last];
    let slot = 0;
    for (let child = 1; child < last; child = 2 * slot + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (key <= keys[child]) break;
      ids[slot] = ids[child];
      keys[slot] = keys[child];
      slot = child;
    }
    ids[slot] = ids[last];
    keys[slot] = key;
    ids.pop();
    keys.pop();
    return least;
  }
}
