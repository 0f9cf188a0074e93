import {
  byName,
  type Core,
  combinedLoad,
  type Design,
  defineTopology,
  type Flow,
  geometry,
  groupBy,
  type Link,
  lookUp,
  maxOf,
  NameScope,
  NetworkBuilder,
  NocsmithError,
  type PassContext,
  rtl,
  sumOf,
  wording,
  z,
} from '../../../compiler/index.js';
import { TaskSchedule } from './schedule.js';
import { WIDEST_LINK, WidthSearch } from './widths.js';

/** Placement moves cores a little and sends a vertical link by way of its vias, which may add a stage. */
const ROUTE_STRETCH = 1.25;

const options = z.strictObject({
  width_step: z
    .literal([1, 2, 4, 8, 16, 32])
    .default(1)
    .describe('Widths are multiples of this many bits; 8 gives whole bytes.'),
  trim: z
    .enum(['all', 'first'])
    .default('all')
    .describe('`first`, as published, stops trimming at the first link that cannot be narrowed.'),
});
type Options = z.output<typeof options>;

/** The flows with the same source and destinations, which share their ports and links. */
interface Connection {
  flows: Flow[];
  cores: Core[];
  lengthUm: number;
}

function synthesise(context: PassContext, settings: Options): void {
  const { design } = context;
  const cores = byName(design.cores);
  const groups = groupBy(design.flows, ({ from, to }) => [from, ...to].join('\n'));
  const connections = Array.from(groups.values(), (flows): Connection => {
    const ends = [flows[0].from, ...flows[0].to].map((name) => lookUp(cores, name));
    const centres = ends.map((core) => geometry.centreOf(geometry.rectOf(core)));
    return {
      flows,
      cores: ends,
      lengthUm: maxOf(centres, (centre) => geometry.manhattan(centres[0], centre)),
    };
  });
  const widths = chooseWidths(context, connections, settings);
  context.measure(
    'wireLengthUm',
    sumOf(connections.entries(), ([index, { lengthUm }]) => widths[index] * lengthUm),
    'estimated',
  );

  const builder = new NetworkBuilder(design);
  const active = new Set(connections.flatMap((connection) => connection.cores));
  const portNames = NameScope.stems();
  for (const core of design.cores) {
    if (active.has(core)) core.ports = [];
    for (const { name } of core.ports) portNames.claim(name);
  }
  for (const [index, connection] of connections.entries())
    connect(builder, portNames, connection, widths[index]);
}

function chooseWidths(context: PassContext, connections: Connection[], settings: Options): number[] {
  const { design, spec, costs } = context;
  const schedule = new TaskSchedule(spec.tasks, design.clockHz, (from, to) => {
    const link = connections.findIndex(
      ({ cores }) => cores.length === 2 && cores[0].name === from && cores[1].name === to,
    );
    const { lengthUm, cores } = connections[link];
    const layersCrossed = Math.abs(cores[0].layer - cores[1].layer);
    return {
      link,
      latency: costs.stages({ lengthUm: ROUTE_STRETCH * lengthUm, layersCrossed, widthBits: 1 }),
    };
  });
  refuseImpossibleDeadlines(design, schedule, connections.length);
  const floors = connections.map(
    ({ flows }) => combinedLoad(flows) / design.clockHz / spec.network.max_link_load,
  );
  const lengths = connections.map(({ lengthUm }) => lengthUm);
  const widths = new WidthSearch({ schedule, lengths, floors, step: settings.width_step }).trim(
    settings.trim === 'all',
  );
  const { ends } = schedule.simulate(widths);
  const slacks = Array.from(ends, ([{ deadline }, end]) => deadline - end).filter(Number.isFinite);
  if (slacks.length > 0) context.measure('leastSlackCycles', Math.min(...slacks), 'simulated');
  return widths;
}

function refuseImpossibleDeadlines({ clockHz }: Design, schedule: TaskSchedule, links: number): void {
  const { late, ends } = schedule.simulate(new Array(links).fill(WIDEST_LINK));
  const time = (cycles: number): string => wording.formatQuantity(cycles / clockHz, 'time');
  const problems = late.map((operation) => ({
    code: 'limit/deadline',
    message: `task ${operation.task} ends at ${time(lookUp(ends, operation))} even with ${WIDEST_LINK}-bit links, but its deadline is ${time(operation.deadline)}`,
    remedy: 'move the deadline, shorten the tasks before it, or raise the clock',
    path: ['tasks', operation.task, 'deadline'],
  }));
  if (problems.length > 0) throw new NocsmithError('unmet', problems);
}

/** Gives each core of the connection a port of its width. Only a multicast needs routers, to fork in. */
function connect(
  builder: NetworkBuilder,
  portNames: NameScope,
  { flows, cores }: Connection,
  dataBits: number,
): void {
  const [source, ...sinks] = cores;
  const tagBits = Math.max(1, rtl.bitsFor(flows.length));
  const addPort = (core: Core, wanted: string): string => {
    const name = portNames.claim(wanted);
    core.ports.push({
      name,
      protocol: 'axis',
      dataBits,
      destBits: core === source ? tagBits : 1,
      idBits: core === source ? 1 : tagBits,
    });
    return name;
  };
  const ports = {
    from: addPort(source, `${source.name}_to_${sinks.map(({ name }) => name).join('_and_')}`),
    to: sinks.map((sink) => addPort(sink, `${sink.name}_from_${source.name}`)),
  };
  const branch = (from: string, ends: Core[]): Link[] => {
    const to =
      ends.length === 1
        ? ends[0].name
        : builder.addRouter({ name: `fork_${source.name}`, layer: source.layer }).name;
    const link = Object.assign(builder.addLink(from, to), {
      widthBits: dataBits,
      laneBits: dataBits,
      pinned: { widthBits: dataBits },
    });
    const parts = groupBy(ends.keys(), (index) => index % builder.mostPorts).values();
    return ends.length === 1
      ? [link]
      : [
          link,
          ...[...parts].flatMap((part) =>
            branch(
              to,
              part.map((index) => ends[index]),
            ),
          ),
        ];
  };
  const links = branch(source.name, sinks);
  for (const [index, flow] of flows.entries()) {
    Object.assign(flow, { ports, tdest: index, tid: sinks.map(() => index) });
    builder.proposeRoute(flow, links);
  }
}

export const pointToPoint = defineTopology({
  name: 'point-to-point',
  description:
    'A link and a pair of ports for each pair of cores that talk, as narrow as deadlines and bandwidth allow',
  options: () => options,
  run: synthesise,
});
