import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { splitEnd } from '../spec/flow-ends.js';
import type { Spec } from '../spec/schema.js';
import { HEADER_BITS } from './packets.js';

const MOST_PROBLEMS = 5;

function conflict(path: SpecPath, message: string, remedy: string): Problem {
  return { code: 'spec/conflict', message, remedy, path };
}

/** What the schema cannot see: how the flows of accesses fit the cores and the rest of the spec. */
export function accessProblems(spec: Spec): Problem[] {
  const isUsed = spec.flows.some(({ access }) => access !== undefined);
  const problems = [
    ...memoryProblems(spec),
    ...(isUsed ? [...flowProblems(spec), ...companyProblems(spec)] : []),
    ...markProblems(spec, isUsed),
  ];
  return problems.slice(0, MOST_PROBLEMS);
}

function* memoryProblems({ cores, flows }: Spec): Iterable<Problem> {
  const accessed = new Set(flows.flatMap(({ access, to }) => (access ? to : [])));
  for (const [core, { dram, ram }] of Object.entries(cores)) {
    if (dram && ram) yield conflict(['cores', core, 'ram'], 'a core is either a DRAM or a RAM', 'remove one');
    else if ((dram || ram) && !accessed.has(core))
      yield conflict(
        ['cores', core, dram ? 'dram' : 'ram'],
        `no core accesses the memory ${core}`,
        'add a flow with access to it, or remove it',
      );
  }
}

function* flowProblems({ cores, flows }: Spec): Iterable<Problem> {
  const coreAt = (end: string): string => splitEnd(end, (name) => Object.hasOwn(cores, name)).core;
  const isMemory = (core: string): boolean => Boolean(cores[core].dram ?? cores[core].ram);
  const involved = new Set(
    flows.flatMap(({ access, from, to }) => (access ? [from, ...to].map(coreAt) : [])),
  );
  const pairs = new Set<string>();
  for (const [index, flow] of flows.entries()) {
    const [from, ...to] = [flow.from, ...flow.to].map(coreAt);
    const path = ['flows', index];
    const taken = [from, ...to].find((core) => involved.has(core));
    if (!flow.access) {
      if (taken !== undefined)
        yield conflict(
          path,
          `the port of ${taken} carries accesses, and nothing else`,
          'give this flow a core of its own',
        );
    } else if (to.length > 1)
      yield conflict([...path, 'to'], 'an access goes to one memory', 'write one flow for each');
    else if (!isMemory(to[0]))
      yield conflict([...path, 'to'], `${to[0]} is no memory`, 'give that core a dram or a ram');
    else if (isMemory(from))
      yield conflict(
        [...path, 'from'],
        `${from} is a memory, which makes no accesses`,
        'split that core in two',
      );
    else if (pairs.has(`${from}\n${to}`))
      yield conflict(path, `${from} accesses ${to} already`, 'make them one flow');
    pairs.add(`${from}\n${to}`);
  }
  for (const core of involved) {
    if (cores[core].ports || cores[core].memory?.controller)
      yield conflict(
        ['cores', core],
        `${core} takes part in accesses, so it has no other ports`,
        'give those to a core of their own',
      );
  }
}

function* companyProblems(spec: Spec): Iterable<Problem> {
  const { data_width: width = HEADER_BITS } = spec.network;
  if (width < HEADER_BITS || !Number.isInteger(Math.log2(width)))
    yield conflict(
      ['network', 'data_width'],
      `accesses need a width that is a power of two, of at least ${HEADER_BITS} bits`,
      'change it, or leave it out',
    );
  yield* systemConflicts(spec, 'accesses');
}

/** What cannot go with a `feature` that builds a system of requests and replies around the network. */
export function* systemConflicts({ network, stack, cores, tasks }: Spec, feature: string): Iterable<Problem> {
  const spares = 'the routes that take over after a failure do not keep requests and replies apart';
  const hasClockedPorts = Object.values(cores).some(({ ports = {} }) =>
    Object.values(ports).some(({ clock }) => clock !== undefined),
  );
  const refused: [boolean, SpecPath, string][] = [
    [stack.spare_vertical_links > 0, ['stack', 'spare_vertical_links'], spares],
    [stack.reroutes > 0, ['stack', 'reroutes'], spares],
    [network.spare_core_links !== 'none', ['network', 'spare_core_links'], spares],
    [hasClockedPorts, ['clocks'], "in the system around the network, all ports are on the network's clock"],
    [Object.keys(tasks).length > 0, ['tasks'], 'their transfers would share the ports'],
    [
      network.topology.method === 'point-to-point',
      ['network', 'topology'],
      'point-to-point gives a core a port for each link',
    ],
  ];
  for (const [isAsked, path, reason] of refused)
    if (isAsked)
      yield conflict(
        path,
        `${path.join('.')} cannot go with ${feature}: ${reason}`,
        'remove the one or the other',
      );
}

function* markProblems({ network, cores }: Spec, isUsed: boolean): Iterable<Problem> {
  const { late_responses, idle_banks } = network.arbitration;
  const path = ['network', 'arbitration'];
  if (late_responses && !isUsed)
    yield conflict(
      [...path, 'late_responses'],
      'there are no replies to mark',
      'add flows with access, or remove it',
    );
  if (idle_banks && !Object.values(cores).some(({ dram }) => dram))
    yield conflict(
      [...path, 'idle_banks'],
      'there are no banks to watch',
      'add a core with a dram, or remove it',
    );
}
