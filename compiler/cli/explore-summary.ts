import { join } from 'node:path';
import { EXIT_STATUS, type Problem } from '../diagnostics/problem.js';
import { counted, listOf } from '../diagnostics/wording.js';
import { rebuildCommand } from '../explore/commands.js';
import { formatFigure } from '../explore/figures.js';
import { rebasedSources } from '../explore/paths.js';
import type { Plan } from '../explore/plan.js';
import { type Results, STATUSES, type Status } from '../explore/records.js';
import { kindOf, RESULT_FILES } from '../explore/results.js';
import { keysOf } from '../explore/sweep.js';
import { groupBy } from '../support/collections.js';
import { columns, type JsonFlag, printProblems, printResult } from './output.js';

export interface SummaryFlags extends JsonFlag {
  output: string;
  strict?: boolean;
}

type Row = Results['points'][number];

/** These say nothing about the design, so the front may lack a point that belongs to it. */
const WITHOUT_VERDICT: Status[] = ['crashed', 'timed-out', 'lost'];

export function printPlan({ name, points }: Plan, flags: JsonFlag): void {
  const keys = keysOf(points.map(({ settings }) => settings));
  const rows = points.map(({ id, settings, problems }) => [
    id,
    ...keys.map((key) => settings[key] ?? ''),
    problems.length > 0 ? `invalid: ${problems[0].message}` : '',
  ]);
  const listed = points.map(({ id, settings, problems }) => ({ id, settings, problems }));
  printResult(flags, { ok: true, name, keys, points: listed }, [
    `${name}: ${counted(points.length, 'point')}`,
    ...columns([['point', ...keys, ''], ...rows]),
  ]);
}

/** Shows the front and what went wrong, and sets the exit status. */
export function printSweep(results: Results, flags: SummaryFlags, reused: number): void {
  const { name, points, front } = results;
  const { output, strict = false } = flags;
  const best = front.flatMap((id) => points.find((point) => point.id === id) ?? []);
  const tally = STATUSES.flatMap((status) => {
    const { length } = points.filter((point) => point.status === status);
    return length > 0 ? `${length} ${status}` : [];
  });
  const status = exitStatusOf(results, strict);
  printProblems(warningsOf(points), 'warning');
  printResult(flags, { ok: status === 0, output, reused, ...results }, [
    `${name}: ${counted(points.length, 'point')} (${tally.join(', ')}), ${front.length} on the Pareto front`,
    ...(best.length > 0 ? tableOf(results, best) : []),
    ...failureLines(points),
    `wrote ${Object.values(RESULT_FILES)
      .map((file) => join(output, file))
      .join(', ')}`,
    ...best.slice(0, 1).map((point) => {
      const command = rebuildCommand(point, rebasedSources(point.sources, output, '.'), output);
      return `to build the first: ${command}`;
    }),
  ]);
  process.exitCode = status;
}

function exitStatusOf({ points, front, pending }: Results, isStrict: boolean): number {
  const isOurFault = ({ status, problems }: Row): boolean =>
    status === 'crashed' && problems[0]?.code !== 'job/crashed';
  if (points.some(isOurFault)) return EXIT_STATUS.internal;
  if (points.every(({ status }) => status === 'invalid')) return EXIT_STATUS.input;
  const isBad = ({ status }: Row): boolean => status === 'failed' || (isStrict && status !== 'ok');
  return front.length === 0 || points.some(isBad) || (isStrict && pending > 0) ? EXIT_STATUS.unmet : 0;
}

function tableOf({ keys, objectives, points }: Results, rows: Row[]): string[] {
  const lines = columns([
    ['point', ...keys, ...objectives.map(({ figure }) => figure)],
    [
      '',
      ...keys.map(() => ''),
      ...objectives.map(({ figure, goal }) => `${goal}, ${kindOf(figure, points)}`),
    ],
    ...rows.map(({ id, settings, figures }) => [
      id,
      ...keys.map((key) => settings[key] ?? ''),
      ...objectives.map(({ figure }) => formatFigure(figure, figures[figure].value)),
    ]),
  ]);
  return lines.map((line) => `  ${line}`);
}

/** One example for each kind of failure. */
function failureLines(points: Row[]): string[] {
  const failed = points.filter(({ status }) => status !== 'ok');
  const kinds = groupBy(failed, ({ status, problems }) => `${status} ${problems[0]?.code}`);
  return Array.from(kinds.values(), ([{ id, status, settings, problems }, ...others]) => {
    const place = Object.entries(settings).map((entry) => entry.join('='));
    const more = others.length > 0 ? ` and ${others.length} more` : '';
    return `  ${status}: ${id} (${place.join(', ')})${more}: ${problems[0]?.message.split('\n')[0]}`;
  });
}

function warningsOf(points: Row[]): Problem[] {
  const open = points.filter(({ status }) => WITHOUT_VERDICT.includes(status));
  const unranked = points.filter(({ status, rank }) => status === 'ok' && rank === undefined);
  const about = (some: Row[]): string =>
    `${counted(some.length, 'point')} (${listOf(some.map(({ id }) => id))})`;
  const warnings: Problem[] = [];
  if (open.length > 0) {
    const message = `the front was drawn without ${about(open)} that gave no result`;
    warnings.push({ code: 'explore/incomplete', message, remedy: open[0].problems[0].remedy });
  }
  if (unranked.length > 0) {
    const message = `the front was drawn without ${about(unranked)} for want of a figure`;
    warnings.push({
      code: 'explore/unranked',
      message,
      remedy: 'give --pareto figures that all points have',
    });
  }
  return warnings;
}
