import {
  type Arbitration,
  accesses,
  barriers,
  type Design,
  sharedMemory,
  wording,
} from '../../compiler/index.js';

// The report's tables for arbitration, accesses, barriers and the shared memory.

const { counted, formatAddress, formatSize } = wording;

interface Table {
  title: string;
  note: string;
  columns: string[];
  rows: (string | number)[][];
}

export function serviceTables(design: Design): Table[] {
  return [arbitrationTable, accessTable, barrierTable, sharedTable].flatMap((table) => table(design) ?? []);
}

function systemNote({ top }: Design): string {
  return `The top with their controllers is ${top}_system, in system/. This report's area and power leave those out.`;
}

function priorityRows({ guardCycles, routerCycles, bypassCycles }: Arbitration): Table['rows'] {
  return [
    ['Starvation guard', guardCycles === undefined ? 'none' : counted(guardCycles, 'cycle')],
    ['Cycles in a router', `${routerCycles}, or ${bypassCycles} if urgent`],
  ];
}

function arbitrationTable({ arbitration }: Design): Table | undefined {
  if (!arbitration) return undefined;
  const { policy, ageBits, lookAhead } = arbitration;
  return {
    title: 'Arbitration',
    note: 'Every beat carries its age.',
    columns: ['Setting', 'Value'],
    rows: [
      ['Policy', policy],
      ['Age', counted(ageBits, 'bit')],
      ...(policy === 'round-trip' ? [['Look-ahead', counted(lookAhead, 'router')]] : []),
      ...(policy === 'priority' ? priorityRows(arbitration) : []),
    ],
  };
}

function describeMemory({ plan, clock }: accesses.MemoryStation): string {
  if (plan.kind !== 'dram') return 'on-chip RAM';
  const { tRcd, cl, tRp } = plan.timing;
  return `DRAM of ${counted(plan.banks, 'bank')}, with CL ${cl}, tRCD ${tRcd} and tRP ${tRp} cycles${clock ? ` of clock ${clock.name}` : ''}`;
}

function accessTable(design: Design): Table | undefined {
  const system = design.accesses && accesses.accessSystemOf(design);
  if (!system) return undefined;
  const { lineWords, outstanding, memories, dataBits } = system;
  const lineBytes = (lineWords * dataBits) / 8;
  return {
    title: 'Accesses',
    note: `A line has ${lineBytes} B, and a requester has ${counted(outstanding, 'tag')}. ${systemNote(design)}`,
    columns: ['Memory', 'Is', 'Size', 'Policy', 'Queue', 'Requesters'],
    rows: memories.map((station) => {
      const { core, plan, flows } = station;
      return [
        core,
        describeMemory(station),
        formatSize(BigInt(lineBytes * 2 ** plan.lineBits)),
        plan.kind === 'dram' ? plan.policy : 'in order',
        plan.queue,
        flows.map(({ to }) => to[0]).join(', '),
      ];
    }),
  };
}

function barrierTable(design: Design): Table | undefined {
  if (!design.barriers?.length) return undefined;
  return {
    title: 'Barriers',
    note: 'The cycles are exact, for cores that arrive together in an idle network.',
    columns: ['Barrier', 'Scheme', "Master's router", 'Cycles', 'Cores'],
    rows: design.barriers.map((barrier) => [
      barrier.name,
      barrier.scheme,
      barrier.master ?? '',
      barriers.completionCycles(design, barrier),
      barrier.members.map(({ core }) => core).join(', '),
    ]),
  };
}

function sharedTable(design: Design): Table | undefined {
  const memory = design.sharedMemory;
  if (!memory) return undefined;
  const layout = new sharedMemory.Layout(memory);
  const [size, page] = [memory.bytes, memory.pageBytes].map((bytes) => formatSize(BigInt(bytes)));
  const commands = memory.microprogram?.commands.map(({ name }) => name).join(', ');
  return {
    title: 'Shared memory',
    note: `Each node has ${size}, in pages of ${page}. The commands are ${commands}. ${systemNote(design)}`,
    columns: ['Node', 'Core', 'Shared from', 'To'],
    rows: memory.nodes.map((core, node) => [
      node,
      core,
      formatAddress(BigInt(layout.sharedAddress(node))),
      formatAddress(BigInt(layout.sharedAddress(node + 1) - 1)),
    ]),
  };
}
