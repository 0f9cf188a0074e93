import { entryOf, NocsmithError, type Spec, wording } from '../../../compiler/index.js';

/** Computing a task, or a transfer between two cores, which takes both of them. Times are in cycles. */
export interface Operation {
  task: string;
  /** What the cores involved do just before. */
  after: Operation[];
  cycles: number;
  deadline: number;
  transfer?: { link: number; bits: number; to: string };
}

export interface Timing {
  starts: Map<Operation, number>;
  ends: Map<Operation, number>;
  /** The tasks that miss their deadlines, and by how much in all. */
  late: Operation[];
  lateness: number;
}

/** Transfers are rendezvous: a sender stalls until its receiver is ready, and its core's next task waits too. */
export class TaskSchedule {
  /** Each after all that it waits for. */
  readonly operations: Operation[];

  /** `linkOf` numbers the link between two cores, and gives the cycles that a beat takes along it. */
  constructor(
    tasks: Spec['tasks'],
    clockHz: number,
    linkOf: (from: string, to: string) => { link: number; latency: number },
  ) {
    const entries = Object.entries(tasks);
    const transfers = entries.flatMap(([task, { core, sends }]) =>
      sends.flatMap(({ to, volume }): Operation | [] => {
        if (tasks[to].core === core) return [];
        const { link, latency } = linkOf(core, tasks[to].core);
        return { task, after: [], cycles: latency, deadline: Infinity, transfer: { link, bits: volume, to } };
      }),
    );
    const byCore = new Map<string, Operation[]>();
    const computing = new Map<string, Operation>();
    for (const [task, { core, time, deadline = Infinity }] of entries) {
      const own = entryOf(computing, task, () => ({
        task,
        after: [],
        cycles: time * clockHz,
        deadline: deadline * clockHz,
      }));
      entryOf(byCore, core, () => []).push(
        ...transfers.filter(({ transfer }) => transfer?.to === task),
        own,
        ...transfers.filter((other) => other.task === task),
      );
    }
    for (const sequence of byCore.values()) {
      for (const [index, operation] of sequence.slice(1).entries()) operation.after.push(sequence[index]);
    }
    // Data that stays within a core takes no time, but must still be made before it is used.
    for (const [task, { sends }] of entries) {
      for (const { to } of sends) computing.get(to)?.after.push(...[computing.get(task) ?? []].flat());
    }
    this.operations = inOrder([...byCore.values()].flat());
  }

  /** A width of Infinity makes a link's transfers take only its latency. */
  simulate(widths: number[]): Timing {
    const timing: Timing = { starts: new Map(), ends: new Map(), late: [], lateness: 0 };
    for (const operation of this.operations) {
      const { after, cycles, deadline, transfer } = operation;
      const start = Math.max(0, ...after.map((earlier) => timing.ends.get(earlier) ?? 0));
      const end = start + cycles + (transfer ? Math.ceil(transfer.bits / widths[transfer.link]) : 0);
      timing.starts.set(operation, start);
      timing.ends.set(operation, end);
      if (end <= deadline * (1 + 1e-12)) continue;
      timing.late.push(operation);
      timing.lateness += end - deadline;
    }
    return timing;
  }

  /** The links on the way back from each late task, through whatever it last waited for. */
  criticalLinks({ starts, ends, late }: Timing): Set<number> {
    const critical = new Set(late);
    for (const operation of critical) {
      for (const earlier of operation.after.filter((other) => ends.get(other) === starts.get(operation)))
        critical.add(earlier);
    }
    return new Set([...critical].flatMap(({ transfer }) => transfer?.link ?? []));
  }
}

function inOrder(operations: Operation[]): Operation[] {
  const done = new Set<Operation>();
  const visit = (operation: Operation, trail: Operation[]): void => {
    if (done.has(operation)) return;
    if (trail.includes(operation)) {
      const tasks = [...new Set(trail.slice(trail.indexOf(operation)).map(({ task }) => task))];
      throw new NocsmithError('unmet', {
        code: 'limit/task-cycle',
        message: `these tasks wait for each other, so none can go on: ${wording.listOf(tasks)}`,
        remedy:
          'reorder the tasks: a core runs its own in the order of the spec, and a sender waits for its receiver',
        path: ['tasks', tasks[0]],
      });
    }
    for (const earlier of operation.after) visit(earlier, [...trail, operation]);
    done.add(operation);
  };
  for (const operation of operations) visit(operation, []);
  return [...done];
}
