import { definePlugin, missedLimits, type PassContext } from '../../compiler/index.js';
import { accessHardwarePass } from './accesses/index.js';
import { barrierBenchPass } from './barriers/bench.js';
import { barrierExtension } from './barriers/index.js';
import { splitIntoDies } from './dies.js';
import { localHardwarePass } from './local/index.js';
import { memoryHardwarePass } from './memory/index.js';
import { microcodePass, sharedMemoryPass } from './shared-memory/index.js';
import { chooseStorage, storageChooser } from './storage.js';
import { TopBuilder } from './top.js';

/** Figures that count things. */
const COUNTS = ['luts', 'gates', 'flipFlops', 'brams', 'macros'];

function estimate({ design, circuit, costs, measure, warn }: PassContext): void {
  const figures = costs.estimate?.(circuit) ?? {};
  for (const [name, value] of Object.entries(figures))
    measure(name, COUNTS.includes(name) ? Math.round(value) : Number(value.toPrecision(5)), 'estimated');
  for (const problem of missedLimits(design, figures, 'estimated'))
    warn({ ...problem, remedy: `nocsmith implement measures it; if it is so, ${problem.remedy}` });
}

export const hardwarePlugin = definePlugin({
  name: 'nocsmith:hardware',
  passes: [
    {
      name: 'storage',
      description: 'Chooses what each buffer is built from, within the budget',
      stage: 'hardware',
      needs: ['links', 'closure', 'standby'],
      provides: ['storage'],
      run: chooseStorage,
    },
    {
      name: 'hardware',
      description: 'Builds the RTL of the routers, links and ports',
      stage: 'hardware',
      needs: ['routing', 'links', 'pipelining', 'closure', 'storage'],
      provides: ['hardware'],
      run: (context) =>
        new TopBuilder(
          context.design,
          context.circuit,
          storageChooser(context),
          context.routerExtensions,
        ).build(),
    },
    // These two belong to `emit`, so that plugins' hardware passes come first and see one flat top.
    {
      name: 'dies',
      description: 'Gives each die of a stack a top module of its own',
      stage: 'emit',
      needs: ['hardware'],
      provides: ['dies'],
      run: ({ design, circuit }) => splitIntoDies(circuit, design.layers),
    },
    {
      name: 'estimate',
      description:
        'Estimates what synthesis will make of the RTL, and warns if that misses the clock or the budget',
      stage: 'emit',
      needs: ['hardware'],
      run: estimate,
    },
    memoryHardwarePass,
    localHardwarePass,
    barrierBenchPass,
    accessHardwarePass,
    microcodePass,
    sharedMemoryPass,
  ],
  routerExtensions: [barrierExtension],
});
