import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { rentSpec } from '../../dist/compiler/generate/rent.js';
import { geometry, Random, range, sumOf } from '../../dist/compiler/index.js';
import { BenchError, timedCompile } from './support.mjs';

const SIZES = [60, 120, 250, 500, 1000];

/** Rent's rule gives a graph with a planted structure; this one has none. */
function randomSpec(count) {
  const random = new Random(count);
  const flows = range(Math.round(2.3 * count)).map(() => {
    const from = random.below(count);
    return {
      from: `core${from}`,
      to: `core${(from + 1 + random.below(count - 1)) % count}`,
      bandwidth: `${1 + random.below(100)} MB/s`,
    };
  });
  return { ...rentSpec({ cores: count, flows: 0 }), flows };
}

function edgesOf({ cores, flows }) {
  const indexOf = new Map(cores.map(({ name }, index) => [name, index]));
  return flows.flatMap(({ from, to, bitsPerSecond }) =>
    to.map((core) => [indexOf.get(from), indexOf.get(core), bitsPerSecond / 8e6]),
  );
}

const cutOf = (edges, sideOf) =>
  sumOf(edges, ([from, to, weight]) => (sideOf[from] === sideOf[to] ? 0 : weight));

function metisGraph(design) {
  const rows = design.cores.map(() => new Map());
  for (const [from, to, weight] of edgesOf(design)) {
    rows[from].set(to, (rows[from].get(to) ?? 0) + weight);
    rows[to].set(from, (rows[to].get(from) ?? 0) + weight);
  }
  const total = sumOf(design.cores, ({ shape }) => geometry.areaOf(shape));
  const lines = rows.map((row, index) => {
    const area = Math.round((1e7 * geometry.areaOf(design.cores[index].shape)) / total);
    return [
      area,
      ...[...row].flatMap(([other, weight]) => [other + 1, Math.max(1, Math.round(100 * weight))]),
    ].join(' ');
  });
  return `${rows.length} ${sumOf(rows, ({ size }) => size) / 2} 011\n${lines.join('\n')}\n`;
}

/** The best of five seeds of each of its two methods, where the larger part may be 10% above the mean. */
async function metisCut(design, program) {
  const folder = mkdtempSync(join(tmpdir(), 'nocsmith-bench-'));
  try {
    writeFileSync(join(folder, 'graph'), metisGraph(design));
    const cuts = [];
    for (const flags of range(5).flatMap((seed) =>
      ['kway', 'rb'].map((method) => [`-seed=${seed + 1}`, `-ptype=${method}`]),
    )) {
      const { failed } = await execa(program, [...flags, '-ufactor=100', 'graph', '2'], {
        cwd: folder,
        reject: false,
      });
      if (failed)
        throw new BenchError(`cannot run ${program}: install Debian's metis, or give --gpmetis PATH`);
      cuts.push(cutOf(edgesOf(design), readFileSync(join(folder, 'graph.part.2'), 'utf8').split('\n')));
    }
    return Math.min(...cuts);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function twoLayerCut(context) {
  const cases = [
    ...['n100', 'n300'].map((name) => ({
      name,
      spec: () => context.imported([`${name}.blocks`, `${name}.nets`]),
    })),
    ...SIZES.map((cores) => ({
      name: `rent-${cores}`,
      spec: () => rentSpec({ cores, flows: Math.round(2.3 * cores), multicastShare: 0 }),
    })),
    ...SIZES.map((cores) => ({ name: `random-${cores}`, spec: () => randomSpec(cores) })),
  ];
  for (const { name, spec } of context.chosen(cases)) {
    const { design, cpu } = await timedCompile(spec(), {
      set: ['stack.layers=2', 'stack.area_tolerance=0.1'],
      stopAfter: 'layers',
    });
    const ours = cutOf(
      edgesOf(design),
      design.cores.map(({ layer }) => layer),
    );
    context.report(
      name,
      `cut, MB/s (${cpu.toFixed(1)} CPU s)`,
      ours,
      await metisCut(design, context.options.gpmetis ?? 'gpmetis'),
      'gpmetis',
    );
  }
}

export const benchmarks = {
  cut: { description: 'traffic between two layers, beside gpmetis at the same balance', run: twoLayerCut },
};
