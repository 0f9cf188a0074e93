import { range, rtl } from '../../compiler/index.js';

const { and, any, bit, concat, not, or, slice } = rtl;

/** Grants one of `count` requests in rotation, and keeps the grant until `done_i` ends the packet. */
export function packetArbiter(circuit: rtl.Circuit, count: number): rtl.Module {
  return circuit.shared(`packet_arbiter_${count}`, (module) => {
    module.comment.push(
      `Round-robin arbiter for ${count} inputs that holds its grant for a whole packet.`,
      'It locks as soon as it grants, so a beat that is offered never changes before it is taken.',
    );
    const request = module.input('request_i', count);
    const done = module.input('done_i');
    const grant = module.output('grant_o', count);
    const owner = module.register('owner_q', count);
    const locked = module.register('locked_q');

    const winner = nextInRotation(module, request, owner);
    module.select(grant, [{ when: locked, value: and(owner, request) }], winner);
    module.update(owner, winner, { enable: and(not(locked), any(request)), reset: 0 });
    module.update(locked, and(or(locked, any(request)), not(done)), { reset: 0 });
  });
}

/** Grants one of `count` requests in rotation, afresh in every cycle. */
export function beatArbiter(circuit: rtl.Circuit, count: number): rtl.Module {
  return circuit.shared(`beat_arbiter_${count}`, (module) => {
    module.comment.push(
      `Round-robin arbiter that interleaves the beats of ${count} virtual channels on one lane.`,
    );
    const request = module.input('request_i', count);
    const grant = module.output('grant_o', count);
    const owner = module.register('owner_q', count);

    const winner = nextInRotation(module, request, owner);
    module.assign(grant, winner);
    module.update(owner, winner, { enable: any(request), reset: 0 });
  });
}

function nextInRotation(module: rtl.Module, request: rtl.Signal, owner: rtl.Signal): rtl.Signal {
  const anyBelow = (signal: rtl.Signal, index: number): rtl.Expr =>
    index === 0 ? rtl.LOW : any(slice(signal, 0, index));
  const eachBit = (value: (index: number) => rtl.Expr): rtl.Expr =>
    concat(...range(request.width).map(value).reverse());

  module.section('The lowest request above the last owner wins, or else the lowest of all.');
  const aboveOwner = module.define(
    'above_owner',
    eachBit((index) => anyBelow(owner, index)),
  );
  const preferred = module.define('preferred', and(request, aboveOwner));
  const candidates = module.wire('candidates', request.width);
  module.select(candidates, [{ when: any(preferred), value: preferred }], request);
  return module.define(
    'winner',
    eachBit((index) => and(bit(candidates, index), not(anyBelow(candidates, index)))),
  );
}
