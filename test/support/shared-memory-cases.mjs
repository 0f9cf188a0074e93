// Shared memories and what their testbench saw, for the tests and the benchmark.

export function sharedSpec(nodes, memory = {}, rest = {}) {
  const columns = 2 ** Math.ceil(Math.log2(nodes) / 2);
  return {
    name: 'dsm',
    cores: { pe: { count: nodes } },
    shared_memory: { size: '4 KiB', page: '256 B', program_room: 128, ...memory },
    network: { topology: { method: 'mesh', rows: Math.ceil(nodes / columns), columns } },
    ...rest,
  };
}

/** The accesses and the events of one watched scenario. */
export class Observed {
  constructor({ seen }, { name, layout, cores }, eventNames) {
    const byPin = new Map();
    for (const own of seen.filter(({ scenario }) => scenario === name)) {
      if (!byPin.has(own.pin)) byPin.set(own.pin, []);
      byPin.get(own.pin).push(own);
    }
    const at = (pin, node) => byPin.get(`${pin}_${layout.stems[node]}`) ?? [];
    this.accesses = cores.flatMap(({ node, steps }) => {
      const [latencies, signatures] = [at('latency', node), at('signature', node)];
      return steps
        .filter(({ address }) => address !== undefined)
        .map(({ label }, index) => {
          const { cycle: end, value } = latencies[index];
          const cycles = Number(value);
          return { node, label, start: end - cycles, end, cycles, value: Number(signatures[index].value) };
        });
    });
    const names = [...eventNames, 'write_failed'];
    this.events = cores.flatMap(({ node }) =>
      at('events', node).flatMap(({ cycle, value }) =>
        names.filter((_, bit) => (value >> BigInt(bit)) & 1n).map((event) => ({ node, event, cycle })),
      ),
    );
  }

  all(label) {
    return this.accesses.filter((access) => access.label === label);
  }

  /** The last access with that label; earlier ones warm the control store. */
  one(label) {
    return this.all(label).at(-1);
  }

  cyclesOf(event, node, { start = 0, end = Infinity } = {}) {
    return this.events
      .filter((own) => own.event === event && own.node === node && own.cycle >= start && own.cycle <= end)
      .map(({ cycle }) => cycle);
  }

  /** Of a lone access, without its time in the network. A posted write counts until its home has acknowledged it. */
  controllerCycles(label, home) {
    const { node, start, end, cycles } = this.one(label);
    if (node === home) return cycles;
    const first = (event, at) => this.cyclesOf(event, at, { start })[0];
    const out = first('request_received', home) - first('request_sent', node);
    const [sent, received] = [first('reply_sent', home), first('reply_received', node)];
    return received > end ? sent - start - out : cycles - out - (received - sent);
  }
}

/** Local and remote, as published. */
export const PUBLISHED_CYCLES = {
  read: [20, 24],
  write: [20, 24],
  'read of 8': [37, 41],
  'write of 8': [37, 41],
  lock: [25, 29],
};

/** Node 0 makes each kind of access alone, to itself and to node 1, once to upload the routines and once more. */
export function addLoneAccesses({ layout, cores: [core] }) {
  for (const home of [0, 1, 0, 1]) {
    const address = layout.sharedAddress(home);
    const labelled = (kind, len = 0) => ({ label: `${kind} at ${home}`, len, delay: 60 });
    for (const words of [1, 8, 9]) {
      const suffix = words > 1 ? ` of ${words}` : '';
      core.write(address + 4, words, labelled(`write${suffix}`, words - 1));
      core.read(address + 4, labelled(`read${suffix}`, words - 1));
    }
    core.lock(address, labelled('lock'));
    core.release(address);
  }
  core.write(4 * layout.dataStart, 7, { label: 'private write' });
  core.read(4 * layout.dataStart, { label: 'private read' });
}
