import { range } from '../support/collections.js';
import { type Layout, RESPONSE } from './layout.js';

export interface Mapping {
  home: number;
  /** In bytes from the home's base. */
  offset: number;
}

/** Addresses are in bytes. */
interface Node {
  words: Uint32Array;
  table: (Mapping | undefined)[];
  base: number;
  boundary: number;
  hasFailedWrite: boolean;
}

interface Place {
  home: number;
  address: number;
  response: number;
}

/** What accesses must do if each finishes before the next begins. It knows nothing of engines or messages. */
export class ReferenceMemory {
  readonly nodes: Node[];
  private readonly layout: Layout;

  constructor(layout: Layout) {
    this.layout = layout;
    const { pageBytes } = layout.memory;
    const base = 4 * layout.firstBase;
    const shared = range(layout.nodes).flatMap((home) =>
      range(layout.pagesOfNode).map((page) => ({ home, offset: page * pageBytes })),
    );
    this.nodes = range(layout.nodes).map((home) => ({
      words: new Uint32Array(layout.words),
      table: [
        ...range(layout.ownPages).map((page) => ({ home, offset: page * pageBytes - base })),
        ...shared,
      ],
      base,
      boundary: base,
      hasFailedWrite: false,
    }));
  }

  read(node: number, address: number, beats: number): { words: number[]; response: number } {
    const places = this.placesOf(node, address, beats, false);
    return {
      words: places.map((own) => (own.response ? 0 : this.nodes[own.home].words[own.address / 4])),
      response: places.reduce((worst, { response }) => worst | response, 0),
    };
  }

  /** Returns the response. A failure at another node is left for the fence. */
  write(node: number, address: number, values: number[], strobes: number): number {
    const mask = range(4).reduce((all, byte) => all | (((strobes >> byte) & 1) * (0xff << (8 * byte))), 0);
    let worst: number = RESPONSE.okay;
    for (const [beat, place] of this.placesOf(node, address, values.length, true).entries()) {
      const { words } = this.nodes[place.home];
      const index = place.address / 4;
      if (!place.response) words[index] = (words[index] & ~mask) | (values[beat] & mask);
      else if (place.home === node) worst |= place.response;
      else this.nodes[node].hasFailedWrite = true;
    }
    return worst;
  }

  /** Returns the response. */
  fence(node: number): number {
    const { hasFailedWrite } = this.nodes[node];
    this.nodes[node].hasFailedWrite = false;
    return hasFailedWrite ? RESPONSE.refused : RESPONSE.okay;
  }

  /** A name for each word that a burst reaches. Nothing, if it would read the microprogram or the table, which are not kept here. */
  wordsAt(node: number, address: number, beats: number): string[] | undefined {
    const places = range(beats).map((beat) => this.placeOf(node, address + 4 * beat, false));
    const reached = places.filter(({ response }) => !response);
    if (reached.some((place) => place.address < 4 * this.layout.dataStart)) return undefined;
    return reached.map((place) => `${place.home} ${place.address}`);
  }

  /** A refusal at the home lasts to the end of the page, and one at the bus port to the end of the burst. */
  private placesOf(node: number, first: number, beats: number, isWrite: boolean): Place[] {
    let [ofPage, ofBurst] = [0, 0];
    return range(beats).map((beat) => {
      const logical = first + 4 * beat;
      const place = this.placeOf(node, logical, isWrite);
      if (logical % this.layout.memory.pageBytes === 0) ofPage = 0;
      ofPage |= place.response;
      if (place.response === RESPONSE.unmapped || logical < this.nodes[node].boundary)
        ofBurst |= place.response;
      return ofBurst ? { ...place, home: node, response: ofBurst } : { ...place, response: ofPage };
    });
  }

  private placeOf(node: number, logical: number, isWrite: boolean): Place {
    const { dataStart, memory } = this.layout;
    const { table, boundary } = this.nodes[node];
    const at = (home: number, address: number, lowest: number): Place => ({
      home,
      address,
      response: address >= lowest && address < memory.bytes ? RESPONSE.okay : RESPONSE.refused,
    });
    if (logical < boundary) return at(node, logical, isWrite ? 4 * dataStart : 0);
    const mapping = table[Math.floor(logical / memory.pageBytes)];
    if (!mapping) return { home: node, address: 0, response: RESPONSE.unmapped };
    const home = this.nodes[mapping.home];
    const address = home.base + mapping.offset + (logical % memory.pageBytes);
    return at(mapping.home, address, mapping.home === node ? 4 * dataStart : home.boundary);
  }
}
