import { rtl, sharedMemory } from '../../../compiler/index.js';
import { hold } from '../logic/registers.js';
import { addOutputs, chosen, load } from './wiring.js';

// The registers and handshakes of the bus port's five AXI channels.

const { and, any, equal, gate, not, or } = rtl;
const { WORD_BITS } = sharedMemory;

/** The beat that a channel offers: what is at its pins, or what came earlier and has not been popped. */
export interface Channel<Name extends string> {
  valid: rtl.Signal;
  fields: Record<Name, rtl.Signal>;
  pops: rtl.Signal;
}

export function addChannel<Name extends string>(
  module: rtl.Module,
  name: string,
  widths: Record<Name, number>,
): Channel<Name> {
  module.section(`${name.toUpperCase()} is ready unless it holds a beat, and passes a new one straight on.`);
  const isHeld = module.register(`${name}_is_held_q`);
  const fields = Object.entries<number>(widths).map(([field, width]) => {
    const pin = module.input(`${name}${field}_i`, width);
    const held = module.register(`${name}_${field}_q`, width);
    module.update(held, pin, { enable: not(isHeld) });
    return [field, chosen(module, `${name}_${field}`, [[isHeld, held]], pin)];
  });
  const valid = module.define(`${name}_valid`, or(isHeld, module.input(`${name}valid_i`)));
  const pops = module.wire(`${name}_pops`);
  module.update(isHeld, and(valid, not(pops)), { reset: 0 });
  addOutputs(module, { [`${name}ready`]: not(isHeld) });
  return { valid, fields: Object.fromEntries(fields), pops };
}

/** What the port knows of the beat that it serves. R and B drive `r_is_free` and `b_is_free`. */
type Beat = Record<
  | 'id'
  | 'left'
  | 'refusal'
  | 'is_write'
  | 'moves_alone'
  | 'engine_moves'
  | 'retires'
  | 'rready'
  | 'bready'
  | 'r_is_free'
  | 'b_is_free'
  | 'a_reply_data'
  | 'a_reply_response'
  | 'a_memory_word'
  | 'a_ends'
  | 'a_outcome',
  rtl.Signal
>;

export function addReadData(module: rtl.Module, beat: Beat): void {
  const { id, left, refusal } = beat;
  module.section(
    'R. A private word comes straight from the memory, and is kept if the core does not take it.',
  );
  const valid = module.register('r_valid_q');
  const isFresh = module.register('r_is_fresh_q');
  const data = module.register('r_data_q', WORD_BITS);
  const response = module.register('r_response_q', 2);
  const isLast = module.register('r_is_last_q');
  const tag = module.register('r_id_q', id.width);
  const fills = module.define('r_fills', and(not(beat.is_write), or(beat.moves_alone, beat.engine_moves)));
  module.assign(beat.r_is_free, or(not(valid), beat.rready));
  hold(module, valid, fills, beat.rready);
  module.update(isFresh, and(fills, beat.moves_alone, not(any(refusal))), { reset: 0 });
  load(module, data, [
    [fills, gate(beat.a_reply_data, beat.engine_moves)],
    [isFresh, beat.a_memory_word],
  ]);
  load(module, response, [
    [fills, chosen(module, 'r_response', [[beat.moves_alone, refusal]], beat.a_reply_response)],
  ]);
  load(module, isLast, [[fills, equal(left, 1)]]);
  load(module, tag, [[fills, id]]);
  const rdata = chosen(module, 'r_data', [[isFresh, beat.a_memory_word]], data);
  addOutputs(module, { rid: tag, rdata, rresp: response, rlast: isLast, rvalid: valid });
}

export function addWriteResponse(module: rtl.Module, beat: Beat): void {
  const { id, refusal } = beat;
  module.section('B gives the worst response of all beats.');
  const valid = module.register('b_valid_q');
  const worst = module.register('worst_q', 2);
  const response = module.register('b_response_q', 2);
  const tag = module.register('b_id_q', id.width);
  const fills = module.define('b_fills', and(beat.is_write, beat.retires));
  const sum = module.define(
    'worst_d',
    or(worst, gate(refusal, beat.moves_alone), gate(beat.a_outcome, beat.a_ends)),
  );
  module.update(worst, gate(sum, not(beat.retires)), { reset: 0 });
  module.assign(beat.b_is_free, or(not(valid), beat.bready));
  hold(module, valid, fills, beat.bready);
  load(module, response, [[fills, sum]]);
  load(module, tag, [[fills, id]]);
  addOutputs(module, { bid: tag, bresp: response, bvalid: valid });
}
