import { rtl } from '../../../compiler/index.js';

/** A stream of flits. `peer` numbers the flow; it and `last` are left out where they would never change. */
export interface FlitWires {
  valid: rtl.Signal;
  ready: rtl.Signal;
  flit: rtl.Signal;
  last?: rtl.Signal;
  peer?: rtl.Signal;
}

export interface FlitShape {
  flitBits: number;
  hasLast: boolean;
  peerBits: number;
}

export function flitWires(
  { flitBits, hasLast, peerBits }: FlitShape,
  declare: (part: keyof FlitWires, width: number) => rtl.Signal,
): FlitWires {
  return {
    valid: declare('valid', 1),
    ready: declare('ready', 1),
    flit: declare('flit', flitBits),
    last: hasLast ? declare('last', 1) : undefined,
    peer: peerBits > 0 ? declare('peer', peerBits) : undefined,
  };
}

/** Declares `in_valid_i` and so on, or `out_valid_o` and so on. */
export function flitPorts(module: rtl.Module, side: 'in' | 'out', shape: FlitShape): FlitWires {
  return flitWires(shape, (part, width) =>
    (part === 'ready') === (side === 'out')
      ? module.input(`${side}_${part}_i`, width)
      : module.output(`${side}_${part}_o`, width),
  );
}

/** Whether a flow's number is one of some. Where there is only one flow, it has none. */
export function isAmong(peer: rtl.Signal | undefined, peers: number[]): rtl.Expr {
  return rtl.or(...peers.map((own) => (peer ? rtl.equal(peer, own) : rtl.HIGH)));
}
