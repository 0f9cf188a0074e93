// Random arrays and accelerators, for the tests and the benchmark. `random` is the compiler's `Random`.

const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Each pair of `names`, with the given chance. */
export function randomPairs(random, names, chance) {
  const pairs = names.flatMap((first, place) => names.slice(place + 1).map((second) => [first, second]));
  return pairs.filter(() => random.next() < chance);
}

/** An array of the sizes and ports that accelerators have. */
function typicalArray(random) {
  return {
    depth: random.pick([256, 384, 512, 900, 1024, 2048, 3000, 4096]),
    width: random.pick([8, 16, 16, 24, 32, 32]),
    writers: { producer: random.pick([1, 1, 1, 2]) },
    writes: 'aligned',
    readers: { consumer: random.pick([1, 1, 2, 3, 4]) },
    reads: random.pick(['arbitrary', 'consecutive']),
  };
}

/** A core whose compatibility graph has each edge with the chance `density`, three in four of them for address space. */
export function randomGraphCore(random, count, density) {
  const names = range(count).map((index) => `a${index}`);
  const exclusive = { lifetimes: [], accesses: [] };
  for (const pair of randomPairs(random, names, density))
    exclusive[random.below(4) > 0 ? 'lifetimes' : 'accesses'].push(pair);
  return { arrays: Object.fromEntries(names.map((name) => [name, typicalArray(random)])), exclusive };
}

/** A small array with any of the features, at awkward sizes. */
function awkwardArray(random) {
  const users = (mostPorts) => {
    const processes = random.shuffled(['p', 'q', 'r']).slice(0, random.pick([1, 1, 2]));
    return Object.fromEntries(processes.map((process) => [process, 1 + random.below(mostPorts)]));
  };
  const writes = random.pick(['arbitrary', 'consecutive', 'aligned', 'aligned']);
  const writers = users(writes === 'arbitrary' ? 1 : 4);
  return {
    depth: random.pick([1, 2, 3, 5, 16, 31, 64, 100, 150]),
    width: random.pick([1, 3, 4, 8, 11, 20]),
    writers,
    writes,
    readers: users(4),
    reads: random.pick(['arbitrary', 'consecutive', 'aligned']),
    exclusive: Object.keys(writers).length > 1 ? Object.keys(writers) : [],
    half_duplex: random.below(3) === 0,
    persistent: random.below(5) === 0,
  };
}

/** Two cores of such arrays with promises of every kind, and a library of small modules. */
export function awkwardSpec(random) {
  const coreOf = () => {
    const arrays = Object.fromEntries(
      range(1 + random.below(3)).map((index) => [`a${index}`, awkwardArray(random)]),
    );
    const names = Object.keys(arrays);
    const processes = Object.values(arrays).flatMap(({ writers, readers }) =>
      Object.keys({ ...writers, ...readers }),
    );
    const exclusive = {
      processes: randomPairs(random, [...new Set(processes)], 0.4),
      lifetimes: randomPairs(random, names, 0.4),
      accesses: randomPairs(random, names, 0.5),
    };
    return { arrays, exclusive };
  };
  const moduleOf = (ports) => {
    const [depth, width] = [random.pick([2, 8, 32, 128]), random.pick([4, 8, 16, 24])];
    return { depth, width, ports, area: `${(depth * width + 200) * (ports === '1rw' ? 1 : 2)} um2` };
  };
  return {
    name: 'awkward',
    clock: '100 MHz',
    cores: { left: coreOf(), right: coreOf() },
    memory: {
      exclusive: { cores: ['left', 'right'] },
      library: { one: moduleOf('1rw'), two: moduleOf('1r1w'), both: moduleOf('2rw') },
    },
  };
}

/** The six shapes of the paper's block RAM of 16 Kib. */
export const PAPER_BLOCKS = Object.fromEntries(
  [32, 16, 8, 4, 2, 1].map((width) => [
    `bram_x${width}`,
    { depth: 16_384 / width, width, ports: '2rw', brams: 1 },
  ]),
);

/** The paper gives no areas, but says that a 4,096 x 32 SRAM is almost 20% smaller than two of half its depth. */
export const PAPER_SRAMS = {
  sram_2048: { depth: 2048, width: 32, ports: '2rw', area: '50000 um2' },
  sram_4096: { depth: 4096, width: 32, ports: '2rw', area: '81000 um2' },
};

/** A spec of one core. */
export function arraySpec(arrays, exclusive = {}, library = PAPER_BLOCKS) {
  return { name: 'plm', clock: '100 MHz', cores: { acc: { arrays, exclusive } }, memory: { library } };
}
