import { memoryControllers, rtl } from '../../../../compiler/index.js';
import { saturated } from '../../logic/arithmetic.js';
import { numberBits } from '../../logic/vectors.js';
import { aged } from './parts.js';

const { and, any, equal, extend, not, or, slice } = rtl;
const { HEADER, PACKET_KINDS } = memoryControllers;

/** What the reply to a request needs of it. */
export interface Ticket {
  requester: rtl.Expr;
  isWrite: rtl.Expr;
  tag: rtl.Expr;
  /** Its age in the next cycle. */
  age: rtl.Expr;
}

/** A memory's port for requests, decoded. The fields are those of a header. */
export interface Intake extends Ticket {
  /** The output, which the memory must drive. */
  ready: rtl.Signal;
  data: rtl.Signal;
  line: rtl.Signal;
  /** Between a write's header and its last word. */
  isInBody: rtl.Signal;
  /** The header of a read or a write is taken. */
  opens: rtl.Signal;
  /** The last beat of one is. */
  closes: rtl.Signal;
  takesWord: rtl.Signal;
  setsThreshold: rtl.Expr;
  threshold: rtl.Expr;
  /** By how much ages grow in this cycle, if not by one. */
  step?: rtl.Signal;
}

/** A threshold above every age stands for the largest. */
function thresholdIn(data: rtl.Signal, ageBits: number): rtl.Expr {
  const { low, width } = HEADER.line;
  if (ageBits >= width) return extend(slice(data, low, width), ageBits);
  const isTooLarge = any(slice(data, low + ageBits, width - ageBits));
  return saturated(slice(data, low, ageBits), isTooLarge);
}

export function addIntake(
  module: rtl.Module,
  clientele: memoryControllers.Clientele,
  lineBits: number,
): Intake {
  const { dataBits, ageBits, returnCycles, stepBits } = clientele;
  const valid = module.input('in_valid_i', 1, { comment: 'Requests' });
  const ready = module.output('in_ready_o');
  const data = module.input('in_data_i', dataBits);
  const last = module.input('in_last_i');
  const requester = module.input('in_requester_i', numberBits(returnCycles.length));
  const age = module.input('in_age_i', ageBits);
  const comment = 'The cycles of the network that pass in this one';
  const step = stepBits === undefined ? undefined : module.input('step_i', stepBits, { comment });

  module.section('A packet opens with its header.');
  const isInBody = module.register('in_body_q');
  const takes = module.define('takes_beat', and(valid, ready));
  module.update(isInBody, not(last), { enable: takes, reset: 0 });
  const kind = module.define('in_kind', slice(data, HEADER.kind.low, HEADER.kind.width));
  const isThreshold = equal(kind, PACKET_KINDS.threshold);
  const opens = module.define('opens_request', and(takes, not(isInBody), not(isThreshold)));
  const takesWord = module.define('takes_word', and(takes, isInBody));
  return {
    ready,
    data,
    requester,
    isInBody,
    opens,
    takesWord,
    closes: module.define('closes_request', and(or(opens, takesWord), last)),
    isWrite: module.define('in_is_write', equal(kind, PACKET_KINDS.write)),
    tag: module.define('in_tag', slice(data, HEADER.tag.low, HEADER.tag.width)),
    line: module.define('in_line', slice(data, HEADER.line.low, lineBits)),
    age: aged(module, 'in_age_later', age, step),
    step,
    setsThreshold: and(takes, not(isInBody), isThreshold),
    threshold: thresholdIn(data, ageBits),
  };
}
