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

export function areRoutersLarge(context: PassContext): boolean {
  const cores = problemOf(context.design, context.spec);
  return leastArea({ ...cores, blocks: routerBlocks(context) }) >= LEAST_ROUTER_SHARE * leastArea(cores);
}

function routerBlocks({ design, costs }: PassContext): PlanBlock[] {
  const shapes = new DesignShapes(design);
  return design.routers.map((router) => {
    const side = shapes.routerSide(router, costs);
    return {
      shape: { kind: 'hard', width: side, height: side, rotate: false },
      layer: router.layer,
      watts: 0,
    };
  });
}

/**
 * The problem of planning cores and routers together, with the links as nets. Each core that has a place is tied to it
 * by a net of weight `displacement`, so that the geometry that the topology assumed survives.
 */
export function jointProblem(context: PassContext, displacement: number): PlanProblem {
  const { design, spec } = context;
  const before = problemOf({ ...design, flows: [] }, spec);
  const joint = {
    ...before,
    blocks: [...before.blocks, ...routerBlocks(context)],
    nets: [...before.nets, ...linkNets(context, new DesignShapes(design))],
  };
  if (!design.outline) return joint;
  const anchors = design.cores.map((core) => geometry.centreOf(geometry.rectOf(core)));
  const ties = range(anchors.length).map((core) => ({
    blocks: [core],
    pads: [design.pads.length + core],
    weight: displacement,
  }));
  return {
    ...joint,
    // The far corner sets the scale, so that the anchors spread out as the outline grows.
    pads: [...design.pads, ...anchors, { x: design.outline.width, y: design.outline.height }],
    scalePads: !before.outline && (before.scalePads || design.pads.length === 0),
    nets: [...joint.nets, ...ties],
  };
}

/** The problem of planning the cores alone for the network that joins them, whose routers are to slip in between. */
export function routedProblem(context: PassContext): PlanProblem {
  const { design, spec } = context;
  const problem = problemOf({ ...design, flows: [] }, spec);
  const links = linkNets(context, new DesignShapes(design));
  const isDirect = ({ blocks }: Net): boolean => blocks.every((block) => block < design.cores.length);
  return {
    ...problem,
    nets: [...problem.nets, ...links.filter(isDirect)],
    routers: {
      layers: design.routers.map(({ layer }) => layer),
      links: links.filter((link) => !isDirect(link)),
    },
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
