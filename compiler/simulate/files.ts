import { csvOf } from '../render/csv.js';
import { type Plot, renderPlot } from '../render/plot.js';
import type { Point } from './experiment.js';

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

function plotOf(points: Point[], title: string, xLabel: string): string {
  const least = Math.max(1, Math.min(...points.map(({ meanLatency }) => meanLatency)));
  const curve = (label: string, key: 'meanLatency' | 'p99Latency'): Plot['curves'][0] => ({
    label,
    points: points.map((point) => ({
      x: point.load,
      y: point[key],
      title: `${point.load}: ${point[key].toFixed(1)} cycles`,
    })),
  });
  return renderPlot({
    title,
    xLabel,
    yLabel: 'simulated packet latency, cycles',
    mostY: MOST_LATENCY_SHOWN * least,
    curves: [curve('mean', 'meanLatency'), curve('99th percentile', 'p99Latency')],
  });
}
