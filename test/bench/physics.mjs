import { maxOf } from '../../dist/compiler/index.js';
import { BufferOptimiser } from '../../dist/compiler/models/technology/buffering.js';
import { PROFILES } from '../../dist/compiler/models/technology/profiles.js';
import { HOTSPOT_CASES } from '../support/hotspot.mjs';
import { timedCompile } from './support.mjs';

async function thermal(context) {
  for (const { name, spec, kelvins, cpuSeconds } of context.chosen(HOTSPOT_CASES)) {
    const { design, cpu } = await timedCompile(spec, { stopAfter: 'analysis' });
    const error = maxOf(design.cores.entries(), ([index, { kelvin }]) => Math.abs(kelvin - kelvins[index]));
    context.report(name, 'largest block error, K', error, 1, 'the mark');
    context.report(name, 'CPU s', cpu, cpuSeconds, 'HotSpot, 64 x 64');
  }
}

function wires(context) {
  const line = { lengthUm: 5000, vias: 0, inputSlewNs: 0.3 };
  for (const [name, signOffNs] of [
    ['90nm', 0.67],
    ['65nm', 0.505],
  ]) {
    const optimiser = new BufferOptimiser(PROFILES[name]);
    const fastest = optimiser.fastest(line);
    const frugal = optimiser.leastPower(line, 1.02 * fastest.delayNs);
    context.report(
      name,
      'delay of 5 mm, ns',
      fastest.delayNs,
      signOffNs,
      'Carloni et al.; our geometry is calibrated to it at 65 nm',
    );
    context.report(
      name,
      'power saved for 2% more delay, %',
      100 * (1 - frugal.joulesPerBit / fastest.joulesPerBit),
      20,
      'Carloni et al.',
    );
  }
}

export const benchmarks = {
  thermal: { description: 'block temperatures of two stacks, beside HotSpot', run: thermal },
  wires: { description: 'the delay and power of a repeated wire', run: wires },
};
