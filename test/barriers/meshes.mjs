// Timed episodes on meshes, for the routers' schemes and for the unicast algorithms. Shared with the benchmark.

import { onesIn, trace, vectorOf } from './icarus.mjs';

const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Cores `c0`, `c1`, ... row by row and layer by layer, so small that no link needs a stage. */
export function meshSpec([columns, rows, layers = 1], { network, ...rest } = {}) {
  const tileOf = (core) => [
    core % columns,
    Math.floor(core / columns) % rows,
    Math.floor(core / columns / rows),
  ];
  const cores = range(columns * rows * layers);
  const tiles = Object.fromEntries(cores.map((core) => [`c${core}`, tileOf(core)]));
  return {
    name: 'mesh',
    stack: { layers },
    cores: { c: { count: cores.length, area: '0.1 mm2' } },
    network: { data_width: 16, topology: { method: 'mesh', columns, rows, tiles }, ...network },
    passes: { closure: { enabled: false } },
    ...rest,
  };
}

/** The completion times in Chen's thesis, when all arrive together. */
export const PUBLISHED = {
  'master-slave': ([columns, rows]) => 2 * (Math.floor(columns / 2) + Math.floor(rows / 2) + 2),
  'all-to-all': ([columns, rows]) => columns + rows,
};

/** A bit for each channel between two routers of a flat mesh, high when it moves a word. */
function transfersIn({ design, files }) {
  const wires = files.get(`verilog/${design.top}.v`).matchAll(/^\s+wire\s+(r_\d+_\d+_to_r_\w+)_valid;/gm);
  return vectorOf(["1'b0", ...Array.from(wires, ([, name]) => `dut.${name}_valid & dut.${name}_ready`)]);
}

/** Runs one episode for each list of start delays, until all `frees` have been high. */
async function episodes(built, delays, { inputs, logic = '', frees, probes }) {
  const count = frees.length;
  const table = delays.flat().map((delay, index) => `delays[${index}] = ${delay};`);
  const trials = await trace(built.files, built.design.top, {
    inputs,
    logic: `integer delays [0:${table.length - 1}];
      initial begin ${table.join(' ')} end
      ${range(count)
        .map((core) => `wire [31:0] delay${core} = delays[trial * ${count} + ${core}];`)
        .join('\n')}
      ${logic}
      wire [${count - 1}:0] frees = ${vectorOf(frees)};
      reg [${count - 1}:0] freed;
      always @(posedge clk) freed <= rst_n ? freed | frees : 0;`,
    probes: { frees: 'frees', transfers: transfersIn(built), ...probes },
    until: '&freed',
    cycles: 1000 + 2 * count ** 2,
    trials: delays.length,
  });
  return trials.map((rows) => {
    const freedAt = range(count).map((core) => rows.findIndex((row) => (row.frees >> BigInt(core)) & 1n));
    if (freedAt.includes(-1)) throw new Error(`core ${freedAt.indexOf(-1)} was never freed`);
    const transfers = rows.map((row) => onesIn(row.transfers));
    const allTransfers = transfers.reduce((sum, each) => sum + each);
    return { rows, freedAt, cycles: Math.max(...freedAt), transfers, allTransfers };
  });
}

/** Times a design's first barrier. Each list of `delays` has one for every member; all arrive together if left out. */
export function timeBarrier(built, { delays, probes, traffic } = {}) {
  const [{ name, members }] = built.design.barriers;
  const stems = members.map(({ core }) => `barrier_${name}_${core}`);
  const arrivals = stems.map((stem, index) => [`${stem}_arrive`, `cycle == delay${index}`]);
  return episodes(built, delays ?? [members.map(() => 0)], {
    inputs: { ...Object.fromEntries(arrivals), ...traffic?.inputs },
    logic: traffic?.logic,
    frees: stems.map((stem) => `${stem}_release`),
    probes,
  });
}

