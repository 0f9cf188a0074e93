import { bitsFor } from '../rtl/expr.js';
import { portStems } from '../rtl/names.js';
import { INSTRUCTION } from './microcode/format.js';
import { BitRecord } from './record.js';
import type { SharedMemory } from './types.js';

export const WORD_BITS = 32;
export const WINDOW_SHIFT = 28;

/** As AXI numbers them. The worse of two is their bitwise or. */
export const RESPONSE = { okay: 0, refused: 2, unmapped: 3 } as const;

/** An entry of a page table. Its offset is in bytes from the home's base, and signed. */
export const PAGE_ENTRY = new BitRecord({ offset: 24, home: 7, valid: 1 });

/** The bits of a node's `events` output, from the low end. */
export const EVENTS = [
  'request_sent',
  'request_received',
  'reply_sent',
  'reply_received',
  'requeued',
  'uploaded',
  'sc_lost',
  'boundary_moved',
] as const;

/** Where things lie in a local memory, and how wide its numbers are. Addresses and sizes are in words. */
export class Layout {
  readonly memory: SharedMemory;
  readonly nodes: number;
  readonly words: number;
  readonly pageWords: number;
  /** The microprogram comes first, then the page table, then the core's own data. */
  readonly tableStart: number;
  readonly dataStart: number;
  readonly firstBase: number;
  /** The table maps the node's own memory, then the shared part of each node, and ends with spare entries. */
  readonly ownPages: number;
  readonly pagesOfNode: number;
  readonly mappedPages: number;
  readonly pages: number;
  readonly addressBits: number;
  /** An offset from a base is signed, and may point outside the memory without wrapping round into it. */
  readonly offsetBits: number;
  readonly nodeBits: number;
  readonly programBits: number;
  readonly request: BitRecord<'data' | 'strobes' | 'offset' | 'message' | 'kind'>;
  readonly reply = new BitRecord({ data: WORD_BITS, response: 2, kind: 2 });

  constructor(memory: SharedMemory) {
    this.memory = memory;
    this.nodes = memory.nodes.length;
    this.words = memory.bytes / 4;
    this.pageWords = memory.pageBytes / 4;
    this.firstBase = (memory.bytes - memory.sharedBytes) / 4;
    this.ownPages = memory.bytes / memory.pageBytes;
    this.pagesOfNode = memory.sharedBytes / memory.pageBytes;
    this.mappedPages = this.ownPages + this.nodes * this.pagesOfNode;
    this.pages = this.mappedPages + memory.sparePages;
    this.tableStart = 2 * memory.programRoom;
    this.dataStart = 16 * Math.ceil((this.tableStart + this.pages) / 16);
    this.addressBits = bitsFor(this.words);
    this.offsetBits = this.addressBits + 2;
    this.nodeBits = Math.max(1, bitsFor(this.nodes));
    this.programBits = bitsFor(memory.programRoom);
    const { message } = INSTRUCTION.widths;
    this.request = new BitRecord({ data: WORD_BITS, strobes: 4, offset: this.offsetBits, message, kind: 2 });
  }

  /** What each node's pins are named after. */
  get stems(): string[] {
    return portStems(this.memory.nodes.map((core) => `${core}_dsm`));
  }

  /** The byte address at which every node finds the shared part of `home`, until its table is changed. */
  sharedAddress(home: number): number {
    return this.memory.bytes + home * this.memory.sharedBytes;
  }
}
