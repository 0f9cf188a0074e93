import { readFileSync } from 'node:fs';
import { range } from '../../dist/compiler/index.js';
import { APPLICATIONS, timedCompile } from './support.mjs';

const parse = (table) =>
  table
    .trim()
    .split(/\s*;\s*/)
    .map((row) => row.split(' '));

// File, rows, columns, and the least traffic times distance, in the file's unit. All but mms.app are proven optima.
const GRAPHS = parse(`
  vopd.app 4 4 4119; mpeg.csv 3 4 3633; mpeg.csv 4 4 3567; mpeg4.app 3 4 2516; mpeg4.app 4 4 2456; mwd.csv 3 4 1216;
  mwd.csv 4 4 1120; mwd.app 3 4 1184; mwd.app 4 4 1184; pip.csv 2 4 640; pip.csv 3 3 640; 263enc.csv 3 4 230.417;
  263enc.csv 4 4 230.407; mp3enc.csv 4 4 17.024; mms.app 5 5 652732; wifirx.app 4 5 7943; e3s_autoindust_ori.app 5 5 131;
  e3s_consumer_ori.app 3 4 42; e3s_networking_ori.app 3 4 88080384`);

// QAPLIB (Burkard, Karisch and Rendl): instance, rows, columns, which matrix holds the flows, and the best known value.
const QAPLIB = parse(`
  nug12 3 4 1 578; nug14 3 5 1 1014; nug16a 4 5 1 1610; nug16b 4 4 1 1240; nug17 4 5 1 1732; nug20 4 5 1 2570;
  nug21 3 7 1 2438; nug25 5 5 1 3744; nug27 3 9 0 5234; nug30 5 6 1 6124; scr12 3 4 0 31410; scr15 4 4 0 51140;
  tho30 3 10 1 149936; ste36a 4 9 1 9526; sko42 6 7 1 15812; wil50 5 10 1 48816; sko56 7 8 1 34458; sko64 8 8 1 48498;
  sko81 9 9 1 90998; sko90 9 10 1 115534; sko100a 10 10 1 152002; sko100c 10 10 1 147862; sko100d 10 10 1 149576;
  sko100f 10 10 1 149036`);

// VPR's recorded bit/s times hops on a 10 x 10 mesh.
const VTR = parse(`
  nearest_neighbor 4.48e7; star_no_constraints 9.6e7; star_6_bandwidths 2.6e8; star_24_latency_constraints 9.64e7; clique 8.4448e9`);

function mapped(spec, topology, effort) {
  const set = [`network.topology=${JSON.stringify({ method: 'mesh', ...topology })}`];
  return timedCompile(spec, { set, effort, stopAfter: 'topology' });
}

function figureOf({ design, wall }) {
  return `cost (${wall.toFixed(1)} s${design.metrics.mappingProvenOptimal ? ', proven' : ''})`;
}

async function applications(context) {
  const cases = GRAPHS.map(([file, rows, columns, cost]) => ({
    name: `${file} ${rows}x${columns}`,
    file,
    rows: +rows,
    columns: +columns,
    cost: +cost,
  }));
  for (const { name, file, rows, columns, cost } of context.chosen(cases)) {
    const { unit, bits } = APPLICATIONS.find((application) => application.name === file);
    const run = await mapped(context.imported([file], unit), { rows, columns }, 'normal');
    context.report(name, figureOf(run), run.design.metrics.mappingCost / bits, cost, 'branch and bound');
  }
}

async function qaplib(context, effort, isIncluded) {
  const cases = QAPLIB.map(([name, ...numbers]) => ({ name, numbers: numbers.map(Number) }));
  for (const { name, numbers } of context.chosen(cases)) {
    const [rows, columns, matrix, value] = numbers;
    const [count, ...entries] = readFileSync(context.path(`${name}.dat`), 'utf8')
      .trim()
      .split(/\s+/)
      .map(Number);
    if (!isIncluded(count)) continue;
    const flows = range(count).flatMap((from) =>
      range(from).flatMap((to) => {
        const rate = entries[(matrix * count + from) * count + to];
        return rate > 0 ? { from, to, bandwidth: `${rate} b/s` } : [];
      }),
    );
    const blocked = range(rows * columns)
      .slice(count)
      .map((tile) => [tile % columns, Math.floor(tile / columns)]);
    const run = await mapped(
      { name, cores: Object.fromEntries(range(count).map((core) => [core, {}])), flows },
      { rows, columns, blocked },
      effort,
    );
    context.report(name, figureOf(run), 2 * run.design.metrics.mappingCost, value, 'QAPLIB');
  }
}

async function vtr(context) {
  for (const { name, cost } of context.chosen(VTR.map(([name, cost]) => ({ name, cost: +cost })))) {
    const run = await mapped(
      context.imported([`complex_64_noc_${name}.flows`]),
      { rows: 10, columns: 10 },
      'normal',
    );
    context.report(name, figureOf(run), run.design.metrics.mappingCost, cost, 'VPR');
  }
}

export const benchmarks = {
  'map-apps': { description: 'application graphs onto meshes', run: applications },
  'map-small': {
    description: 'QAPLIB up to 30 cores, at normal effort',
    run: (context) => qaplib(context, 'normal', (count) => count <= 30),
  },
  'map-large': {
    description: 'QAPLIB up to 100 cores, at high effort',
    run: (context) => qaplib(context, 'high', (count) => count > 30),
  },
  'map-vtr': { description: "VTR's traffic onto a 10 x 10 mesh", run: vtr },
};
