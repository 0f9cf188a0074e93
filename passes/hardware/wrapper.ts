import { type Design, lookUp, rtl } from '../../compiler/index.js';

/** A circuit around a finished top, such as the network's. Its generator takes the ports that it wants to serve. */
export class Wrapper extends rtl.Circuit {
  private readonly inner: rtl.Module;
  private readonly innerPorts: Map<string, rtl.Signal>;
  private readonly connections = new Map<string, rtl.Expr>();
  private readonly exposed = new Map<string, string>();

  constructor(name: string, reset: Design['reset'], inner: rtl.Module) {
    super(name, reset);
    this.inner = inner;
    this.innerPorts = new Map(inner.ports.map((port) => [port.name, port]));
  }

  /** The modules that are not the inner top's. */
  get ownModules(): rtl.Module[] {
    const inherited = new Set(rtl.modulesUnder(this.inner));
    return this.modules.filter((module) => !inherited.has(module));
  }

  has(port: string): boolean {
    return this.innerPorts.has(port);
  }

  /** A wire of that name, joined to a port of the inner top. For an input, the caller drives it. */
  take(port: string): rtl.Signal {
    const wire = this.top.wire(port, lookUp(this.innerPorts, port).width);
    this.connections.set(port, wire);
    return wire;
  }

  /** Drives an input of the inner top with no wire between, as a clock must be. */
  connect(port: string, value: rtl.Expr): void {
    this.connections.set(port, value);
  }

  /** A port for the pin of the block at `owner`. It gets another name than `wanted` if that is illegal or taken. */
  expose(
    owner: string,
    pin: string,
    wanted: string,
    { role, width }: rtl.Signal,
    comment?: string,
  ): rtl.Signal {
    const port = this.top[role === 'input' ? 'input' : 'output'](wanted, width, { comment });
    this.exposed.set(`${owner} ${pin}`, port.name);
    return port;
  }

  /** The name that such a port got. */
  portFor(owner: string, pin: string): string {
    return lookUp(this.exposed, `${owner} ${pin}`);
  }

  /** Of these ports, as far as the inner top has them and none has been taken, holds the inputs at zero and leaves the outputs open. */
  tieOff(ports: string[]): void {
    for (const port of ports.filter((name) => this.has(name) && !this.connections.has(name)))
      this.connections.set(port, this.idleFor(lookUp(this.innerPorts, port)));
  }

  /** Instantiates the inner top, whose other ports become ports of this one. */
  finishPassingOn(instance: string, timing?: rtl.Timing): void {
    this.finish(
      instance,
      ({ name, role, width, isVector, comment }) =>
        this.top[role === 'input' ? 'input' : 'output'](name, width, { isVector, comment }),
      timing,
    );
  }

  /** Instantiates the inner top, with its other inputs at zero and its other outputs open. */
  finishTyingOff(instance: string): void {
    this.finish(instance, (port) => this.idleFor(port));
  }

  private idleFor({ name, role, width }: rtl.Signal): rtl.Expr {
    return role === 'input' ? rtl.constant(0, width) : this.top.wire(name, width);
  }

  private finish(instance: string, otherwise: (port: rtl.Signal) => rtl.Expr, timing?: rtl.Timing): void {
    // A network without flows is empty, and has a clock and a reset only as a top of its own.
    if (this.inner.ports.length === 0) return;
    const joined = this.inner.ports.map((port) => [
      port.name,
      this.connections.get(port.name) ?? otherwise(port),
    ]);
    this.top.instantiate(instance, this.inner, Object.fromEntries(joined), timing);
  }
}
