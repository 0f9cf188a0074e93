import { accessesOf, readsAges, withAccessFlows } from '../accesses/from-spec.js';
import type { Problem } from '../diagnostics/problem.js';
import { counted } from '../diagnostics/wording.js';
import { bitsFor } from '../rtl/expr.js';
import { topModuleName } from '../rtl/names.js';
import { sharedMemoryOf, withNodeFlows } from '../shared-memory/from-spec.js';
import type { Spec } from '../spec/schema.js';
import { lookUp } from '../support/collections.js';
import { formatQuantity } from '../text/units.js';
import { arbitrationOf, sideBitsOf } from './arbitration.js';
import { connect } from './connections.js';
import { DEFAULT_PACKET_BEATS } from './flow-bounds.js';
import { areaOf } from './geometry.js';
import { type MissTraffic, withMissFlows } from './memory-ports.js';
import { addPlainFlows } from './plain-flows.js';
import { packetise } from './ports/index.js';
import { trafficByPort } from './traffic.js';
import { type Core, DESIGN_FORMAT, type Design, type Shape } from './types.js';

const DEFAULT_AREA_UM2 = 1e6;
const DEFAULT_WATTS_PER_UM2 = 1e-7;

type CoreSpec = Spec['cores'][string];

/** Turns a spec into a design that holds its cores and flows, and no network yet. */
export function elaborate(
  spec: Spec,
  defaultClockHz: number,
  build: Design['build'],
  warn: (problem: Problem) => void,
): Design {
  const clockHz = spec.clock ?? defaultClockHz;
  const activeLow = spec.reset.active === 'low';
  const accesses = accessesOf(spec, clockHz);
  const arbitration = arbitrationOf(spec, readsAges(accesses));
  const design: Design = {
    format: DESIGN_FORMAT,
    name: spec.name,
    top: topModuleName(spec.name),
    target: spec.target,
    clockHz,
    clocks: undefined,
    dataBits: 0,
    sideBits: arbitration && sideBitsOf(arbitration),
    reset: { port: activeLow ? 'rst_n' : 'rst', activeLow, synchronous: spec.reset.synchronous },
    layers: spec.stack.layers,
    limits: {
      routerPorts: spec.network.max_router_ports,
      verticalLinks: spec.stack.max_vertical_links,
      oneWayVerticalLinks: spec.stack.one_way_vertical_links,
      outline: spec.floorplan.outline,
    },
    cores: coresOf(spec),
    routers: [],
    viaArrays: [],
    pads: Object.entries(spec.floorplan.pads).map(([name, { x, y }]) => ({ name, x, y })),
    links: [],
    flows: [],
    arbitration,
    accesses,
    sharedMemory: sharedMemoryOf(spec, clockHz),
    transfers: undefined,
    metrics: {},
    provenance: {},
    assumptions: [],
    origins: [],
    facts: [],
    extensions: {},
    build,
  };
  connectCores(design, spec).forEach(warn);
  design.assumptions = assumptionsOf(spec, design);
  return design;
}

/** Gives a design that has no network yet its ports and flows, with the cores' misses among them. Returns warnings. */
export function connectCores(
  design: Design,
  written: Spec,
  misses: ReadonlyMap<string, MissTraffic> = new Map(),
): Problem[] {
  const spec = withNodeFlows(withAccessFlows(written));
  const { ports, clocks, connections, warnings } = connect(withMissFlows(spec, misses));
  const transfers = connections.flatMap(({ transfer }) => transfer ?? []);
  design.clocks = clocks.length > 0 ? clocks : undefined;
  design.transfers = transfers.length > 0 ? transfers : undefined;
  for (const core of design.cores) core.ports = lookUp(ports, core.name);
  const hasNamedPorts = [...ports.values()].flat().some(({ key }) => key !== undefined);
  if (hasNamedPorts) packetise(design, connections, spec.network.data_width);
  else addPlainFlows(design, spec);
  for (const { port, sent, received } of trafficByPort(design)) {
    port.destBits = Math.max(1, bitsFor(sent.length));
    port.idBits = Math.max(1, bitsFor(received.length));
  }
  return warnings;
}

function coresOf(spec: Spec): Core[] {
  return Object.entries(spec.cores).map(([name, core]) => {
    const shape = shapeOf(core);
    return {
      name,
      layer: core.layer ?? 0,
      ports: [],
      shape,
      watts: core.power ?? areaOf(shape) * DEFAULT_WATTS_PER_UM2,
      pinned: { layer: core.layer, position: core.position },
    };
  });
}

function shapeOf({ width, height, rotate, area, max_aspect }: CoreSpec): Shape {
  if (width !== undefined && height !== undefined) return { kind: 'hard', width, height, rotate };
  return { kind: 'soft', area: area ?? DEFAULT_AREA_UM2, maxAspect: max_aspect };
}

function assumptionsOf(spec: Spec, { clockHz, dataBits, build, flows }: Design): Design['assumptions'] {
  const cores = Object.values(spec.cores);
  const unsized = cores.filter(({ area, width }) => area === undefined && width === undefined).length;
  const unpowered = cores.filter(({ power }) => power === undefined).length;
  const unframed = spec.flows.filter(
    ({ bandwidth, packet_beats }) => bandwidth && packet_beats === undefined,
  ).length;
  const unburst = spec.flows.filter(
    ({ bandwidth, access, burst }) => !bandwidth && !access && burst === undefined,
  ).length;
  const candidates: [boolean, string, string][] = [
    [spec.clock === undefined, 'clock', formatQuantity(clockHz, 'frequency')],
    [spec.network.data_width === undefined && !flows[0]?.flitBits, 'network.data_width', `${dataBits} bits`],
    [build.spec.technology === undefined, 'technology', spec.technology.name],
    [build.spec.thermal === undefined, 'thermal', 'air at 45 C, and a heat sink of 0.5 K/W'],
    [unsized > 0, 'cores.*.area', `1 mm2 for ${counted(unsized, 'core')}`],
    [unpowered > 0, 'cores.*.power', `100 mW per mm2 for ${counted(unpowered, 'core')}`],
    [unframed > 0, 'flows.*.packet_beats', `${DEFAULT_PACKET_BEATS} beats for ${counted(unframed, 'flow')}`],
    [
      unburst > 0,
      'flows.*.burst',
      `16 beats where they fit, and 1 at AXI4-Lite and APB, for ${counted(unburst, 'flow')}`,
    ],
  ];
  return candidates.filter(([applies]) => applies).map(([, key, value]) => ({ key, value }));
}
