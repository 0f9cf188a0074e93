import { range } from '../support/collections.js';
import { type Layout, PAGE_ENTRY, RESPONSE, WINDOW_SHIFT } from './layout.js';
import { SYSTEM_WINDOW } from './microcode/format.js';
import { BitRecord } from './record.js';
import { type Mapping, ReferenceMemory } from './reference.js';

/** The windows of the stock microprogram. */
const WINDOW = { lock: 1, await: 2, fence: 3, boundary: 4, base: 5 } as const;

/** At `meet` a core waits until all others are at one too, or have halted. */
export const STEP_KINDS = ['halt', 'read', 'write', 'meet'] as const;

/** One step of a scripted core. A read's `data` is the signature that it must get, if it `checks`. */
export const STEP = new BitRecord({
  data: 32,
  address: 32,
  delay: 12,
  len: 8,
  strobes: 4,
  size: 3,
  burst: 2,
  response: 2,
  checks: 1,
  /** A write adds the signature of the last read to its data. */
  adds: 1,
  kind: 2,
});

/** What each beat of a write adds to the data of the one before. */
export const BEAT_STRIDE = 0x9e3779b9;

export type Step = Partial<Record<(typeof STEP.names)[number], number>> & { label?: string };

/** Of one word, the word itself. */
function signatureOf(words: number[]): number {
  return words.reduce((sum, word) => (((sum << 1) | (sum >>> 31)) ^ word) >>> 0, 0);
}

/** The steps of one core. Its reads and writes expect what the reference memory gives, in the order of the calls. */
export class Script {
  readonly node: number;
  readonly steps: Step[] = [];
  private readonly layout: Layout;
  private readonly reference: ReferenceMemory;

  constructor(node: number, layout: Layout, reference: ReferenceMemory) {
    this.node = node;
    this.layout = layout;
    this.reference = reference;
  }

  /** One transaction, which the reference memory does not see. */
  access(kind: 'read' | 'write', window: number, address: number, more: Step = {}): void {
    const whole = window * 2 ** WINDOW_SHIFT + address;
    this.steps.push({
      kind: STEP_KINDS.indexOf(kind),
      address: whole,
      strobes: 15,
      size: 2,
      burst: 1,
      ...more,
    });
  }

  read(address: number, more: Step = {}): void {
    const { words, response } = this.reference.read(this.node, address, 1 + (more.len ?? 0));
    this.access('read', 0, address, { data: signatureOf(words), checks: 1, response, ...more });
  }

  write(address: number, data: number, more: Step = {}): void {
    const values = range(1 + (more.len ?? 0)).map((beat) => (data + Math.imul(beat, BEAT_STRIDE)) >>> 0);
    const response = this.reference.write(this.node, address, values, more.strobes ?? 15);
    this.access('write', 0, address, { data, response, ...more });
  }

  /** Reads a word and writes it back one higher, whatever it finds. */
  increment(address: number): void {
    const [before] = this.reference.read(this.node, address, 1).words;
    this.read(address, { checks: 0 });
    this.write(address, before + 1, { data: 1, adds: 1 });
  }

  lock(address: number, more: Step = {}): void {
    this.access('read', WINDOW.lock, address, more);
  }

  release(address: number, data = 0, more: Step = {}): void {
    const response = this.reference.write(this.node, address, [data], 15);
    this.access('write', WINDOW.lock, address, { data, response, ...more });
  }

  setOperand(data: number): void {
    this.access('write', WINDOW.await, 0, { data });
  }

  awaitAtLeast(address: number, least: number, more: Step = {}): void {
    this.setOperand(least);
    this.access('read', WINDOW.await, address, more);
  }

  fence(more: Step = {}): void {
    this.access('read', WINDOW.fence, 0, { response: this.reference.fence(this.node), ...more });
  }

  setBoundary(data: number, more: Step = {}): void {
    const isLegal = data >= 4 * this.layout.dataStart && data <= this.layout.memory.bytes;
    if (isLegal) this.reference.nodes[this.node].boundary = data;
    const response = isLegal ? RESPONSE.okay : RESPONSE.refused;
    this.access('write', WINDOW.boundary, 0, { data, response, ...more });
  }

  setBase(data: number): void {
    Object.assign(this.reference.nodes[this.node], { base: data, boundary: data });
    this.access('write', WINDOW.base, 0, { data });
  }

  /** Reads both registers back. */
  checkRegisters(): void {
    const node = this.reference.nodes[this.node];
    for (const name of ['base', 'boundary'] as const)
      this.access('read', WINDOW[name], 0, { data: node[name], checks: 1 });
  }

  map(page: number, mapping?: Mapping): void {
    this.reference.nodes[this.node].table[page] = mapping;
    const data = mapping ? Number(PAGE_ENTRY.pack({ ...mapping, valid: 1 })) : 0;
    this.access('write', SYSTEM_WINDOW, 4 * (this.layout.tableStart + page), { data });
  }
}

/** A script for each core, over one reference memory. */
export class Scenario {
  readonly name: string;
  readonly layout: Layout;
  readonly reference: ReferenceMemory;
  readonly cores: Script[];
  /** The cores pause and stall at random. */
  stalls = false;
  /** The testbench prints every access and every event. */
  isWatched = false;

  constructor(name: string, layout: Layout) {
    this.name = name;
    this.layout = layout;
    this.reference = new ReferenceMemory(layout);
    this.cores = range(layout.nodes).map((node) => new Script(node, layout, this.reference));
  }

  /** No core goes on before all have come this far. It costs one cycle, and no access. */
  meet(): void {
    for (const { steps } of this.cores) steps.push({ kind: STEP_KINDS.indexOf('meet') });
  }

  /** Also waits for all posted writes. */
  settle(): void {
    for (const core of this.cores) core.fence();
    this.meet();
  }
}
