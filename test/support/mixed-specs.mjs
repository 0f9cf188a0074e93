// Small random specs that mix every feature. `random` is the compiler's seeded generator.

const TOPOLOGIES = [
  ...['auto', 'auto', 'mesh', 'mesh', 'crossbar', 'rip-up', 'steiner', 'simulated-allocation'],
  ...['constraint-driven', 'cmp-aware', 'small-world', 'point-to-point', 'manual'],
];
const POLICIES = ['oldest-first', 'round-trip', 'priority'];
const MEGAHERTZ = { slow: 71, fast: 187 };

/** The features that the manual says are refused together. Most specs keep them apart, and a few try them anyway. */
const CLASHES = [
  ['accesses', 'clocks'],
  ['accesses', 'spares'],
  ['accesses', 'point-to-point'],
  ['barriers', 'spares'],
  ['buses', 'point-to-point'],
  ['named streams', 'point-to-point'],
  ...['accesses', 'clocks', 'spares', 'point-to-point'].map((other) => ['shared memory', other]),
  ['buses', 'route sets'],
  ['named streams', 'route sets'],
  ['clocks', 'route sets'],
];

class Mixer {
  constructor(random) {
    this.random = random;
    this.features = new Set();
    this.isBold = this.chance(0.05);
    this.spec = { name: 'mixed', clock: '100 MHz', cores: {}, flows: [], stack: {}, network: {}, memory: {} };
    /** The cores that have one plain stream port. */
    this.plain = [];
  }

  chance(share) {
    return this.random.next() < share;
  }

  between(least, most) {
    return least + this.random.below(most - least + 1);
  }

  pick(...choices) {
    return this.random.pick(choices);
  }

  /** Each of these keys, with the chance `share`. */
  some(share, keys) {
    return Object.fromEntries(Object.entries(keys).filter(() => this.chance(share)));
  }

  sample(items, count) {
    const left = [...items];
    const length = Math.min(count, items.length);
    return Array.from({ length }, () => left.splice(this.random.below(left.length), 1)[0]);
  }

  /** Takes a feature, unless it clashes with one that is taken. */
  takesIfAble(feature) {
    const clashes = (pair) => pair.includes(feature) && pair.some((one) => one !== feature && this.has(one));
    const isTaken = this.isBold || !CLASHES.some(clashes);
    if (isTaken) this.features.add(feature);
    return isTaken;
  }

  /** The same, with the chance `share`. */
  takes(feature, share) {
    return this.chance(share) && this.takesIfAble(feature);
  }

  has(feature) {
    return this.features.has(feature);
  }

  addCores(prefix, count, keysOf = () => ({})) {
    return Array.from({ length: count }, (_, index) => {
      const hard = { width: `${this.between(200, 2000)} um`, height: `${this.between(200, 2000)} um` };
      const shape = this.pick({}, { area: `${this.between(1, 30) / 10} mm2` }, hard);
      this.spec.cores[prefix + index] = { ...shape, ...keysOf(index) };
      return prefix + index;
    });
  }

  rate(most) {
    return `${this.between(1, most)} MB/s`;
  }

  clocked(port) {
    return this.takes('clocks', 0.25) ? { ...port, clock: this.furtherClock() } : port;
  }

  furtherClock() {
    const clock = this.pick(...Object.keys(MEGAHERTZ));
    this.spec.clocks = { ...this.spec.clocks, [clock]: `${MEGAHERTZ[clock]} MHz` };
    return clock;
  }
}

function addStreamFlows(mixer, cores, count, mostRate) {
  for (let index = 0; index < count; index++) {
    const isMulticast = cores.length > 2 && mixer.takes('multicast', 0.15);
    const [from, ...to] = mixer.sample(cores, isMulticast ? mixer.between(3, 4) : 2);
    const beats = mixer.pick(1, 2, 4, 8, 16);
    const extras = { max_packet_beats: 16, burst_packets: 2, priority: 'high', exclusive: 'turns' };
    const bandwidth = mixer.rate(mostRate);
    mixer.spec.flows.push({ from, to, bandwidth, packet_beats: beats, ...mixer.some(0.1, extras) });
  }
}

function addPlainStreams(mixer, count) {
  mixer.plain = mixer.addCores('c', count);
  addStreamFlows(mixer, mixer.plain, mixer.between(1, 2 * count - 2), mixer.pick(10, 40, 90));
}

function addNamedStreams(mixer) {
  const hasUser = mixer.chance(0.3);
  const portOf = () => (hasUser ? { width: 16, tuser: 3 } : { width: mixer.pick(8, 32, 64), tkeep: true });
  const cores = mixer.addCores('t', mixer.between(2, 3), () => ({ ports: { x: mixer.clocked(portOf()) } }));
  addStreamFlows(mixer, cores, mixer.between(1, 3), 6);
}

