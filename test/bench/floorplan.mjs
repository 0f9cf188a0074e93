import { byName, geometry, sumOf } from '../../dist/compiler/index.js';
import { mean, timedCompile } from './support.mjs';

// Parquet's figures are means over seeds on one core of the machine that docs/benchmarks.md names.
// Dead space is the bounding box less the blocks, over the blocks, in percent.
const CASES = [
  { name: 'ami33', area: { dead: 4.8, cpu: 0.07 }, best: 0.67 },
  { name: 'n50', best: 0.91 },
  {
    name: 'n100',
    area: { dead: 4.7, cpu: 0.52 },
    best: 0.73,
    wire: { dead: 8.3, length: 234_679, cpu: 1.4 },
    fixed: { length: 254_592, cpu: 0.86 },
  },
  {
    name: 'n300',
    area: { dead: 5.9, cpu: 5 },
    best: 0.29,
    wire: { dead: 8.3, length: 646_717, cpu: 11.8 },
    fixed: { length: 723_154, cpu: 7.5 },
  },
];

const blockArea = ({ cores }) => sumOf(cores, ({ shape }) => geometry.areaOf(shape));

function deadSpace(design) {
  const { width, height } = geometry.outlineAround(design.cores);
  return 100 * ((width * height) / blockArea(design) - 1);
}

function wireLength({ cores, pads, build }) {
  const points = byName([...pads, ...cores.map(({ name, rect }) => ({ name, ...geometry.centreOf(rect) }))]);
  return sumOf(build.spec.floorplan.nets, ({ pins }) =>
    sumOf(['x', 'y'], (axis) => {
      const along = pins.map((pin) => points.get(pin)[axis]);
      return Math.max(...along) - Math.min(...along);
    }),
  );
}

async function plan(context, name, seeds, options) {
  const spec = context.imported(['blocks', 'nets', 'pl'].map((kind) => `${name}.${kind}`));
  const runs = [];
  for (const seed of context.seeds(seeds))
    runs.push(await timedCompile(spec, { stopAfter: 'floorplan', seed, ...options }));
  const meanOf = (value) => mean(runs.map(value));
  return {
    area: blockArea(runs[0].design),
    dead: meanOf(({ design }) => deadSpace(design)),
    length: meanOf(({ design }) => wireLength(design)),
    cpu: meanOf(({ cpu }) => cpu),
    wall: meanOf(({ wall }) => wall),
  };
}

const AREA_ONLY = ['floorplan.weights.wire=0'];

async function quickArea(context) {
  for (const { name, area } of context.chosen(CASES).filter((each) => each.area)) {
    const ours = await plan(context, name, 10, { set: AREA_ONLY, effort: 'fast', jobs: 1 });
    context.report(name, 'dead space, %', ours.dead, area.dead, 'Parquet');
    context.report(name, 'CPU s', ours.cpu, area.cpu, 'Parquet');
  }
}

async function bestArea(context) {
  for (const { name, best } of context.chosen(CASES)) {
    const ours = await plan(context, name, 1, { set: AREA_ONLY, effort: 'high' });
    context.report(name, 'dead space, %', ours.dead, best, 'best published');
    context.report(name, 'wall s', ours.wall);
  }
}

async function withWires(context, effort, seeds) {
  for (const { name, wire } of context.chosen(CASES).filter((each) => each.wire)) {
    const ours = await plan(context, name, seeds, { effort });
    context.report(`${name}, ${effort}`, 'dead space, %', ours.dead, wire.dead, 'Parquet');
    context.report(`${name}, ${effort}`, 'wire length, um', ours.length, wire.length, 'Parquet');
    context.report(`${name}, ${effort}`, 'CPU s', ours.cpu, wire.cpu, 'Parquet');
  }
}

async function fixedOutline(context) {
  for (const { name, fixed } of context.chosen(CASES).filter((each) => each.fixed)) {
    const side = Math.sqrt(1.15 * (await plan(context, name, 1, { set: AREA_ONLY, effort: 'fast' })).area);
    const ours = await plan(context, name, 3, {
      set: [`floorplan.outline={ width: ${side} um, height: ${side} um }`],
    });
    context.report(name, 'wire length, um', ours.length, fixed.length, 'Parquet');
    context.report(name, 'CPU s', ours.cpu, fixed.cpu, 'Parquet');
  }
}

export const benchmarks = {
  'area-fast': { description: 'floorplans for area alone, at fast effort on one thread', run: quickArea },
  'area-high': { description: 'floorplans for area alone, at high effort', run: bestArea },
  'wire-normal': {
    description: 'floorplans for area and wire length, at normal effort',
    run: (context) => withWires(context, 'normal', 3),
  },
  'wire-high': {
    description: 'floorplans for area and wire length, at high effort',
    run: (context) => withWires(context, 'high', 1),
  },
  outline: { description: 'floorplans in a fixed square with 15% to spare', run: fixedOutline },
};
