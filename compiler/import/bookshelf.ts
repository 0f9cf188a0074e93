import type { Problem, SourceLocation } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { entryOf } from '../support/collections.js';
import type { SourceText } from '../text/source.js';
import type { Imported, ImportedFlow, Importer } from './traffic.js';

// The GSRC Bookshelf format for floorplanning: .blocks, .nets and .pl together, with lengths in micrometres.

interface Row {
  words: string[];
  location: SourceLocation;
}

interface Net {
  degree: number;
  pins: Row[];
  location: SourceLocation;
}

type Kind = 'blocks' | 'nets' | 'pl';

/** The extension counts first, since some .pl files begin with the header of a .blocks file. */
function kindOf({ file, text }: SourceText): Kind | undefined {
  const [, kind] =
    /\.(blocks|nets|pl)$/i.exec(file) ?? /^\s*UC(?:SC|LA)\s+(blocks|nets|pl)\b/.exec(text) ?? [];
  return kind?.toLowerCase() as Kind | undefined;
}

function rowsOf(source: SourceText): Row[] {
  const rows = source.lines.map((line, index) => {
    const words = line
      .replace(/#.*/, '')
      .split(/[\s:(),]+/)
      .filter(Boolean);
    return { words, location: source.atLine(index + 1, words[0]) };
  });
  return rows.filter(({ words }) => words.length > 0 && !/^UC(SC|LA)$/.test(words[0]));
}

class BookshelfReader {
  private readonly problems: Problem[];
  private readonly blocks = new Map<string, Record<string, unknown>>();
  private readonly terminals = new Map<string, { x: string; y: string } | undefined>();
  private readonly nets: Net[] = [];
  private readonly stated: Row[] = [];

  constructor(problems: Problem[]) {
    this.problems = problems;
  }

  read(sources: SourceText[]): Imported {
    const readers = { blocks: this.readBlock, pl: this.readPlace, nets: this.readNetLine };
    if (!sources.some((source) => kindOf(source) === 'blocks')) {
      this.report(
        'Bookshelf .nets and .pl files need their .blocks file',
        'name all the files in one import',
        sources[0].atLine(1),
      );
      return { cores: [], flows: [] };
    }
    for (const [kind, readRow] of Object.entries(readers)) {
      for (const row of sources.filter((source) => kindOf(source) === kind).flatMap(rowsOf)) {
        if (/^Num[A-Z]/.test(row.words[0]) && row.words.length === 2) this.stated.push(row);
        else readRow.call(this, row);
      }
    }
    this.checkCounts();
    return this.result();
  }

  private report(message: string, remedy: string, location: SourceLocation): void {
    this.problems.push({ code: 'import/bad-row', message, remedy, location });
  }

  private readBlock({ words: [name, kind = '', ...rest], location }: Row): void {
    const numbers = rest.map(Number);
    if (this.blocks.has(name) || this.terminals.has(name))
      this.report(`${name} is declared twice`, 'remove or rename one', location);
    else if (kind.toLowerCase() === 'terminal') this.terminals.set(name, undefined);
    else {
      const shape = numbers.every(Number.isFinite) ? shapeOf(kind.toLowerCase(), numbers) : undefined;
      const remedy =
        'write "NAME hardrectilinear 4" and four corners, "NAME softrectangular AREA MIN MAX", or "NAME terminal"';
      if (!shape) this.report(`block ${name} is neither a rectangle nor a terminal`, remedy, location);
      this.blocks.set(name, shape ?? {});
    }
  }

  /** Only terminals and blocks marked as fixed keep their places; the others' are just some starting point. */
  private readPlace({ words: [name, x, y, ...marks], location }: Row): void {
    if (!this.isKnown(name, location)) return;
    if (![x, y].map(Number).every(Number.isFinite)) {
      this.report(`the place of ${name} is not two numbers`, 'write: NAME X Y', location);
      return;
    }
    const position = { x: `${Number(x)} um`, y: `${Number(y)} um` };
    if (this.terminals.has(name)) this.terminals.set(name, position);
    else if (marks.some((mark) => /^\/?FIXED/i.test(mark))) {
      const block = this.blocks.get(name) ?? {};
      const isTurned = 'width' in block && marks.some((mark) => /^F?[EW]$/.test(mark));
      this.blocks.set(name, {
        ...block,
        ...(isTurned ? { width: block.height, height: block.width } : {}),
        position,
      });
    }
  }

  private readNetLine(row: Row): void {
    const { words, location } = row;
    const net = this.nets.at(-1);
    if (words[0].toLowerCase() === 'netdegree')
      this.nets.push({ degree: Number(words[1]), pins: [], location });
    else if (!net)
      this.report('this pin belongs to no net', 'start each net with "NetDegree : COUNT"', location);
    else {
      this.isKnown(words[0], location);
      net.pins.push(row);
    }
  }

  private isKnown(name: string, location: SourceLocation): boolean {
    if (this.blocks.has(name) || this.terminals.has(name)) return true;
    this.report(
      `there is no block or terminal named "${name}"`,
      didYouMean(name, [...this.blocks.keys(), ...this.terminals.keys()]),
      location,
    );
    return false;
  }

  /** The counts at the top of the files show when one has been cut short. */
  private checkCounts(): void {
    const hard = [...this.blocks.values()].filter((block) => !('area' in block)).length;
    const found = new Map([
      ['NumHardRectilinearBlocks', hard],
      ['NumSoftRectangularBlocks', this.blocks.size - hard],
      ['NumTerminals', this.terminals.size],
      ['NumNets', this.nets.length],
    ]);
    const remedy = 'check that the file is whole, or correct the count';
    for (const {
      words: [name, count],
      location,
    } of this.stated) {
      if (found.has(name) && found.get(name) !== Number(count))
        this.report(`${name} is ${count}, but there are ${found.get(name)}`, remedy, location);
    }
    for (const { degree, pins, location } of this.nets) {
      if (degree !== pins.length)
        this.report(`this net should have ${degree} pins, but has ${pins.length}`, remedy, location);
    }
  }

  private result(): Imported {
    const pads = new Map([...this.terminals].filter(([, position]) => position));
    const isPlaced = (name: string): boolean => this.blocks.has(name) || pads.has(name);
    const nets = this.nets.map(({ pins }) =>
      [...new Set(pins.map(({ words }) => words[0]))].filter(isPlaced),
    );
    const wires = nets.filter((pins) => pins.length > 1).map((pins) => ({ pins }));
    const notes = ['lengths are in um, and pins are at the centres of their blocks'];
    if (pads.size < this.terminals.size)
      notes.push(
        `${this.terminals.size - pads.size} terminals have no place in a .pl file, and are left out`,
      );
    if (wires.length > 0)
      notes.push(
        'each net is also a flow of 1 from its driver, or else its first block, to each other block',
      );
    return {
      cores: [...this.blocks.keys()],
      coreSettings: this.blocks,
      flows: this.flows(),
      floorplan: wires.length > 0 ? { nets_only: true, scale_pads: true, pads, nets: wires } : undefined,
      notes,
    };
  }

  private flows(): ImportedFlow[] {
    const flows = new Map<string, ImportedFlow>();
    for (const { pins, location } of this.nets) {
      const onBlocks = pins.map(({ words }) => words).filter(([name]) => this.blocks.has(name));
      const [from] = onBlocks.find(([, direction]) => direction === 'O') ?? onBlocks[0] ?? [];
      for (const to of new Set(onBlocks.map(([name]) => name).filter((name) => name !== from))) {
        const flow = entryOf(flows, `${from} ${to}`, () => ({ from, to, amount: '0', location }));
        flow.amount = String(Number(flow.amount) + 1);
      }
    }
    return [...flows.values()];
  }
}

function shapeOf(kind: string, [first, ...rest]: number[]): Record<string, unknown> | undefined {
  if (kind === 'softrectangular' && rest.length === 2 && Math.min(first, ...rest) > 0) {
    return { area: `${first} um2`, max_aspect: Math.min(100, Math.max(1, 1 / rest[0], rest[1])) };
  }
  if (kind !== 'hardrectilinear' || first !== 4 || rest.length !== 8) return undefined;
  const sides = [0, 1].map((axis) => [...new Set(rest.filter((_, index) => index % 2 === axis))]);
  if (sides.some(({ length }) => length !== 2)) return undefined;
  const [width, height] = sides.map(([a, b]) => `${Number(Math.abs(a - b).toPrecision(12))} um`);
  return { width, height };
}

export const bookshelf: Importer = {
  format: 'Bookshelf floorplans',
  recognises: (source) => kindOf(source) !== undefined,
  read: (sources, problems) => [new BookshelfReader(problems).read(sources)],
};
