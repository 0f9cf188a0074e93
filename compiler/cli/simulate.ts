import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readDesign } from '../design/storage.js';
import type { Design } from '../design/types.js';
import { verifyDesign } from '../design/verify/index.js';
import { failIfAny, NocsmithError, type Problem } from '../diagnostics/problem.js';
import { listOf } from '../diagnostics/wording.js';
import { writeOutput } from '../output/write.js';
import { type Point, runExperiment } from '../simulate/experiment.js';
import { experimentFiles } from '../simulate/files.js';
import type { Pattern } from '../simulate/schedule.js';
import { maxOf } from '../support/collections.js';
import { formatQuantity } from '../text/units.js';
import { columns, type JsonFlag, printProblems, printResult } from './output.js';
import { simulateAccesses } from './simulate-accesses.js';

interface SimulateFlags extends JsonFlag {
  pattern: Pattern | 'spec' | 'accesses';
  accesses: number;
  load?: number;
  sweep?: number[];
  packetBeats: number;
  cycles: number;
  seed: number;
  output?: string;
  force?: boolean;
}

const DEFAULT_PATTERN_LOAD = 0.1;
const LEAST_BURSTS = 10;
const MOST_ACCESSES = 1e7;
const MOST_BEATS_OFFERED = 2e8;

function usageError(message: string, remedy: string): NocsmithError {
  return new NocsmithError('input', { code: 'usage/simulate', message, remedy });
}

export async function simulate(folder: string, flags: SimulateFlags): Promise<void> {
  const design = finishedDesign(folder);
  const pattern = flags.pattern === 'spec' ? undefined : flags.pattern;
  const loads = flags.sweep ?? [flags.load ?? (pattern ? DEFAULT_PATTERN_LOAD : 1)];
  if (pattern && maxOf(loads, Number) > 1)
    throw usageError('a port cannot offer more than one beat a cycle', 'give loads of at most 1');
  if (pattern === 'accesses') {
    if (flags.output) throw usageError('closed-loop runs write no files', 'use --json in place of --output');
    if (flags.accesses * design.cores.length > MOST_ACCESSES)
      throw usageError('this run would not fit in memory', 'lower --accesses');
    return simulateAccesses(design, loads, flags);
  }
  if (maxOf(loads, Number) * flags.cycles * design.cores.length > MOST_BEATS_OFFERED)
    throw usageError('this run would not fit in memory', 'lower --cycles or the load');
  if (flags.output && existsSync(join(flags.output, 'design.json'))) {
    throw usageError(
      `${flags.output} holds a build`,
      `give the results a folder of their own, such as ${join(flags.output, 'simulation')}`,
    );
  }
  const points = runExperiment(design, { ...flags, pattern, loads });
  if (!pattern) printProblems(coarseFlows(design, points[0]), 'warning');
  const title = `${design.name}: ${pattern ? `${pattern} traffic` : "the spec's traffic"}`;
  if (flags.output) {
    const files = experimentFiles(
      points,
      title,
      pattern ? 'offered load, beats for each core and cycle' : "load, times the spec's bandwidths",
    );
    printProblems(await writeOutput(flags.output, files, flags), 'warning');
  }
  const table = points.length > 1 ? sweepTable(points) : flowTables(points[0]);
  printResult(flags, { ok: true, title, points }, [
    `${title}, ${flags.cycles} cycles simulated; latencies are in cycles`,
    ...table,
  ]);
}

function coarseFlows(design: Design, { flows }: Point): Problem[] {
  const names = design.flows
    .filter(
      ({ to, burstPackets = 1 }, index) =>
        flows[index].askedBitsPerSecond > 0 && flows[index].packets < LEAST_BURSTS * burstPackets * to.length,
    )
    .map(({ name }) => name);
  const message = `${listOf(names)} sent fewer than ${LEAST_BURSTS} times in this run, so the achieved bandwidth is coarse`;
  return names.length > 0 ? [{ code: 'simulate/short-run', message, remedy: 'raise --cycles' }] : [];
}

function finishedDesign(folder: string): Design {
  const design = readDesign(join(folder, 'design.json'));
  if (!design.facts.includes('analysis'))
    throw usageError(`the build in ${folder} stopped before analysis`, 'build again without --stop-after');
  failIfAny('unmet', verifyDesign(design));
  return design;
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function latencyCells({
  packets,
  meanLatency,
  p99Latency,
  worstLatency,
}: Point['flows'][number] | Point): string[] {
  if (packets === 0) return ['-', '-', '-'];
  return [meanLatency.toFixed(1), String(p99Latency), String(worstLatency)];
}

function flowTables({ flows, links, joules, watts }: Point): string[] {
  const rate = (bitsPerSecond: number): string => formatQuantity(bitsPerSecond, 'bandwidth');
  const flowRows = flows.map((flow) => [
    flow.name,
    rate(flow.askedBitsPerSecond),
    rate(flow.achievedBitsPerSecond),
    ...latencyCells(flow),
  ]);
  return [
    ...columns([['flow', 'asked', 'achieved', 'mean', '99%', 'worst'], ...flowRows]),
    '',
    ...columns([['link', 'use'], ...links.map(({ name, use }) => [name, percent(use)])]),
    '',
    `energy ${(1e9 * joules).toPrecision(4)} nJ, or ${formatQuantity(watts, 'power')} (estimated from the simulated activity)`,
  ];
}

function sweepTable(points: Point[]): string[] {
  const rows = points.map((point) => [
    String(point.load),
    percent(point.offeredLoad),
    percent(point.acceptedLoad),
    ...latencyCells(point),
    formatQuantity(point.watts, 'power'),
  ]);
  return columns([['load', 'offered', 'accepted', 'mean', '99%', 'worst', 'power'], ...rows]);
}