function addBuses(mixer) {
  const lite = { protocol: 'axi4-lite' };
  const full = () => ({ protocol: 'axi4', width: mixer.pick(16, 32, 32, 64) });
  const withPort = (port) => ({ ports: { bus: mixer.clocked(port) } });
  const managers = mixer.addCores('m', mixer.between(1, 2), () =>
    withPort({ ...mixer.pick(lite, full(), { ...full(), id_width: 1 }), role: 'manager' }),
  );
  const subordinates = mixer.addCores('s', mixer.between(1, 2), () => {
    const kind = mixer.pick(lite, full(), full(), { protocol: 'apb', width: mixer.pick(8, 32) });
    return withPort({ ...kind, role: 'subordinate', size: mixer.pick('1 KiB', '4224 B', '64 KiB') });
  });
  for (const [index, to] of subordinates.entries()) {
    for (const from of managers.filter(() => index === 0 || mixer.chance(0.7))) {
      const [read, write] = [mixer.rate(2), mixer.rate(2)];
      mixer.spec.flows.push({
        from,
        to,
        ...mixer.pick({ read, write }, { read, write }, { read }, { write }),
      });
    }
  }
}

function addAccesses(mixer) {
  const requesters = mixer.addCores('p', mixer.between(1, 3));
  const memories = mixer.addCores('d', mixer.between(1, 2), () => {
    const policy = mixer.pick('fcfs', 'interleaved', 'history', 'future', 'round-trip');
    const dram = { size: '16 KiB', policy, banks: mixer.pick(1, 2, 4), queue: mixer.between(2, 4) };
    const timing = mixer.some(0.4, { timing: mixer.pick('ddr2-400', 'ddr2-800') });
    return mixer.pick({ dram: { ...dram, ...timing } }, { ram: { size: '1 KiB' } });
  });
  for (const from of requesters)
    for (const to of memories) mixer.spec.flows.push({ from, to, access: mixer.rate(8) });
  mixer.spec.accesses = { line_words: mixer.pick(1, 2, 4, 8), outstanding: mixer.between(1, 4) };
  mixer.spec.network.data_width = mixer.pick(32, 32, 64);
}

function addSubsystem(mixer) {
  const trace = mixer.pick(
    { kernel: 'mm', size: mixer.between(2, 6) },
    { kernel: 'heap', elements: mixer.between(8, 40) },
    { kernel: 'hash', entries: 512, probes: 200, write_share: 0.3 },
  );
  const cache = { lines: 8, line: '16 B', ways: mixer.pick(1, 2), write: mixer.pick('back', 'through') };
  const memory = { trace, ...mixer.pick({ budget: { brams: 4 } }, { design: [{ cache }] }) };
  if (mixer.takes('buses', 0.4)) {
    const port = { protocol: 'axi4', role: 'subordinate', width: mixer.pick(32, 64), base: 0, size: '1 MiB' };
    [memory.controller] = mixer.addCores('main', 1, () => ({ ports: { bus: mixer.clocked(port) } }));
  }
  const [core] = mixer.plain.length > 0 && !memory.controller ? mixer.plain : mixer.addCores('cpu', 1);
  mixer.spec.cores[core].memory = memory;
  mixer.spec.memory.main = mixer.pick('ddr3', 'lpddr', 'pcm');
  mixer.spec.passes = { memory: { steps: 10 } };
}

function addLocalMemory(mixer) {
  const width = mixer.pick(8, 12, 32);
  const array = () => ({
    depth: mixer.between(8, 200),
    width: mixer.pick(5, 16, 32),
    readers: mixer.between(1, 2),
    reads: mixer.pick('arbitrary', 'consecutive', 'aligned'),
  });
  const sections = {
    taps: { size: '128 B', accesses: 900, conflicts: { samples: mixer.between(1, 600) } },
    samples: { size: `${64 * mixer.between(1, 9)} B`, accesses: 700 },
  };
  const local = mixer.pick(
    {
      layouts: {
        spectrum: { kind: 'fft', points: mixer.pick(16, 32), butterflies: mixer.pick(1, 2), width },
      },
    },
    { layouts: { corner: { kind: 'transpose', rows: 4, columns: 8, lanes: mixer.pick(2, 4), width } } },
    {
      arrays: { ping: array(), pong: array() },
      ...mixer.some(0.5, { exclusive: { accesses: ['ping', 'pong'] } }),
    },
    { banks: { word: '2 B', sections } },
  );
  Object.assign(mixer.pick(...Object.values(mixer.spec.cores)), local);
}

function addBarriers(mixer) {
  const cores = Object.keys(mixer.spec.cores);
  const barrier = () => ({
    cores: mixer.sample(cores, mixer.between(2, 4)),
    scheme: mixer.pick('all-to-all', 'master-slave', 'broadcast'),
  });
  mixer.spec.barriers = { step: barrier(), ...mixer.some(0.3, { done: barrier() }) };
}

function addSharedMemory(mixer) {
  const nodes = mixer.sample(Object.keys(mixer.spec.cores), mixer.pick(1, 2, 2, 3));
  const settings = { shared: '2 KiB', page: '512 B', control_store: 32, id_width: 1, burst: 2 };
  mixer.spec.shared_memory = {
    nodes,
    size: '8 KiB',
    bandwidth: mixer.rate(10),
    ...mixer.some(0.3, settings),
  };
}

