import { LANE_STREAK, range, rtl, URGENT_STREAK } from '../../compiler/index.js';
import { vectorBy } from './logic/vectors.js';

const { add, and, any, bit, concat, constant, equal, gate, not, or, slice, subtract } = rtl;

const MOST_COMPARED_IN_PAIRS = 5;

/**
 * Grants one request in rotation, and keeps the grant until `done_i` ends the packet. An input may send as many packets
 * in a row as its weight. With `hasUrgent`, the requests that `urgent_i` marks go first.
 */
export function packetArbiter(circuit: rtl.Circuit, weights: number[], hasUrgent: boolean): rtl.Module {
  const count = weights.length;
  const isWeighted = weights.some((weight) => weight > 1);
  return circuit.replaceable(
    `packet_arbiter_${count}${hasUrgent ? '_urgent' : ''}${isWeighted ? `_w${weights.join('_')}` : ''}`,
    { kind: 'packet-arbiter', weights, hasUrgent },
    (module) => {
      module.comment.push(
        `Round-robin arbiter for ${count} inputs that holds its grant for a whole packet.`,
        'It locks as soon as it grants, so a beat that is offered never changes before it is taken.',
      );
      holdForPacket(module, count, (request, decides) =>
        hasUrgent || isWeighted
          ? byWeight(module, request, decides, weights, hasUrgent)
          : inPlainRotation(module, request, decides),
      );
    },
  );
}

/** As `packetArbiter`, but only the requests that `best_i` marks take turns. It must mark one whenever there is one. */
export function rankedArbiter(circuit: rtl.Circuit, count: number): rtl.Module {
  return circuit.shared(`ranked_arbiter_${count}`, (module) => {
    module.comment.push(
      `Arbiter for ${count} inputs that holds its grant for a whole packet. The requests of best_i take turns.`,
    );
    holdForPacket(module, count, (_, decides) =>
      inPlainRotation(module, module.input('best_i', count), decides),
    );
  });
}

function holdForPacket(
  module: rtl.Module,
  count: number,
  choose: (request: rtl.Signal, decides: rtl.Expr) => Choice,
): void {
  const request = module.input('request_i', count);
  const done = module.input('done_i');
  const grant = module.output('grant_o', count);
  const locked = module.register('locked_q');
  const { winner, owner } = choose(request, module.define('decides', and(not(locked), any(request))));
  module.select(grant, [{ when: locked, value: and(owner, request) }], winner);
  module.update(locked, and(or(locked, any(request)), not(done)), { reset: 0 });
}

/** Grants one of `count` requests in rotation. A winner goes on while it asks, until `done_i` or its streak ends. */
export function beatArbiter(circuit: rtl.Circuit, count: number): rtl.Module {
  return circuit.replaceable(`beat_arbiter_${count}`, { kind: 'beat-arbiter', inputs: count }, (module) => {
    module.comment.push(
      `Round-robin arbiter that shares one lane among ${count} virtual channels.`,
      `A channel keeps it for up to ${LANE_STREAK} beats of a packet, but only while it can send.`,
    );
    const request = module.input('request_i', count);
    const done = module.input('done_i');
    const grant = module.output('grant_o', count);
    const owner = module.register('owner_q', count);

    const streaks = range(count).map(() => LANE_STREAK);
    const winner = inRotation(module, '', request, owner, any(request), streaks, done);
    module.assign(grant, winner);
    module.update(owner, winner, { enable: any(request), reset: 0 });
  });
}

/** Who wins if the arbiter is free, and who won last. */
interface Choice {
  winner: rtl.Signal;
  owner: rtl.Signal;
}

/** The commonest arbiter, and the one that sets the clock rate: its state is the mask that the next choice needs. */
function inPlainRotation(module: rtl.Module, request: rtl.Signal, decides: rtl.Expr): Choice {
  const count = request.width;
  const mask = module.register('above_owner_q', count - 1);
  const above = module.define('above_owner', concat(mask, rtl.LOW));
  const owner = module.define('owner', and(concat(rtl.HIGH, mask), not(above)));
  module.section('The lowest request above the last winner wins; or else the lowest of all.');
  const winner =
    count <= MOST_COMPARED_IN_PAIRS
      ? firstByPairs(module, request, above)
      : firstOf(module, '', request, above);
  module.update(
    mask,
    vectorBy(count - 1, (index) => anyBelow(winner, index + 1)),
    { enable: decides, reset: 0 },
  );
  return { winner, owner };
}

function byWeight(
  module: rtl.Module,
  request: rtl.Signal,
  decides: rtl.Expr,
  weights: number[],
  hasUrgent: boolean,
): Choice {
  const owner = module.register('owner_q', request.width);
  const winner = hasUrgent
    ? byClass(module, request, decides, weights)
    : inRotation(module, '', request, owner, decides, weights);
  module.update(owner, winner, { enable: decides, reset: 0 });
  return { winner, owner };
}

