import { rtl, sharedMemory } from '../../../compiler/index.js';
import { addAdder, addOperands, addPartition, addRegisters } from './engine-datapath.js';
import { Engine } from './engine-state.js';
import { sequencer } from './sequencer.js';
import { addOutputs, chosen, load } from './wiring.js';

const { add, and, any, concat, constant, equal, extend, gate, less, not, or, slice } = rtl;
const { codeOf, RESPONSE } = sharedMemory;

export function engineModule(circuit: rtl.Circuit, layout: sharedMemory.Layout): rtl.Module {
  return circuit.shared('engine', (module) => {
    module.comment.push(
      'A microcoded engine. One microinstruction steers its adder, load/store, message and condition units at once,',
      'and executes in the first cycle in which all that it needs is there.',
    );
    const engine = new Engine(module, layout);
    addSequencer(engine, circuit);
    addInterlock(engine);
    const { left, right, data } = addOperands(engine);
    const result = addAdder(engine, left, right);
    addRegisters(engine, result);
    addPartition(engine, result);
    addLoadStore(engine, data);
    addMessages(engine, data);
    addStatus(engine);
    addConditions(engine);
  });
}

function addSequencer({ layout, nets, pins, fields }: Engine, circuit: rtl.Circuit): void {
  const fetch = sequencer(circuit, layout);
  for (const { name, role, width } of fetch.ports)
    if (role === 'output' && /^(store_|running)/.test(name)) nets.expose(name.slice(0, -2), role, width);
  const given: Record<string, rtl.Expr> = { ...pins, target: fields.target };
  nets.add('sequencer', fetch, (pin) => given[pin] ?? pin);
}

function addInterlock(engine: Engine): void {
  const { module, nets, pins, fields } = engine;
  module.section('An instruction waits for its inputs, for room for its output, and for the memory.');
  const reads = (source: 'in' | 'answer'): rtl.Expr =>
    or(engine.is('left', source), engine.is('right', source), engine.is('data', source));
  nets.drive('needs_answer', reads('answer'));
  const needsIn = module.define('needs_in', or(reads('in'), fields.take, engine.is('condition', 'last')));
  nets.drive('has_message', engine.is('output', 'call', 'post', 'ask'));
  const waits = or(
    and(needsIn, not(pins.in_valid)),
    and(nets.get('needs_answer'), not(pins.answer_valid)),
    and(nets.get('has_message'), not(pins.can_send)),
    and(engine.is('output', 'reply'), not(pins.can_reply)),
  );
  nets.drive('is_served', and(nets.get('is_ready'), not(module.define('waits', waits))));
  nets.drive('executes', and(nets.get('is_served'), pins.memory_granted));
}

function addLoadStore(engine: Engine, data: rtl.Signal): void {
  const { module, pins, state, nets } = engine;
  const { addressBits, offsetBits } = engine.layout;
  module.section('The load/store unit adds the base. After a failure it leaves the memory alone.');
  const physical = module.define('physical', add(state.address, extend(pins.base, offsetBits)));
  const isInside = and(
    not(less(physical, extend(pins.lowest, offsetBits))),
    equal(slice(physical, addressBits, 2), 0),
  );
  const isAllowed = module.define('is_allowed', and(isInside, not(nets.get('has_failed'))));
  const wantsData = module.define('wants_data', engine.is('access', 'load', 'store', 'll', 'sc'));
  const looksUp = module.define('looks_up', engine.is('access', 'lookup'));
  const accesses = module.define(
    'accesses',
    and(nets.get('is_served'), or(looksUp, and(wantsData, isAllowed))),
  );
  const writes = module.define('writes', and(accesses, engine.is('access', 'store', 'sc')));
  nets.drive('loads', and(accesses, not(writes), pins.memory_granted));
  nets.drive('has_bad_address', and(wantsData, not(isAllowed)));
  const isLost = module.define(
    'is_lost',
    and(engine.does('access', 'sc'), isAllowed, not(pins.memory_is_reserved)),
  );
  load(module, state.lost, [[engine.does('access', 'sc'), isLost]]);
  const uploads = nets.get('upload_reads');
  const addresses: [rtl.Expr, rtl.Expr][] = [
    [uploads, nets.get('upload_address')],
    [looksUp, pins.entry],
  ];
  addOutputs(module, {
    memory_enable: or(uploads, accesses),
    memory_write: writes,
    memory_is_linked: and(accesses, engine.is('access', 'll', 'sc')),
    memory_address: chosen(module, 'memory_address', addresses, slice(physical, 0, addressBits)),
    data,
    strobes: chosen(module, 'strobes', [[engine.is('data', 'in'), pins.in_strobes]], constant(15, 4)),
    sc_lost: isLost,
  });
}

