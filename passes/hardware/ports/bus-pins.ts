import { lookUp, type pins, rtl } from '../../../compiler/index.js';

export const BURST = { fixed: 0, incr: 1, wrap: 2 };

/** Some channels of a port, as ports of a module: `awaddr_i`, `awready_o`, and so on. */
export class BusPins {
  private readonly module: rtl.Module;
  private readonly signals = new Map<string, rtl.Signal>();

  constructor(module: rtl.Module, own: pins.Pin[]) {
    this.module = module;
    for (const { name, width, isInput } of own)
      this.signals.set(name, isInput ? module.input(`${name}_i`, width) : module.output(`${name}_o`, width));
  }

  get(name: string): rtl.Signal {
    return lookUp(this.signals, name);
  }

  find(name: string): rtl.Signal | undefined {
    return this.signals.get(name);
  }

  /** Does nothing if the port's protocol lacks the signal. With no value, the signal is zero. */
  drive(name: string, value?: rtl.Expr): void {
    const signal = this.find(name);
    if (signal) this.module.assign(signal, rtl.extend(value ?? rtl.LOW, signal.width));
  }
}
