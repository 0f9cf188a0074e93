import { distance } from 'fastest-levenshtein';
import { NocsmithError } from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { ranksOf } from '../search/pareto.js';
import { MEASURED } from './figures.js';
import type { Point, Results } from './records.js';

export type Objective = Results['objectives'][number];

const MAXIMISED = /(^|\.)(lifetime\w*|rateMargin|leastSlackCycles|clockHz|maxClockHz\w*)$/;
const FOR_FPGAS = ['luts', 'meanIdleLatencyCycles'];
const FOR_CHIPS = ['networkWatts', 'networkAreaUm2', 'meanIdleLatencyCycles'];
const USUAL = [
  ...FOR_FPGAS,
  ...FOR_CHIPS,
  ...['outlineAreaUm2', 'cellAreaUm2', 'peakKelvin', 'meanHops', 'maxLinkLoad', 'rateMargin', 'lifetime'],
  ...['flipFlops', 'brams', 'maxClockHz', 'memoryCycles', 'memoryBrams', 'memoryAreaUm2', 'routers'],
];
/** What the spec's `objective` calls them. */
const SHORT_NAMES = new Map([
  ['power', 'networkWatts'],
  ['area', 'networkAreaUm2'],
  ['latency', 'meanIdleLatencyCycles'],
]);

function unknownFigure(message: string, remedy: string): NocsmithError {
  return new NocsmithError('input', { code: 'explore/unknown-figure', message, remedy });
}

/** Reads `NAME`, `min:NAME` or `max:NAME`. */
export function objectiveIn(text: string): Objective {
  const [, goal, name] = /^(?:(min|max):)?(.*)$/s.exec(text.trim()) ?? [];
  const figure = SHORT_NAMES.get(name) ?? name;
  const isMaximised = goal === undefined ? MAXIMISED.test(figure) : goal === 'max';
  return { figure, goal: isMaximised ? 'max' : 'min' };
}

/** Which figures there are shows only once points are built, but the likeliest slips can be told before. */
export function refuseSlips(objectives: Objective[], isImplemented: boolean): void {
  for (const { figure } of objectives) {
    if (figure.startsWith(MEASURED) && !isImplemented)
      throw unknownFigure(`${figure} comes from the target's tools`, 'add --implement');
    const name = figure.replace(MEASURED, '');
    const meant = USUAL.find(
      (own) => distance(own.toLowerCase(), name.toLowerCase()) <= (own.length > 7 ? 2 : 1),
    );
    if (meant !== undefined && meant !== name)
      throw unknownFigure(`there is no figure named "${name}"`, didYouMean(name, [meant]));
  }
}

export function figureNamesOf(points: Point[]): string[] {
  return [...new Set(points.flatMap(({ figures }) => Object.keys(figures)))].sort();
}

export function refuseUnknown(objectives: Objective[], points: Point[]): void {
  const names = figureNamesOf(points.filter(({ status }) => status === 'ok'));
  const unknown = objectives.find(({ figure }) => !names.includes(figure));
  if (!unknown || names.length === 0) return;
  throw unknownFigure(
    `no point has a figure named "${unknown.figure}"; they have ${names.join(', ')}`,
    'run again with some of those in --pareto: the points are saved, and are not built again',
  );
}

export function defaultObjectives(points: Point[]): Objective[] {
  const built = points.filter(({ status }) => status === 'ok');
  const allHave = (names: string[]): boolean =>
    built.every(({ figures }) => names.every((name) => name in figures));
  return ([FOR_FPGAS, FOR_CHIPS].find(allHave) ?? ['routers', 'links']).map(objectiveIn);
}

/** By id, the Pareto rank of each sound point that has all the figures. Rank 1 is the front. */
export function rankPoints(points: Point[], objectives: Objective[]): Map<string, number> {
  const ranked = points.filter(
    ({ status, figures }) =>
      status === 'ok' && objectives.every(({ figure }) => Object.hasOwn(figures, figure)),
  );
  // Rounded, so that no point beats another by the order in which a sum was taken.
  const costsOf = ({ figures }: Point): number[] =>
    objectives.map(
      ({ figure, goal }) => (goal === 'max' ? -1 : 1) * Number(figures[figure].value.toPrecision(12)),
    );
  const ranks = ranksOf(ranked.map(costsOf));
  return new Map(ranked.map(({ id }, index) => [id, ranks[index]]));
}
