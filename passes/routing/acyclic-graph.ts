import { entryOf } from '../../compiler/index.js';

/** A directed graph that refuses any edge that would close a cycle. */
export class AcyclicGraph<Node> {
  private readonly successors = new Map<Node, Set<Node>>();

  has(from: Node, to: Node): boolean {
    return this.successors.get(from)?.has(to) ?? false;
  }

  /** Tells whether the edge is in the graph afterwards. */
  tryAdd(from: Node, to: Node): boolean {
    if (this.has(from, to)) return true;
    if (this.reaches(to, from)) return false;
    entryOf(this.successors, from, () => new Set()).add(to);
    return true;
  }

  private reaches(start: Node, goal: Node): boolean {
    const seen = new Set([start]);
    for (const node of seen) {
      if (node === goal) return true;
      for (const next of this.successors.get(node) ?? []) seen.add(next);
    }
    return false;
  }
}
