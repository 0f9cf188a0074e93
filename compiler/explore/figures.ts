import { describeFigure } from '../design/figures.js';
import type { Design } from '../design/types.js';
import type { Implementation } from '../implement/implement.js';
import { sumOf } from '../support/collections.js';
import { type Dimension, formatQuantity } from '../text/units.js';
import type { Point } from './records.js';

type Figures = Point['figures'];

/** Before the name of a figure from the tools, which leaves the estimate of that name beside it. */
export const MEASURED = 'measured.';

const DIMENSIONS: [RegExp, Dimension][] = [
  [/Watts$/, 'power'],
  [/Um2$/, 'area'],
  [/Um$/, 'length'],
  [/Hz(_|$)/, 'frequency'],
  [/Kelvin$/, 'temperature'],
];

export function formatFigure(name: string, value: number): string {
  const [, dimension] = DIMENSIONS.find(([ending]) => ending.test(name)) ?? [];
  if (dimension) return formatQuantity(value, dimension);
  return Number.isInteger(value) ? String(value) : describeFigure(name, value).text;
}

function figuresOfKind(kind: string, values: Record<string, number>, prefix = ''): Figures {
  const finite = Object.entries(values).filter(([, value]) => Number.isFinite(value));
  return Object.fromEntries(finite.map(([name, value]) => [prefix + name, { value, kind }]));
}

/** A design's metrics, and the counts that one may want to trade them against. */
export function figuresOf(design: Design): Figures {
  const { metrics, provenance, routers, links, layers, dataBits, clockHz, memories = [] } = design;
  const spares = links.filter(({ spareFor }) => spareFor !== undefined).length;
  const counts = { routers: routers.length, links: links.length - spares, spares, layers, dataBits, clockHz };
  const ofMemories: Figures = memories.length > 0 ? memoryFigures(memories) : {};
  const own = Object.entries(metrics).map(([name, value]) =>
    figuresOfKind(provenance[name], { [name]: value }),
  );
  return Object.assign(figuresOfKind('exact', counts), ofMemories, ...own);
}

function memoryFigures(memories: NonNullable<Design['memories']>): Figures {
  return {
    ...figuresOfKind('simulated', { memoryCycles: sumOf(memories, ({ cycles }) => cycles) }),
    ...figuresOfKind('estimated', {
      memoryBrams: sumOf(memories, ({ brams = 0 }) => brams),
      memoryAreaUm2: sumOf(memories, ({ areaUm2 }) => areaUm2),
    }),
  };
}

/** The memories go through the tools one by one: their sizes add up, and the slowest sets the clock. */
export function measuredFiguresOf({ figures, memories = [] }: Implementation): Figures {
  const values = Object.fromEntries(figures.map(({ name, measured }) => [name, measured]));
  for (const { name, measured } of memories.flatMap((own) => own.figures)) {
    const key = `memories.${name}`;
    const isClock = name.startsWith('maxClockHz');
    values[key] = isClock ? Math.min(values[key] ?? Infinity, measured) : (values[key] ?? 0) + measured;
  }
  return figuresOfKind('measured', values, MEASURED);
}
