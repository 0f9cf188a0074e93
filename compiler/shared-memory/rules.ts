import type { Design } from '../design/types.js';
import { repeatedNames } from '../design/verify/structure.js';
import { byName, groupBy } from '../support/collections.js';
import { EXCHANGES, portKeyOf, sizeProblems } from './from-spec.js';
import { Layout } from './layout.js';
import { VECTORS } from './microcode/format.js';
import type { SharedMemory } from './types.js';

/** One sentence for each reason why the controllers would not fit their memories or the network. */
export function* checkSharedMemory(design: Design): Iterable<string> {
  const memory = design.sharedMemory;
  if (!memory) return;
  const cores = byName(design.cores);
  const faults = [
    ...repeatedNames('nodes', memory.nodes),
    ...memory.nodes.filter((node) => !cores.has(node)).map((node) => `the node ${node} is no core`),
    ...sizeProblems(memory).map(({ message }) => message),
    ...checkMicroprogram(memory, design),
  ];
  yield* faults.length > 0 ? faults : [...checkPorts(memory, design), ...checkFlows(memory, design)];
}

function* checkMicroprogram(
  { microprogram, programRoom }: SharedMemory,
  { facts }: Design,
): Iterable<string> {
  if (!microprogram) {
    if (facts.includes('routing')) yield 'the shared memory has no microprogram';
    return;
  }
  const { length } = microprogram.instructions;
  if (length < VECTORS || length > programRoom)
    yield `the microprogram has ${length} microinstructions, and must have from ${VECTORS} to ${programRoom}`;
}

function* checkPorts(memory: SharedMemory, { cores }: Design): Iterable<string> {
  if (memory.nodes.length === 1) return;
  const layout = new Layout(memory);
  for (const { name, ports } of cores.filter((core) => memory.nodes.includes(core.name))) {
    for (const exchange of EXCHANGES) {
      const [key, { width }] = [portKeyOf(exchange), layout[exchange]];
      if (!ports.some((port) => port.key === key && port.dataBits === width))
        yield `the node ${name} needs a port ${key} of ${width} bits`;
    }
  }
}

/** The controllers take `tdest` and `tid` to number the other nodes, in their order. */
function* checkFlows({ nodes }: SharedMemory, { flows }: Design): Iterable<string> {
  const numbers = new Map(nodes.map((node, number) => [node, number]));
  const byExchange = groupBy(flows, ({ exchange }) => exchange);
  for (const exchange of EXCHANGES) {
    const own = byExchange.get(exchange) ?? [];
    const pairs = nodes.length * (nodes.length - 1);
    if (own.length !== pairs) yield `the nodes need ${pairs} ${exchange} flows, and have ${own.length}`;
    for (const { name, from, to, tdest, tid } of own) {
      const [sender, receiver] = [numbers.get(from), numbers.get(to[0])];
      if (sender === undefined || receiver === undefined) yield `flow ${name} does not join two nodes`;
      else if (tdest !== peerNumber(receiver, sender) || tid[0] !== peerNumber(sender, receiver))
        yield `the tdest and tid of flow ${name} do not follow the order of the nodes`;
    }
  }
}

function peerNumber(node: number, self: number): number {
  return node - Number(node > self);
}