/** For each algorithm, a core's steps: it waits for a packet from each core of `awaits`, and then `sends` one to each of those. */
export const BASELINES = {
  'master-slave': (core, [columns, rows]) => {
    const [column, row] = [columns, rows].map((side) => Math.ceil(side / 2) - 1);
    const master = row * columns + column;
    if (core !== master) return [{ sends: [master] }, { awaits: [master] }];
    const hops = (other) =>
      Math.abs((other % columns) - column) + Math.abs(Math.floor(other / columns) - row);
    const slaves = range(columns * rows).filter((other) => other !== master);
    return [{ awaits: slaves, sends: slaves.toSorted((a, b) => hops(b) - hops(a)) }];
  },
  'all-to-all': (core, [columns, rows]) => {
    const others = range(columns * rows - 1).map((step) => (core + 1 + step) % (columns * rows));
    return [{ sends: others }, { awaits: others }];
  },
  tree: (core, [columns, rows]) => {
    const children = [2 * core + 1, 2 * core + 2].filter((child) => child < columns * rows);
    const parent = core === 0 ? [] : [(core - 1) >> 1];
    return [
      { awaits: children, sends: parent },
      { awaits: parent, sends: children },
    ];
  },
  butterfly: (core, [columns, rows]) => {
    const rounds = Math.log2(columns * rows);
    if (!Number.isInteger(rounds)) throw new Error('the butterfly needs a power of two of cores');
    return range(rounds).flatMap((round) => [
      { sends: [core ^ (1 << round)] },
      { awaits: [core ^ (1 << round)] },
    ]);
  },
};

function programsOf(algorithm, size) {
  return range(size[0] * size[1]).map((core) => BASELINES[algorithm](core, size));
}

/** A mesh with a flow for each packet of the algorithm, and no barrier hardware. */
export function baselineSpec(algorithm, size) {
  const flows = programsOf(algorithm, size).flatMap((steps, core) =>
    steps
      .flatMap(({ sends = [] }) => sends)
      .map((to) => ({ from: `c${core}`, to: `c${to}`, bandwidth: '1 kB/s', packet_beats: 1 })),
  );
  return meshSpec(size, { flows });
}

/** A core with no overhead: it sends a packet in every cycle that it may, and acts on one in the cycle after it came. */
function coreLogic(core, steps, flowBetween, count) {
  let needed = 0n;
  const sends = steps.flatMap(({ awaits = [], sends: targets = [] }) => {
    for (const from of awaits) needed |= 1n << BigInt(flowBetween(from, core).tid[0]);
    return targets.map((to) => ({ needed, tdest: flowBetween(core, to).tdest }));
  });
  const mask = (value) => `${count}'h${value.toString(16)}`;
  const [sending, receiving] = [`s_axis_c${core}`, `m_axis_c${core}`];
  const entries = [...sends, { needed, tdest: 0 }].map(
    (step, place) =>
      `needs${core}[${place}] = ${mask(step.needed)}; targets${core}[${place}] = ${step.tdest};`,
  );
  const logic = `reg [${count - 1}:0] heard${core}, needs${core} [0:${sends.length}];
    integer step${core}, targets${core} [0:${sends.length}];
    initial begin ${entries.join(' ')} end
    wire goes${core} = rst_n && cycle >= delay${core} && (needs${core}[step${core}] & ~heard${core}) == 0;
    always @(posedge clk) begin
      heard${core} <= !rst_n ? 0 : ${receiving}_tvalid ? heard${core} | ${mask(1n)} << ${receiving}_tid : heard${core};
      step${core} <= !rst_n ? 0 : step${core} + (${sending}_tvalid && ${sending}_tready);
    end`;
  const inputs = {
    [`${sending}_tvalid`]: `goes${core} && step${core} < ${sends.length}`,
    [`${sending}_tdest`]: `targets${core}[step${core}]`,
    [`${sending}_tlast`]: 1,
    [`${receiving}_tready`]: 1,
  };
  return { logic, inputs, free: `goes${core} && step${core} == ${sends.length}` };
}

/** Times an algorithm in a build of its `baselineSpec`. */
export function timeBaseline(built, algorithm, size, { delays } = {}) {
  const flows = new Map(built.design.flows.map((flow) => [`${flow.from} ${flow.to}`, flow]));
  const flowBetween = (from, to) => flows.get(`c${from} c${to}`);
  const programs = programsOf(algorithm, size);
  const cores = programs.map((steps, core) => coreLogic(core, steps, flowBetween, programs.length));
  return episodes(built, delays ?? [cores.map(() => 0)], {
    inputs: Object.assign({}, ...cores.map(({ inputs }) => inputs)),
    logic: cores.map(({ logic }) => logic).join('\n'),
    frees: cores.map(({ free }) => free),
  });
}
