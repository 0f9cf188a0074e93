import { csvOf } from '../render/csv.js';
import { renderTemplate } from '../render/templates.js';
import { buildCommand, rebuildCommand } from './commands.js';
import { formatFigure } from './figures.js';
import { defaultObjectives, figureNamesOf, type Objective, rankPoints } from './objectives.js';
import { FORMAT, type Point, RESULTS, type Results, storedText } from './records.js';
import { keysOf, type Settings } from './sweep.js';

export const RESULT_FILES = { json: 'results.json', csv: 'results.csv', html: 'results.html' };

export interface Swept {
  name: string;
  points: (Point & { settings: Settings })[];
  pending: number;
}

export function resultsOf({ name, points, pending }: Swept, chosen?: Objective[]): Results {
  const objectives = chosen ?? defaultObjectives(points);
  const ranks = rankPoints(points, objectives);
  const { figure, goal } = objectives[0];
  const front = points
    .filter(({ id }) => ranks.get(id) === 1)
    .sort((a, b) => (goal === 'max' ? -1 : 1) * (a.figures[figure].value - b.figures[figure].value));
  const commandsOf = (point: Point): Results['points'][number]['commands'] => ({
    build: buildCommand(point, point.sources),
    rebuild: point.checksum && rebuildCommand(point, point.sources, '.'),
  });
  return RESULTS.parse({
    format: FORMAT,
    name,
    keys: keysOf(points.map(({ settings }) => settings)),
    objectives,
    pending,
    front: front.map(({ id }) => id),
    points: points.map((point) => ({ ...point, rank: ranks.get(point.id), commands: commandsOf(point) })),
  });
}

/** Such as `estimated`. Points of different targets may come by one figure in different ways. */
export function kindOf(figure: string, points: Point[]): string {
  return [...new Set(points.flatMap(({ figures }) => figures[figure]?.kind ?? []))].join(' or ');
}

export function resultFiles(results: Results): Map<string, string> {
  return new Map([
    [RESULT_FILES.json, storedText(results)],
    [RESULT_FILES.csv, tableOf(results)],
    [RESULT_FILES.html, pageOf(results)],
  ]);
}

function tableOf({ keys, points }: Results): string {
  const figures = figureNamesOf(points).map((name) => ({ name, title: `${name} (${kindOf(name, points)})` }));
  const numberIn = (text = ''): string | number => (/^-?\d{1,9}$/.test(text) ? Number(text) : text);
  return csvOf(
    points.map((point) => ({
      id: point.id,
      status: point.status,
      rank: point.rank ?? '',
      ...Object.fromEntries(keys.map((key) => [key, numberIn(point.settings[key])])),
      ...Object.fromEntries(figures.map(({ name, title }) => [title, point.figures[name]?.value ?? ''])),
      problem: point.problems[0]?.message ?? '',
      command: point.commands.build,
    })),
  );
}

function pageOf(results: Results): string {
  const { objectives, keys } = results;
  const figures = figureNamesOf(results.points).map((name) => ({ name, kind: kindOf(name, results.points) }));
  const points = results.points.map(({ id, status, rank, settings, problems, commands, figures: own }) => ({
    id,
    status,
    rank,
    settings,
    commands,
    problems: problems.map(({ message }) => message),
    figures: Object.fromEntries(
      Object.entries(own).map(([name, { value, kind }]) => [
        name,
        { value, kind, text: formatFigure(name, value) },
      ]),
    ),
  }));
  // No text in it can end the script element.
  const data = JSON.stringify({ objectives, keys, figures, points }).replaceAll('<', '\\u003c');
  return renderTemplate('explore/results.html', {
    ...results,
    objectives: objectives.map((own) => ({ ...own, kind: kindOf(own.figure, results.points) })),
    points: points.toSorted((a, b) => (a.rank ?? points.length + 1) - (b.rank ?? points.length + 1)),
    data,
  });
}
