import { type pins, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { hold } from '../logic/registers.js';
import { joined } from '../logic/vectors.js';
import { BURST, BusPins } from '../ports/bus-pins.js';
import { answer, endsRun, LINK_COMMENT, type Link, type LinkShape, linkPorts } from './link.js';

const { and, bit, constant, extend, not, or } = rtl;

/** Normal memory, and modifiable, but not bufferable: a write is answered only once it has arrived. */
const AXCACHE = 0b0010;

/** Its pins are `awaddr_o`, `awready_i` and so on. */
export function axiPortModule(shape: LinkShape, own: pins.Pin[]): rtl.Module {
  const module = new rtl.Module('axi_port', [
    'An AXI4 manager that makes one INCR burst of each run, and has one under way at a time.',
    'error_o stays high after an error response, except for DECERR to a read that nobody waits for.',
    LINK_COMMENT,
  ]);
  const from = linkPorts(module, 'in', 'takes', shape);
  const bus = new BusPins(module, own);
  const handshake = (channel: string): rtl.Signal =>
    module.define(`${channel}_moves`, and(bus.get(`${channel}valid`), bus.get(`${channel}ready`)));
  const [aw, w, b, ar, r] = ['aw', 'w', 'b', 'ar', 'r'].map(handshake);
  const isLast = module.define('is_last', endsRun(from));
  const ends = module.define('burst_ends', and(from.done, isLast));
  const writes = module.define('writes', and(from.valid, from.write));
  const reads = module.define('reads', and(from.valid, not(from.write)));

  module.section('The address, once for each run.');
  const isAddressed = module.register('is_addressed_q');
  hold(module, isAddressed, or(aw, ar), ends);
  const { start, length } = addBurst(module, from, ends);
  const wordShift = Math.log2(shape.wordBytes);
  const fields = {
    id: rtl.LOW,
    addr: joined(start, wordShift > 0 ? constant(0, wordShift) : undefined),
    len: length,
    size: constant(wordShift, 3),
    burst: constant(BURST.incr, 2),
    lock: rtl.LOW,
    cache: constant(AXCACHE, 4),
    prot: rtl.LOW,
    qos: rtl.LOW,
  };
  for (const channel of ['aw', 'ar']) {
    for (const [name, value] of Object.entries(fields)) bus.drive(channel + name, value);
  }
  bus.drive('awvalid', and(writes, not(isAddressed)));
  bus.drive('arvalid', and(reads, not(isAddressed)));

  module.section('A written word is done when it is taken, but the last one only with the response.');
  const isSent = module.register('is_sent_q');
  hold(module, isSent, and(w, isLast), b);
  bus.drive('wvalid', and(writes, not(isSent)));
  bus.drive('wdata', from.wdata);
  bus.drive('wstrb', from.mask);
  bus.drive('wlast', isLast);
  bus.drive('bready', isSent);
  bus.drive('rready', reads);
  answer(module, from, or(and(w, not(isLast)), b, r), bus.get('rdata'));

  module.section('Reading ahead may stray to where no memory is. Any other error leaves wrong data behind.');
  const hasFailed = module.register('has_failed_q');
  const hasStrayed = module.define('has_strayed', and(from.quiet, bit(bus.get('rresp'), 0)));
  const fails = or(and(b, bit(bus.get('bresp'), 1)), and(r, bit(bus.get('rresp'), 1), not(hasStrayed)));
  module.update(hasFailed, or(hasFailed, module.define('fails', fails)), { reset: 0 });
  module.assign(module.output('error_o'), hasFailed);
  return module;
}

/** Words may be taken before their address is, so the run's length is kept. Its start follows, as it is aligned. */
function addBurst(
  module: rtl.Module,
  { address, left, done }: Link,
  ends: rtl.Signal,
): { start: rtl.Expr; length: rtl.Expr } {
  if (!left) return { start: address, length: rtl.LOW };
  const isUnderWay = module.register('is_under_way_q');
  const kept = module.register('length_q', left.width);
  const length = choose(module, 'burst_length', isUnderWay, kept, left);
  module.update(isUnderWay, not(ends), { enable: done, reset: 0 });
  module.update(kept, length);
  return { start: module.define('first_word', and(address, not(extend(length, address.width)))), length };
}
