import { renderTemplate } from '../render/templates.js';
import { maxOf, range } from '../support/collections.js';
import type { Point } from './experiment.js';

const PLOT = { width: 560, height: 320 };
/** Beyond saturation latency only measures the length of the run, so the axis stops at this many times the least. */
const MOST_LATENCY_SHOWN = 8;

/** The results of an experiment as JSON and CSV, and of a sweep also as a plot of latency against load. */
export function experimentFiles(points: Point[], title: string, loadLabel: string): Map<string, string> {
  const files = new Map([
    ['simulation.json', `${JSON.stringify({ title, points }, null, 2)}\n`],
    ['summary.csv', csvOf(points.map(({ flows: _, links: __, ...summary }) => summary))],
    ['flows.csv', csvOf(points.flatMap(({ load, flows }) => flows.map((flow) => ({ load, ...flow }))))],
    ['links.csv', csvOf(points.flatMap(({ load, links }) => links.map((link) => ({ load, ...link }))))],
  ]);
  if (points.length > 1) files.set('latency.svg', plotOf(points, title, loadLabel));
  return files;
}

function csvOf(rows: Record<string, string | number>[]): string {
  // The apostrophe keeps a spreadsheet from running a name as a formula.
  const cell = (value: string | number): string =>
    typeof value === 'number'
      ? String(Number(value.toPrecision(9)))
      : `"${value.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  return [Object.keys(rows[0] ?? {}), ...rows.map((row) => Object.values(row).map(cell))]
    .map((cells) => `${cells.join(',')}\n`)
    .join('');
}

/** Round numbers from 0 to at least `most`. */
function ticksUpTo(most: number): number[] {
  const unit = 10 ** Math.floor(Math.log10(most / 5));
  const step = unit * ([1, 2, 5].find((factor) => most / (factor * unit) <= 7) ?? 10);
  return range(1 + Math.ceil(most / step - 1e-9)).map((index) => Number((index * step).toPrecision(6)));
}

function plotOf(points: Point[], title: string, loadLabel: string): string {
  const least = Math.max(1, Math.min(...points.map(({ meanLatency }) => meanLatency)));
  const loads = ticksUpTo(maxOf(points, ({ load }) => load));
  const latencies = ticksUpTo(
    Math.min(
      MOST_LATENCY_SHOWN * least,
      maxOf(points, ({ p99Latency }) => p99Latency, 1),
    ),
  );
  const xOf = (load: number): number => Math.round((PLOT.width * load) / maxOf(loads, Number));
  const yOf = (latency: number): number => Math.round(PLOT.height * (1 - latency / maxOf(latencies, Number)));
  const curve = (label: string, colour: string, key: 'meanLatency' | 'p99Latency'): object => ({
    label,
    colour,
    points: points.map((point) => ({
      x: xOf(point.load),
      y: yOf(point[key]),
      title: `${point.load}: ${point[key].toFixed(1)} cycles`,
    })),
  });
  return renderTemplate('report/latency.svg', {
    ...PLOT,
    title,
    loadLabel,
    xTicks: loads.map((value) => ({ value, at: xOf(value) })),
    yTicks: latencies.map((value) => ({ value, at: yOf(value) })),
    curves: [curve('mean', '#1b4f8a', 'meanLatency'), curve('99th percentile', '#e8590c', 'p99Latency')],
  });
}
