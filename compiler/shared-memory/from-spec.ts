import { systemConflicts } from '../accesses/checks.js';
import type { Flow } from '../design/types.js';
import { failIfAny, type Problem } from '../diagnostics/problem.js';
import type { PortSpec } from '../spec/port-schema.js';
import type { Spec } from '../spec/schema.js';
import { formatSize } from '../text/addresses.js';
import { Layout, WORD_BITS } from './layout.js';
import type { SharedMemory } from './types.js';

type Written = NonNullable<Spec['shared_memory']>;

export const EXCHANGES = ['request', 'reply'] as const;
const KEY = 'shared_memory';

/** The stream port that a node has for its requests and for those to it, or for the replies. */
export function portKeyOf(exchange: NonNullable<Flow['exchange']>): string {
  return `dsm_${exchange}`;
}

function planOf(written: Written): SharedMemory {
  const { nodes, size, shared = size / 2, page, spare_pages, program_room, id_width } = written;
  return {
    nodes,
    bytes: size,
    sharedBytes: shared,
    pageBytes: page,
    sparePages: spare_pages,
    programRoom: program_room,
    storeRoom: written.control_store,
    idBits: id_width,
  };
}

export function sharedMemoryOf(spec: Spec, clockHz: number): SharedMemory | undefined {
  if (!spec.shared_memory) return undefined;
  const memory = planOf(spec.shared_memory);
  failIfAny('input', [...sizeProblems(memory).slice(0, 1), ...companyProblems(spec, memory)]);
  failIfAny('unmet', overloads(spec.shared_memory, clockHz));
  return memory;
}

/** Half of the accesses are reads: a burst goes one way, and a single beat the other. */
function meanBeatsOf({ burst }: Written): number {
  return (1 + burst) / 2;
}

/** At each of a node's ports. */
function beatsPerSecondOf(written: Written): number {
  return (written.bandwidth / WORD_BITS / written.burst) * meanBeatsOf(written);
}

function overloads(written: Written, clockHz: number): Problem[] {
  const load = beatsPerSecondOf(written) / clockHz;
  if (load <= 1 || written.nodes.length === 1) return [];
  return [
    {
      code: 'limit/port-bandwidth',
      message: `at this bandwidth a node's ports, which move a word a cycle, would be busy ${Math.ceil(100 * load)}% of the time`,
      remedy: 'lower it, or raise the clock or shared_memory.burst',
      path: [KEY, 'bandwidth'],
    },
  ];
}

function conflicts(
  candidates: [isWrong: boolean, path: string[], message: string, remedy: string][],
): Problem[] {
  return candidates
    .filter(([isWrong]) => isWrong)
    .map(([, path, message, remedy]) => ({ code: 'spec/conflict', message, remedy, path }));
}

export function sizeProblems(memory: SharedMemory): Problem[] {
  const { bytes, sharedBytes, pageBytes, programRoom, storeRoom } = memory;
  const { dataStart, pages } = new Layout(memory);
  return conflicts([
    [
      sharedBytes > bytes / 2,
      [KEY, 'shared'],
      'at most half of a local memory can start out shared',
      'lower it; a program can share more by lowering its boundary',
    ],
    [pageBytes > sharedBytes, [KEY, 'page'], 'a page is larger than the shared part of a node', 'lower it'],
    [
      storeRoom > programRoom,
      [KEY, 'control_store'],
      'the control store is larger than the room for the microprogram',
      'lower it, or raise program_room',
    ],
    [
      4 * dataStart > bytes / 2,
      [KEY, 'size'],
      `the microprogram and a table of ${pages} pages take ${formatSize(BigInt(4 * dataStart))}, over half of a local memory`,
      'raise size or page, or lower shared or program_room',
    ],
  ]);
}

function companyProblems(spec: Spec, { nodes }: SharedMemory): Problem[] {
  const taken = nodes.flatMap((core) =>
    EXCHANGES.map(portKeyOf).flatMap((key) =>
      conflicts([
        [
          Object.hasOwn(spec.cores[core].ports ?? {}, key),
          ['cores', core, 'ports', key],
          `the port ${key} of core ${core} is one that its shared memory takes`,
          'rename this one',
        ],
      ]),
    ),
  );
  const features = conflicts([
    [
      spec.flows.some(({ access }) => access !== undefined),
      [KEY],
      'flows with access cannot go with shared_memory: each builds the system around the network',
      'reach those memories through AXI ports, with read and write',
    ],
    [
      spec.stack.error_detection === true,
      ['stack', 'error_detection'],
      'stack.error_detection cannot go with shared_memory: checked links are built for one port to a core',
      'remove the one or the other',
    ],
  ]);
  return [...taken, ...features, ...systemConflicts(spec, KEY)];
}

/** The ports that the compiler adds to a core. A lone node needs no network. */
export function nodePortsOf({ shared_memory: written }: Spec, core: string): [string, PortSpec][] {
  if (!written?.nodes.includes(core) || written.nodes.length === 1) return [];
  const layout = new Layout(planOf(written));
  return EXCHANGES.map((exchange) => [
    portKeyOf(exchange),
    { protocol: 'axis', width: layout[exchange].width },
  ]);
}

/**
 * The spec, with a flow of requests and one of replies from each node to each other. They are in the order of the
 * nodes, so at a node `tdest` and `tid` number the others in that order.
 */
export function withNodeFlows(spec: Spec): Spec {
  if (!spec.shared_memory) return spec;
  const { nodes } = spec.shared_memory;
  const layout = new Layout(planOf(spec.shared_memory));
  const pairs = nodes.flatMap((from) => nodes.filter((to) => to !== from).map((to) => [from, to]));
  const beats = meanBeatsOf(spec.shared_memory);
  const beatsPerSecond = beatsPerSecondOf(spec.shared_memory) / (nodes.length - 1);
  const flows = EXCHANGES.flatMap((exchange) =>
    pairs.map(([from, to]) => ({
      from: `${from}.${portKeyOf(exchange)}`,
      to: [`${to}.${portKeyOf(exchange)}`],
      bandwidth: beatsPerSecond * layout[exchange].width,
      packet_beats: Math.ceil(beats),
      exchange,
    })),
  );
  return { ...spec, flows: [...spec.flows, ...flows] };
}
