import type { Cost } from '../../design/types.js';
import { NocsmithError } from '../../diagnostics/problem.js';
import type { Spec } from '../../spec/schema.js';
import { formatQuantity } from '../../text/units.js';
import type { CostModel, LinkShape, RouterShape } from '../cost-model.js';
import { BufferOptimiser } from './buffering.js';
import { FIGURE_GROUPS, type Technology } from './schema.js';
import { sizeViaArray } from './via-array.js';
import type { Buffering } from './wire.js';

/** At the output of the flip-flop that drives a wire. */
const LAUNCH_SLEW_NS = 0.05;
const LEAST_REACH_UM = 50;
/** Bufferings are worked out at lengths this far apart, and interpolated. */
const LENGTH_STEP_UM = 250;

/** Prices a network with the wire, via and router models of the spec's technology profile. */
export function technologyCostModel(spec: Spec, clockHz: number): CostModel {
  const { technology, stack } = spec;
  const wires = new WireTable(spec, clockHz);
  const viaArray: CostModel['viaArray'] = (count) =>
    sizeViaArray(count, stack.max_height_variation, technology.via.pitch_um);
  return {
    origins: FIGURE_GROUPS.map((part) => {
      const { source, extrapolated } = technology[part];
      return { part: `${technology.name} ${part}`, source, extrapolated };
    }),
    router: (shape) => routerCost(technology, shape),
    link: (shape) => {
      const cost = wires.cost(shape);
      if (shape.layersCrossed > 0)
        cost.areaUm2 += shape.layersCrossed * viaArray(shape.widthBits).widthUm ** 2;
      return cost;
    },
    stages: (shape) => wires.segments(shape) - 1,
    viaArray,
  };
}

function routerCost(
  { router }: Technology,
  { inputs, outputs, crosspoints, bufferBeats, dataBits }: RouterShape,
): Cost {
  const [bufferUm2, crosspointUm2, portUm2] = router.area_um2;
  const areaUm2 =
    dataBits * (bufferBeats * bufferUm2 + crosspoints * crosspointUm2) + (inputs + outputs) * portUm2;
  const measured = router.table.find((row) => row.inputs === inputs && row.outputs === outputs);
  if (measured) {
    return {
      areaUm2,
      staticWatts: (measured.static_w * dataBits) / measured.data_bits,
      joulesPerBit: measured.pj_per_bit * 1e-12,
    };
  }
  const [bufferUw, crosspointUw, outputUw] = router.static_uw;
  const [portPj, crosspointPj] = router.pj_per_bit;
  return {
    areaUm2,
    staticWatts: 1e-6 * dataBits * (bufferBeats * bufferUw + crosspoints * crosspointUw + outputs * outputUw),
    joulesPerBit: 1e-12 * ((inputs + outputs) * portPj + crosspoints * crosspointPj),
  };
}

/** The cheapest wire that meets the clock, by length and number of vias, worked out as it is asked for. */
class WireTable {
  private readonly optimiser: BufferOptimiser;
  private readonly clockHz: number;
  private readonly budgetNs: number;
  private readonly reaches: number[] = [];
  private readonly bufferings: Buffering[][] = [];

  constructor({ technology, network }: Spec, clockHz: number) {
    this.optimiser = new BufferOptimiser(technology, network.wire_style);
    this.clockHz = clockHz;
    this.budgetNs = (network.wire_share * 1e9) / clockHz;
  }

  /** Stretches of equal length between registers. */
  segments({ lengthUm, layersCrossed }: LinkShape): number {
    return Math.max(1, Math.ceil(lengthUm / this.reach(layersCrossed)));
  }

  cost(shape: LinkShape): Cost {
    const segments = this.segments(shape);
    const cost = { areaUm2: 0, staticWatts: 0, joulesPerBit: 0 };
    this.add(cost, shape.lengthUm / segments, shape.layersCrossed, 1, shape.widthBits);
    if (segments > 1) this.add(cost, shape.lengthUm / segments, 0, segments - 1, shape.widthBits);
    return cost;
  }

  private add(cost: Cost, lengthUm: number, vias: number, copies: number, widthBits: number): void {
    const position = lengthUm / LENGTH_STEP_UM;
    const below = Math.floor(position);
    const shorter = this.bufferingAt(below, vias);
    const longer = this.bufferingAt(below + 1, vias);
    const ofLonger = copies * (position - below);
    const ofShorter = copies - ofLonger;
    cost.areaUm2 += widthBits * (ofShorter * shorter.areaUm2 + ofLonger * longer.areaUm2);
    cost.staticWatts += widthBits * (ofShorter * shorter.leakageWatts + ofLonger * longer.leakageWatts);
    cost.joulesPerBit += ofShorter * shorter.joulesPerBit + ofLonger * longer.joulesPerBit;
  }

  private bufferingAt(step: number, vias: number): Buffering {
    this.bufferings[vias] ??= [];
    const known = this.bufferings[vias];
    known[step] ??= this.optimiser.leastPower(
      { lengthUm: step * LENGTH_STEP_UM, vias, inputSlewNs: LAUNCH_SLEW_NS },
      this.budgetNs,
    );
    return known[step];
  }

  private reach(vias: number): number {
    this.reaches[vias] ??= this.optimiser.reachUm({ vias, inputSlewNs: LAUNCH_SLEW_NS }, this.budgetNs);
    if (this.reaches[vias] >= LEAST_REACH_UM) return this.reaches[vias];
    throw new NocsmithError('unmet', {
      code: 'limit/clock',
      message:
        `at ${formatQuantity(this.clockHz, 'frequency')} a wire has ${Math.round(1000 * this.budgetNs)} ps, ` +
        `in which a signal cannot travel even ${LEAST_REACH_UM} um in this technology`,
      remedy: 'lower the clock, raise network.wire_share, or choose a faster technology',
      path: ['clock'],
    });
  }
}
