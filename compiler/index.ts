// The public API. The built-in passes and targets use nothing else, so a plugin can do whatever they can.
// Only what comes from stable.ts is promised to stay; the rest is experimental.

export * as accesses from './accesses/index.js';
export * as memoryControllers from './accesses/memories.js';
export * as barriers from './barriers/index.js';
export { type Arbitration, isRanked } from './design/arbitration.js';
export { asBuilt } from './design/as-built.js';
export { clockFigure, clocksOf, missedLimits } from './design/budget.js';
export { type CheckedLink, type Controls, controlsOf } from './design/controls.js';
export { describeCycle } from './design/deadlock.js';
export { connectCores } from './design/elaborate.js';
export { addFigures, describeFigure, type Figures } from './design/figures.js';
export { type BufferAhead, Forecast, mostWaitAt } from './design/forecast.js';
export { twoSidedCores } from './design/forwarding.js';
export { type MapEntry, mapEntriesOf, portLabel } from './design/map-entries.js';
export { MEMORY_PORT, type MissTraffic } from './design/memory-ports.js';
export * as pins from './design/pins.js';
export type {
  Adapter,
  BusPort,
  Clock,
  Message,
  Packing,
  Port,
  Region,
  StreamPort,
  Transfer,
} from './design/port-types.js';
export { separateDirections } from './design/ports/directions.js';
export * as flits from './design/ports/flits.js';
export { PortSystem } from './design/ports/system.js';
export { splitChannels } from './design/split-channels.js';
export { designUnder, routeSetsOf, withStandbyFlows } from './design/standby.js';
export {
  combinedLoad,
  type Endpoint,
  endpointsOf,
  hopLimitOf,
  LANE_STREAK,
  type PortTraffic,
  shareLanes,
  trafficByPort,
  URGENT_STREAK,
} from './design/traffic.js';
export type { Life, RouteSet } from './design/types.js';
export { stressLeft } from './design/vias.js';
export * as wording from './diagnostics/public-wording.js';
export { type Implementation, type ImplementOptions, implementOutput } from './implement/index.js';
export { describeSize } from './memory/figures.js';
export * as memory from './memory/index.js';
export * as local from './memory/local/index.js';
export { defineMemoryComponent, type MemoryComponent } from './memory/plugin-components.js';
export { type MemoryShape, stageShape } from './models/cost-model.js';
export { DesignShapes } from './models/pricing.js';
export { type Fit, readFit } from './models/synthesis/fit.js';
export { estimateCircuit, fittedCosts, withTotalPower } from './models/synthesis/model.js';
export { technologyCostModel } from './models/technology/cost-model.js';
export { heatOf } from './models/thermal/design-heat.js';
export { HeatField } from './models/thermal/field.js';
export { refuseUnsound } from './pipeline/guards.js';
export type { TopologyChoice } from './pipeline/plugin.js';
export { renderCircuit, renderModule, renderModules } from './render/circuit.js';
export { renderPlot } from './render/plot.js';
export { renderTemplate } from './render/templates.js';
export { NameScope } from './rtl/names.js';
export type {
  Arrival,
  Departure,
  NetworkAdditions,
  QueueSite,
  RouterExtension,
  SwitchSite,
} from './rtl/router-extension.js';
export { benchOf } from './scenarios/bench.js';
export * as localParts from './scenarios/local/index.js';
export * as memoryUnits from './scenarios/memory/index.js';
export { designOfPart, type Part } from './scenarios/part.js';
export { renderTestbenches } from './scenarios/testbenches.js';
export { renderVectorDrivers, type VectorPart } from './scenarios/vector-bench.js';
export { type Annealable, anneal, roundsOf, typicalRise } from './search/anneal.js';
export { type FrontStanding, standingOf } from './search/compare-fronts.js';
export { evolve, type Species } from './search/genetic.js';
export {
  covers,
  dominates,
  type Objectives,
  ParetoArchive,
  ranksOf,
  type Scored,
  thinned,
} from './search/pareto.js';
export { solveProgram } from './search/solver.js';
export type { Task } from './search/workers.js';
export * as sharedMemory from './shared-memory/index.js';
export * as simulation from './simulate/index.js';
export { type FifoSpec, kernelsOf } from './spec/fifo-schema.js';
export * from './stable.js';
export { AcyclicGraph } from './support/acyclic-graph.js';
export {
  byName,
  connectedGroups,
  entryOf,
  firstIndexWhere,
  greatestCommonDivisor,
  groupBy,
  leastBy,
  maxOf,
  powerOfTwo,
} from './support/collections.js';
export { MinHeap } from './support/heap.js';
export { type TimingPlan, timingConstraints, timingPlan } from './target/constraints.js';
export * as yosys from './target/yosys.js';
export { SourceText } from './text/source.js';