function addMessages(engine: Engine, data: rtl.Signal): void {
  const { module, pins, state, nets, fields } = engine;
  module.section('The message unit. A reply that reports a failure carries no data.');
  const executes = nets.get('executes');
  const isReachable = and(nets.get('is_remote'), less(concat(rtl.LOW, state.home), engine.layout.nodes));
  nets.drive('has_bad_home', and(nets.get('has_message'), not(isReachable)));
  const failure = gate(constant(RESPONSE.refused, 2), engine.is('action', 'fail'));
  nets.drive('response', or(state.status, gate(pins.answer_response, nets.get('needs_answer')), failure));
  addOutputs(module, {
    takes: and(executes, fields.take),
    takes_answer: and(executes, nets.get('needs_answer')),
    sends: and(executes, nets.get('has_message'), not(nets.get('has_bad_home'))),
    kind: slice(fields.output, 0, 2),
    message: fields.message,
    home: state.home,
    address: state.address,
    is_last: not(and(fields.step, nets.get('has_more'))),
    replies: engine.does('output', 'reply'),
    reply_data: gate(data, equal(nets.get('response'), RESPONSE.okay)),
    reply_response: nets.get('response'),
    forgives: engine.does('action', 'forgive'),
    freezes: engine.does('action', 'freeze'),
    thaws: engine.does('action', 'thaw'),
  });
}

function addStatus(engine: Engine): void {
  const { module, pins, state, nets } = engine;
  module.section('A failure lasts until the routine ends.');
  const refusal = gate(
    constant(RESPONSE.refused, 2),
    or(nets.get('has_bad_address'), nets.get('has_bad_limit')),
  );
  const noHome = gate(constant(RESPONSE.unmapped, 2), nets.get('has_bad_home'));
  const outcome = module.define('outcome', or(nets.get('response'), refusal, noHome));
  load(module, state.status, [
    [pins.starts, constant(RESPONSE.okay, 2)],
    [nets.get('executes'), outcome],
  ]);
  nets.drive('has_failed', any(state.status));
  addOutputs(module, { outcome, status: state.status });
}

function addConditions(engine: Engine): void {
  const { module, pins, state, nets, fields } = engine;
  module.section('The condition unit. A routine that has failed is not tried again.');
  const conditions: Record<Exclude<sharedMemory.Choice<'condition'>, 'always'>, rtl.Expr> = {
    zero: state.zero,
    below: state.below,
    more: nets.get('has_more'),
    last: pins.in_last,
    remote: nets.get('is_remote'),
    unmapped: not(nets.get('is_mapped')),
    lost: state.lost,
    failed: nets.get('has_failed'),
    retried: pins.retried,
    drained: pins.drained,
    acknowledged: pins.acknowledged,
    frozen: pins.frozen,
    write_failed: pins.write_failed,
  };
  const holds = engine.decoded('holds', 'condition', conditions, rtl.HIGH);
  const flow = chosen(module, 'flow', [[holds, fields.if_true]], fields.if_false);
  const flows = (choice: sharedMemory.Choice<'if_true'>): rtl.Expr => equal(flow, codeOf('if_true', choice));
  const retries = module.define('retries', and(nets.get('executes'), flows('retry')));
  nets.drive('jumps', not(flows('next')));
  const givesUp = and(retries, or(pins.can_requeue, nets.get('has_failed')));
  nets.drive('ends', or(and(nets.get('executes'), flows('end')), givesUp));
  addOutputs(module, { ends: nets.get('ends'), requeues: and(retries, not(nets.get('has_failed'))) });
}
