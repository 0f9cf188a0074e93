import { type BusPort, pins, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { BusPins } from './bus-pins.js';
import { axiPinsOf } from './subordinate.js';

const { and, concat, gate, not, or } = rtl;

/** Serves the AXI4-Lite channels of `subordinateSide` on an APB port. */
export function apbBridge(circuit: rtl.Circuit, port: BusPort): rtl.Module {
  return circuit.shared(`apb_${port.addressBits}x${port.dataBits}`, (module) => {
    module.comment.push(
      'Makes an APB transfer of each AXI4-Lite access. Reads and writes take turns.',
      'A transfer starts only while its response can be taken, and that ready must stay high until it is.',
      'The set-up phase is the first cycle of a request, so one transfer can follow another with no idle cycle.',
    );
    const axi = new BusPins(
      module,
      axiPinsOf(port).map((pin) => ({ ...pin, isInput: !pin.isInput })),
    );
    const apb = new BusPins(module, pins.busInterface(port).pins);
    const isEnabled = module.register('is_enabled_q');
    const wasWrite = module.register('was_write_q');
    const mayWrite = module.define(
      'may_write',
      and(axi.get('awvalid'), axi.get('wvalid'), axi.get('bready')),
    );
    const mayRead = module.define('may_read', and(axi.get('arvalid'), axi.get('rready')));
    const isSelected = module.define('is_selected', or(isEnabled, mayWrite, mayRead));
    const isWrite = choose(
      module,
      'is_write',
      isEnabled,
      wasWrite,
      and(mayWrite, not(and(mayRead, wasWrite))),
    );
    const isDone = module.define('is_done', and(isEnabled, apb.get('pready')));
    module.update(isEnabled, and(isSelected, not(isDone)), { reset: 0 });
    module.update(wasWrite, isWrite, { enable: isSelected, reset: 0 });

    module.section('The request stays on its AXI channel until the transfer ends.');
    apb.drive('psel', isSelected);
    apb.drive('penable', isEnabled);
    apb.drive('pwrite', isWrite);
    for (const field of ['addr', 'prot'])
      apb.drive(`p${field}`, choose(module, field, isWrite, axi.get(`aw${field}`), axi.get(`ar${field}`)));
    apb.drive('pwdata', gate(axi.get('wdata'), isWrite));
    apb.drive('pstrb', gate(axi.get('wstrb'), isWrite));
    for (const name of ['awready', 'wready', 'bvalid']) axi.drive(name, and(isDone, wasWrite));
    for (const name of ['arready', 'rvalid']) axi.drive(name, and(isDone, not(wasWrite)));
    for (const name of ['bresp', 'rresp']) axi.drive(name, concat(apb.get('pslverr'), rtl.LOW));
    axi.drive('rdata', apb.get('prdata'));
  });
}