function anyBelow(signal: rtl.Signal, index: number): rtl.Expr {
  return index === 0 ? rtl.LOW : any(slice(signal, 0, index));
}

/** The lowest request that `favoured` marks, or else the lowest of all. */
function firstOf(module: rtl.Module, prefix: string, request: rtl.Signal, favoured: rtl.Expr): rtl.Signal {
  const preferred = module.define(`${prefix}preferred`, and(request, favoured));
  const candidates = module.select(
    module.wire(`${prefix}candidates`, request.width),
    [{ when: any(preferred), value: preferred }],
    request,
  );
  return module.define(
    `${prefix}winner`,
    vectorBy(request.width, (index) => and(bit(candidates, index), not(anyBelow(candidates, index)))),
  );
}

/** As `firstOf`, for a mask that runs to the top. Comparing every pair takes more gates, in fewer levels. */
function firstByPairs(module: rtl.Module, request: rtl.Signal, above: rtl.Signal): rtl.Signal {
  const goesBefore = (rival: number, own: number): rtl.Expr =>
    rival < own ? or(bit(above, rival), not(bit(above, own))) : and(bit(above, rival), not(bit(above, own)));
  const wins = (own: number): rtl.Expr => {
    const ahead = vectorBy(request.width, (rival) => (rival === own ? rtl.LOW : goesBefore(rival, own)));
    return and(bit(request, own), not(any(and(request, module.define(`ahead_of_${own}`, ahead)))));
  };
  return module.define('winner', vectorBy(request.width, wins));
}

/** Each class has a rotation of its own, so that neither disturbs the other's turns. */
function byClass(module: rtl.Module, request: rtl.Signal, decides: rtl.Expr, weights: number[]): rtl.Signal {
  module.comment.push(
    `Urgent requests go first, but an ordinary one gets a turn after ${URGENT_STREAK} of them.`,
  );
  const marks = module.input('urgent_i', request.width);
  const urgent = module.define('urgent', and(request, marks));
  const ordinary = module.define('ordinary', and(request, not(marks)));
  const streak = module.register('streak_q', rtl.bitsFor(URGENT_STREAK + 1));
  const isUrgent = module.define(
    'urgent_wins',
    and(any(urgent), not(and(any(ordinary), equal(streak, URGENT_STREAK)))),
  );
  module.update(streak, gate(add(streak, 1), and(isUrgent, any(ordinary))), { enable: decides, reset: 0 });

  const winnerOf = (name: string, own: rtl.Signal, wins: rtl.Expr, ownWeights: number[]): rtl.Signal => {
    const last = module.register(`${name}_last_q`, request.width);
    const winner = inRotation(module, `${name}_`, own, last, and(decides, wins), ownWeights);
    module.update(last, winner, { enable: and(decides, wins), reset: 0 });
    return winner;
  };
  const choice = { when: isUrgent, value: winnerOf('urgent', urgent, isUrgent, []) };
  return module.select(
    module.wire('winner', request.width),
    [choice],
    winnerOf('ordinary', ordinary, not(isUrgent), weights),
  );
}

/** `isTaken` is 1 in a cycle when the winner becomes `last`. With `forfeits`, it gives up the rest of its weight. */
function inRotation(
  module: rtl.Module,
  prefix: string,
  request: rtl.Signal,
  last: rtl.Signal,
  isTaken: rtl.Expr,
  weights: number[],
  forfeits?: rtl.Expr,
): rtl.Signal {
  const creditBits = rtl.bitsFor(Math.max(1, ...weights));
  const credit = creditBits > 0 ? module.register(`${prefix}credit_q`, creditBits) : undefined;

  module.section(
    `The lowest request above the last winner${credit ? ', or that winner while it has credit,' : ''} wins; or else the lowest of all.`,
  );
  const above = module.define(
    `${prefix}above_last`,
    vectorBy(request.width, (index) => anyBelow(last, index)),
  );
  const winner = firstOf(module, prefix, request, credit ? or(above, gate(last, any(credit))) : above);
  if (!credit) return winner;

  const repeats = { when: and(any(and(winner, last)), any(credit)), value: subtract(credit, 1) };
  const least = Math.min(...weights);
  const refills = weights.flatMap((weight, index) =>
    weight > least ? { when: bit(winner, index), value: constant(weight - 1, creditBits) } : [],
  );
  const forfeit = forfeits ? [{ when: forfeits, value: constant(0, creditBits) }] : [];
  const next = module.select(
    module.wire(`${prefix}credit_d`, creditBits),
    [...forfeit, repeats, ...refills],
    constant(least - 1, creditBits),
  );
  module.update(credit, next, { enable: isTaken, reset: 0 });
  return winner;
}
