export const NONE = -1;

/**
 * One B*-tree for each layer (Chang, Chang, Wu and Wu, "B*-Trees: A New Representation for Non-Slicing Floorplans").
 * A block's left child stands against its right side, and its right child stands above it. Changes can be undone.
 */
export class Forest {
  /** Three entries a node: parent, left child, right child. Each layer has one more node, whose left child is its root. */
  readonly links: Int32Array;
  private readonly blockCount: number;
  /** Its first `journalLength` entries count. Emptying an array would free its storage at every move. */
  private readonly journal: number[] = [];
  private journalLength = 0;

  constructor(blockCount: number, layers: number) {
    this.blockCount = blockCount;
    this.links = new Int32Array(3 * (blockCount + layers)).fill(NONE);
  }

  /** The node whose left child is the layer's root. */
  anchorOf(layer: number): number {
    return this.blockCount + layer;
  }

  parentOf(node: number): number {
    return this.links[3 * node];
  }

  /** `side` is 1 for the left child and 2 for the right. */
  childOf(node: number, side: number): number {
    return this.links[3 * node + side];
  }

  sideOf(node: number): number {
    return this.childOf(this.parentOf(node), 1) === node ? 1 : 2;
  }

  /** Puts a detached block under `parent`; the child that was there goes below it, on the same side. */
  insert(block: number, parent: number, side: number): void {
    this.attach(block, side, this.childOf(parent, side));
    this.attach(block, 3 - side, NONE);
    this.attach(parent, side, block);
  }

  /** Takes a block out. While it has two children, it first changes places with the one on `side`. */
  remove(block: number, side: number): void {
    while (this.childOf(block, 1) !== NONE && this.childOf(block, 2) !== NONE)
      this.swap(block, this.childOf(block, side));
    const heir = Math.max(this.childOf(block, 1), this.childOf(block, 2));
    this.attach(this.parentOf(block), this.sideOf(block), heir);
  }

  swap(a: number, b: number): void {
    const other = (node: number): number => (node === a ? b : node === b ? a : node);
    const parentOfA = other(this.parentOf(a));
    const parentOfB = other(this.parentOf(b));
    const sideOfA = this.sideOf(a);
    const sideOfB = this.sideOf(b);
    for (let side = 1; side <= 2; side++) {
      const childOfA = other(this.childOf(a, side));
      this.attach(a, side, other(this.childOf(b, side)));
      this.attach(b, side, childOfA);
    }
    this.attach(parentOfA, sideOfA, b);
    this.attach(parentOfB, sideOfB, a);
  }

  commit(): void {
    this.journalLength = 0;
  }

  undo(): void {
    const { journal, links } = this;
    for (let entry = this.journalLength - 2; entry >= 0; entry -= 2)
      links[journal[entry]] = journal[entry + 1];
    this.journalLength = 0;
  }

  private attach(parent: number, side: number, child: number): void {
    this.write(3 * parent + side, child);
    if (child !== NONE) this.write(3 * child, parent);
  }

  private write(slot: number, value: number): void {
    this.journal[this.journalLength++] = slot;
    this.journal[this.journalLength++] = this.links[slot];
    this.links[slot] = value;
  }
}
