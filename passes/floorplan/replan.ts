import {
  DesignShapes,
  geometry,
  lookUp,
  type PassContext,
  range,
  sumOf,
  wattsOf,
} from '../../compiler/index.js';
import { leastArea, type Net, type PlanBlock, type PlanProblem, problemOf } from './problem.js';

/** Routers that take less of a layer than this slip in between the cores, and need no new floorplan. */
const LEAST_ROUTER_SHARE = 0.08;

/**
 * The problem of planning cores and routers together, or nothing if that is not worth it. Links are nets, and each core
 * is tied to where it was by a net of weight `displacement`, so that the geometry that the topology assumed survives.
 */
export function replanningProblem(context: PassContext, displacement: number): PlanProblem | undefined {
  const { design, spec, costs } = context;
  const shapes = new DesignShapes(design);
  const before = problemOf(design, spec);
  const routers = design.routers.map((router): PlanBlock => {
    const side = shapes.routerSide(router, costs);
    return {
      shape: { kind: 'hard', width: side, height: side, rotate: false },
      layer: router.layer,
      watts: 0,
    };
  });
  const routerArea = leastArea({ ...before, blocks: routers });
  if (routerArea < LEAST_ROUTER_SHARE * leastArea(before) || design.routers.some(({ site }) => site))
    return undefined;

  const { width, height } = design.outline ?? geometry.outlineAround(design.cores);
  const anchors = design.cores.map((core) => geometry.centreOf(geometry.rectOf(core)));
  const plainNets = problemOf({ ...design, flows: [] }, spec).nets;
  const ties = range(anchors.length).map((core) => ({
    blocks: [core],
    pads: [design.pads.length + core],
    weight: displacement,
  }));
  return {
    ...before,
    blocks: [...before.blocks, ...routers],
    // The far corner sets the scale, so that the anchors spread out as the outline grows.
    pads: [...design.pads, ...anchors, { x: width, y: height }],
    scalePads: !before.outline && (before.scalePads || design.pads.length === 0),
    nets: [...plainNets, ...linkNets(context, shapes), ...ties],
  };
}

/** Weighted by the power of their wires, with a mean of 1. */
function linkNets({ design, costs }: PassContext, shapes: DesignShapes): Net[] {
  const indexOf = new Map([...design.cores, ...design.routers].map(({ name }, index) => [name, index]));
  const watts = design.links.map((link) =>
    wattsOf(
      costs.link({ lengthUm: 1000, layersCrossed: 0, widthBits: link.widthBits }),
      shapes.channels.loadOf(link),
    ),
  );
  const mean = sumOf(watts, Number) / watts.length || 1;
  return design.links.map(({ from, to }, index) => ({
    blocks: [lookUp(indexOf, from), lookUp(indexOf, to)],
    pads: [],
    weight: watts[index] / mean,
  }));
}
