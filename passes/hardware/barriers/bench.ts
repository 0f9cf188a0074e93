import { barriers, type Design, definePass, type PassContext, pins, rtl } from '../../../compiler/index.js';
import { emitWrapper } from '../part-files.js';
import { addCores } from './bench-cores.js';
import { BenchKit } from './bench-kit.js';
import { Traffic } from './bench-traffic.js';

/** The network starts only once every clock's side has left reset, so the other clocks run with its own. */
function addClocks(kit: BenchKit, design: Design): void {
  const { top } = kit;
  const { clocks = [], reset } = design;
  const isAwake = top.register('awake_q');
  top.update(isAwake, rtl.HIGH, { reset: 0 });
  for (const clock of clocks) {
    const names = pins.clockPins(design, clock);
    top.assign(kit.take(names.clock), rtl.CLOCK);
    top.assign(kit.take(names.reset), reset.activeLow ? isAwake : rtl.not(isAwake));
  }
  top.assign(kit.pins.started, clocks.length > 0 ? kit.take(pins.clockPins(design).running) : isAwake);
}

function emitBench(context: PassContext): void {
  const { design, circuit } = context;
  for (const part of barriers.benchPartsOf(design)) {
    const kit = new BenchKit(design, part, circuit.top);
    kit.top.comment.push(`Tests the barriers of ${design.top}, with cores and traffic around it.`);
    addClocks(kit, design);
    addCores(kit, design);
    new Traffic(kit, design).build();
    kit.finishTyingOff('network');
    emitWrapper(context, part, kit);
  }
}

export const barrierBenchPass = definePass({
  name: 'barrier-bench',
  description: 'Writes the testbench of the barriers',
  stage: 'emit',
  needs: ['hardware', 'dies'],
  before: ['report'],
  run: emitBench,
});
