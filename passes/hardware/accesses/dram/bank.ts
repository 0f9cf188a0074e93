import { type memoryControllers, rtl } from '../../../../compiler/index.js';
import { elapsed, held } from '../../logic/registers.js';

const { add, and, constant, equal, not, or } = rtl;

/** In the order in which a bank goes through them. */
const STATES = { idle: 0, activating: 1, accessing: 2, precharging: 3 } as const;

/** The state machine of one bank. Each command output is high in the cycle before its command is due. */
export function bankMachine(
  circuit: rtl.Circuit,
  { tRcd, tRp }: memoryControllers.DramTiming,
  { read, write }: memoryControllers.DramSchedule,
): rtl.Module {
  return circuit.shared(`dram_bank_${tRcd}_${read.precharge}_${write.precharge}_${tRp}`, (module) => {
    module.comment.push(
      `One bank with closed pages: idle (0), activating for ${tRcd} cycles (1), reading for ${read.precharge} or writing for ${write.precharge} (2),`,
      `and precharging for ${tRp} (3). Its outputs are high a cycle before their commands.`,
    );
    const starts = module.input('start_i');
    const isWrite = held(module, 'is_write', module.input('is_write_i'), starts);
    const state = module.register('state_q', 2);
    const isFree = module.output('is_free_o');
    const [reads, writes, precharges] = ['read_o', 'write_o', 'precharge_o'].map((name) =>
      module.output(name),
    );
    const isOver = elapsed(module, 'state', [
      { when: starts, cycles: tRcd },
      { when: reads, cycles: read.precharge },
      { when: writes, cycles: write.precharge },
      { when: precharges, cycles: tRp },
    ]);
    const leaves = (from: number): rtl.Expr => and(isOver, equal(state, from));
    const isIdle = module.define('is_idle', equal(state, STATES.idle));
    module.assign(reads, and(leaves(STATES.activating), not(isWrite)));
    module.assign(writes, and(leaves(STATES.activating), isWrite));
    module.assign(precharges, leaves(STATES.accessing));
    module.assign(isFree, or(isIdle, leaves(STATES.precharging)));
    const choices = [
      { when: starts, value: constant(STATES.activating, 2) },
      { when: and(isOver, not(isIdle)), value: add(state, 1) },
    ];
    module.update(state, module.select(module.wire('state_d', 2), choices, state), { reset: STATES.idle });
  });
}
