import { join } from 'node:path';
import { accesses, renderVectorDrivers } from '../../compiler/index.js';
import { Vectors } from '../../compiler/scenarios/local/vectors.js';
import { vectorPart } from '../../compiler/scenarios/vector-bench.js';
import { verifyPart } from '../../compiler/tools/verify.js';
import { systemCircuit } from '../../passes/hardware/accesses/system.js';
import { build, written } from './index.js';

/**
 * Builds a spec and plays scenarios into its top under GHDL. Each is a function of its vectors and of `tdest(from, to)`.
 * Gives the verdict, and `seen(scenario, pin)`: what was printed, as pairs of cycle and value.
 */
export function playOnNetwork(spec, scenarios) {
  return play(spec, scenarios, '', ({ circuit }) => circuit.top);
}

/** Likewise into the top of its system of accesses. */
export function playOnSystem(spec, scenarios) {
  const topOf = ({ design, circuit }) =>
    systemCircuit(accesses.systemPartOf(design).top, design, circuit.top, accesses.accessSystemOf(design))
      .top;
  return play(spec, scenarios, 'system', topOf);
}

async function play(spec, scenarios, folder, topOf) {
  let pins;
  let top;
  const run = (context) => {
    top = topOf(context);
    pins = top.ports.map((port) => ({ ...port, isInput: port.role === 'input' }));
  };
  const look = { name: 'look', passes: [{ name: 'look', description: '', stage: 'emit', run }] };
  const { design, files } = await build(spec, { plugins: [look], hdl: ['vhdl'] });
  const tdest = (from, to) => design.flows.find((flow) => flow.from === from && flow.to[0] === to).tdest;
  const part = vectorPart({ name: 'directed', folder: 'directed', top: top.name, uses: [folder], pins }, () =>
    Object.entries(scenarios).map(([name, scenario]) => {
      const vectors = new Vectors(name, pins);
      scenario(vectors, tdest);
      return vectors;
    }),
  );
  const bench = renderVectorDrivers(part, design.reset, ['vhdl']).set('scenarios.txt', part.scenarios(1));
  const own = [...bench].map(([name, text]) => [`directed/testbench/${name}`, text]);
  const rtl = [...files].filter(([path]) => path.startsWith(join(folder, 'vhdl/')));
  const verdict = await verifyPart(
    await written(new Map([...rtl, ...own, ['directed/vhdl/files.f', '']])),
    part,
    'ghdl',
  );
  if (verdict.problem) throw new Error(verdict.problem.message);
  const seen = (scenario, pin) =>
    (verdict.seen ?? [])
      .filter((own) => own.scenario === scenario && own.pin === pin)
      .map(({ cycle, value }) => [cycle, Number(value)]);
  return { design, seen };
}

/** A manual topology of paths. Names that start with `r` are routers, and every link runs both ways. */
export function topologyOf(...paths) {
  const steps = paths.flatMap((path) =>
    path
      .split(' ')
      .flatMap((to, index, all) => (index > 0 ? { from: all[index - 1], to, both_ways: true } : [])),
  );
  const routers = new Set(paths.flatMap((path) => path.split(' ')).filter((name) => name.startsWith('r')));
  return { method: 'manual', routers: [...routers], links: steps };
}
