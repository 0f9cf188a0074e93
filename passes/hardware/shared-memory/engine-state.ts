import { rtl, sharedMemory } from '../../../compiler/index.js';
import { VECTOR_BITS } from './sequencer.js';
import { chosen, fieldsOf, inputsOf, Nets } from './wiring.js';

const { and, equal, or } = rtl;
const { CHOICES, codeOf, INSTRUCTION, REGISTERS, WORD_BITS } = sharedMemory;

type Layout = sharedMemory.Layout;

/** For 1 to 256 words. */
export const COUNT_BITS = 9;

function inputWidths({ addressBits, offsetBits, nodeBits }: Layout) {
  return {
    self: nodeBits,
    base: addressBits + 1,
    boundary: addressBits + 1,
    drained: 1,
    acknowledged: 1,
    frozen: 1,
    write_failed: 1,
    /** The first word that its loads and stores may reach. */
    lowest: addressBits + 1,
    /** Whether `retry` hands the request back, rather than jump. */
    can_requeue: 1,
    starts: 1,
    vector: VECTOR_BITS,
    first_address: offsetBits,
    first_count: COUNT_BITS,
    first_home: nodeBits,
    retried: 1,
    entry: addressBits,
    in_valid: 1,
    in_data: WORD_BITS,
    in_strobes: 4,
    in_last: 1,
    answer_valid: 1,
    answer_data: WORD_BITS,
    answer_response: 2,
    can_send: 1,
    can_reply: 1,
    store_hit: 1,
    store_instruction: INSTRUCTION.width,
    memory_granted: 1,
    memory_is_reserved: 1,
    memory_word: WORD_BITS,
  };
}

/** An engine's pins, registers and present microinstruction, which all of its units share. */
export class Engine {
  readonly module: rtl.Module;
  readonly layout: Layout;
  readonly pins: Record<keyof ReturnType<typeof inputWidths>, rtl.Signal>;
  readonly fields: Record<sharedMemory.Field, rtl.Signal>;
  readonly general: rtl.Signal[];
  readonly state: Record<
    'address' | 'count' | 'home' | 'status' | 'word' | 'zero' | 'below' | 'lost',
    rtl.Signal
  >;
  /** What the sequencer and the units tell one another. */
  readonly nets: Nets;

  constructor(module: rtl.Module, layout: Layout) {
    this.module = module;
    this.layout = layout;
    this.nets = new Nets(module);
    this.pins = inputsOf(module, inputWidths(layout));
    this.fields = fieldsOf(module, 'op', INSTRUCTION, this.pins.store_instruction);
    this.general = REGISTERS.map((name) => module.register(`${name}_q`, WORD_BITS));
    this.state = {
      address: module.register('address_q', layout.offsetBits),
      count: module.register('count_q', COUNT_BITS),
      home: module.register('home_q', layout.nodeBits),
      status: module.register('status_q', 2),
      word: module.register('word_q', WORD_BITS),
      zero: module.register('zero_q'),
      below: module.register('below_q'),
      lost: module.register('lost_q'),
    };
  }

  is<Field extends sharedMemory.ChoiceField>(
    field: Field,
    ...choices: sharedMemory.Choice<Field>[]
  ): rtl.Expr {
    return or(...choices.map((choice) => equal(this.fields[field], codeOf(field, choice))));
  }

  does<Field extends sharedMemory.ChoiceField>(
    field: Field,
    ...choices: sharedMemory.Choice<Field>[]
  ): rtl.Expr {
    return and(this.nets.get('executes'), this.is(field, ...choices));
  }

  /** A wire with the value that a field names. */
  decoded<Field extends sharedMemory.ChoiceField>(
    name: string,
    field: Field,
    values: Partial<Record<sharedMemory.Choice<Field>, rtl.Expr>>,
    otherwise: rtl.Expr,
  ): rtl.Signal {
    const choices = (CHOICES[field] as readonly sharedMemory.Choice<Field>[]).flatMap(
      (choice): [rtl.Expr, rtl.Expr][] => {
        const value = values[choice];
        return value ? [[this.is(field, choice), value]] : [];
      },
    );
    return chosen(this.module, name, choices, otherwise);
  }
}
