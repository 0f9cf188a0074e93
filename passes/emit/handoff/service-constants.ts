import { accesses, barriers, type Design, rtl, sharedMemory, wording } from '../../../compiler/index.js';
import type { Group } from './constants.js';

// The constants of arbitration, accesses, barriers and the shared memory. Their names lack the top's.

const NUMBER_BITS = 32;

type Named = [name: string, value: number];

function numbers(comment: string, named: Named[], width = NUMBER_BITS): Group {
  return {
    comment: wording.commentLines(comment),
    width,
    constants: named.map(([name, value]) => ({ name, value })),
  };
}

function addresses(comment: string, named: Named[]): Group {
  return {
    ...numbers(comment, []),
    isHexadecimal: true,
    constants: named.map(([name, value]) => ({ name, value: value.toString(16).padStart(8, '0') })),
  };
}

export function serviceGroups(design: Design): Group[] {
  return [...ageGroups(design), ...accessGroups(design), ...barrierGroups(design), ...sharedGroups(design)];
}

function ageGroups({ arbitration }: Design): Group[] {
  if (!arbitration) return [];
  return [numbers('The width of an age.', [['age_bits', arbitration.ageBits]])];
}

function accessGroups(design: Design): Group[] {
  const system = design.accesses && accesses.accessSystemOf(design);
  if (!system) return [];
  const sizes = numbers('The words of a line, the tags of a requester, and the lines of each memory.', [
    ['line_words', system.lineWords],
    ['outstanding', system.outstanding],
    ...system.memories.map(({ core, plan }): Named => [`lines_${core}`, 2 ** plan.lineBits]),
  ]);
  const choices = system.requesters.map(({ core, memories }) =>
    numbers(
      `What core ${core} puts on its request_memory.`,
      memories.map((memory, index) => [`memory_${core}_to_${memory.core}`, index]),
      Math.max(1, rtl.bitsFor(memories.length)),
    ),
  );
  return [sizes, ...choices];
}

function barrierGroups(design: Design): Group[] {
  return (design.barriers ?? []).map((barrier) =>
    numbers(`Barrier ${barrier.name}: its cores, and its cycles in an idle network.`, [
      [`barrier_${barrier.name}_cores`, barrier.members.length],
      [`barrier_${barrier.name}_cycles`, barriers.completionCycles(design, barrier)],
    ]),
  );
}

function sharedGroups({ sharedMemory: memory }: Design): Group[] {
  if (!memory) return [];
  const layout = new sharedMemory.Layout(memory);
  const commands = memory.microprogram?.commands ?? [];
  return [
    numbers(
      'The number of each node of the shared memory.',
      memory.nodes.map((core, node) => [`dsm_node_${core}`, node]),
    ),
    addresses("Where a node's private data and its own shared part start, after reset.", [
      ['dsm_data_start', 4 * layout.dataStart],
      ['dsm_first_base', 4 * layout.firstBase],
    ]),
    addresses(
      'Where every node finds the shared part of each, after reset.',
      memory.nodes.map((core, node) => [`dsm_shared_${core}`, layout.sharedAddress(node)]),
    ),
    addresses(
      'What is added to an address to choose a command.',
      commands.map(({ name, window }) => [`dsm_command_${name}`, window * 2 ** sharedMemory.WINDOW_SHIFT]),
    ),
    numbers(
      "The bits of a node's dsm_events.",
      sharedMemory.EVENTS.map((event, index) => [`dsm_event_${event}`, index]),
    ),
  ];
}