function addSpares(mixer, method) {
  const { stack, network } = mixer.spec;
  stack.layers ??= 2;
  mixer.features.add('layers');
  const mayReroute = mixer.takesIfAble('route sets');
  stack.spare_vertical_links = mixer.between(mayReroute ? 0 : 1, 2);
  if (mayReroute) stack.reroutes = mixer.between(stack.spare_vertical_links > 0 ? 0 : 1, 2);
  Object.assign(stack, mixer.some(0.25, { spare_share: 0.5 }));
  if (mayReroute && method === 'mesh' && mixer.chance(0.4)) network.spare_core_links = 'greedy';
  if (!stack.reroutes && !network.spare_core_links) mixer.features.delete('route sets');
}

function addArbitration(mixer) {
  const policy = mixer.pick(...POLICIES);
  const marks = mixer.has('accesses') ? { late_responses: true, idle_banks: true } : {};
  const settings = policy === 'priority' ? { router_cycles: 3, starvation_guard: 40, ...marks } : {};
  mixer.spec.network.arbitration = { policy, ...mixer.some(0.4, { age_bits: 10, ...settings }) };
}

/** A ring of routers, which goes one way or both. */
function ringOf(mixer) {
  const cores = Object.keys(mixer.spec.cores);
  const routers = cores.slice(0, mixer.between(2, 4)).map((_, index) => `r${index}`);
  const at = (index) => routers[index % routers.length];
  const isTwoWay = routers.length > 2 && mixer.chance(0.5);
  const links = [
    ...cores.map((from, index) => ({ from, to: at(index), both_ways: true })),
    ...routers.map((from, index) => ({ from, to: at(index + 1), both_ways: isTwoWay })),
  ];
  return { routers, links };
}

function topologyOf(mixer, method) {
  if (method === 'manual') return { method, ...ringOf(mixer) };
  if (method === 'constraint-driven') return { method, lower_bound: false };
  if (method !== 'mesh') return method;
  return { method, ...mixer.some(0.3, { prune: true, routing: mixer.pick('west-first', 'odd-even') }) };
}

function addTraffic(mixer) {
  if (mixer.takes('accesses', 0.14)) addAccesses(mixer);
  if (mixer.takes('buses', 0.16)) addBuses(mixer);
  if (mixer.takes('named streams', 0.12)) addNamedStreams(mixer);
  if (mixer.spec.flows.length === 0) addPlainStreams(mixer, mixer.between(3, 7));
  else if (mixer.chance(0.3)) addPlainStreams(mixer, 2);
}

function addSettings(mixer) {
  const { spec } = mixer;
  spec.target = mixer.pick('generic', 'generic', 'ice40', 'ecp5', 'xilinx7', 'asic');
  spec.objective = mixer.pick('power', 'area', 'latency');
  spec.reset = { active: mixer.pick('low', 'high'), synchronous: mixer.chance(0.6) };
  const network = { hop_cycles: 2, virtual_channels: 2, buffer_depth: mixer.pick(4, 8, 32) };
  Object.assign(spec.network, mixer.some(0.15, network));
  const isShaped = ['mesh', 'crossbar', 'manual', 'small-world', 'cmp-aware'].some((name) => mixer.has(name));
  spec.network.max_router_ports = isShaped ? 16 : mixer.pick(3, 4, 8);
  if (mixer.has('layers')) Object.assign(spec.stack, mixer.some(0.15, { error_detection: true }));
}

/** Takes back the single keys that the manual says are refused with other features. */
function avoidRefusals(mixer) {
  const { flows, stack } = mixer.spec;
  if (mixer.has('arbitration')) for (const flow of flows) delete flow.priority;
  if (mixer.has('shared memory')) delete stack.error_detection;
}

/** A spec as data, and the names of the features in it. */
export function mixedSpec(random) {
  const mixer = new Mixer(random);
  const method = mixer.pick(...TOPOLOGIES);
  mixer.features.add(method);
  if (mixer.takes('layers', 0.35)) mixer.spec.stack.layers = mixer.between(2, 3);
  addTraffic(mixer);
  if (mixer.takes('memory subsystem', 0.08)) addSubsystem(mixer);
  if (mixer.takes('local memory', 0.08)) addLocalMemory(mixer);
  if (mixer.takes('spares', 0.22)) addSpares(mixer, method);
  if (mixer.takes('barriers', 0.15)) addBarriers(mixer);
  if (mixer.takes('arbitration', mixer.has('accesses') ? 0.6 : 0.2)) addArbitration(mixer);
  addSettings(mixer);
  mixer.spec.network.topology = topologyOf(mixer, method);
  if (mixer.takes('shared memory', 0.05)) addSharedMemory(mixer);
  for (const { dram } of Object.values(mixer.spec.cores))
    if (dram && mixer.takes('DRAM clock', 0.5)) dram.clock = mixer.furtherClock();
  if (!mixer.isBold) avoidRefusals(mixer);
  return { spec: mixer.spec, features: [...mixer.features, mixer.spec.target] };
}
