import {
  byName,
  DesignShapes,
  definePass,
  definePlugin,
  geometry,
  lookUp,
  type PassContext,
  type Router,
  z,
} from '../../compiler/index.js';
import { Placer } from './place.js';

const placement = definePass({
  name: 'placement',
  description: 'Makes room for the routers and via arrays among the cores',
  stage: 'placement',
  options: z.strictObject({
    displacement: z
      .number()
      .min(0)
      .default(1)
      .describe('How much it costs to push a block aside, against the wire that this saves.'),
  }),
  needs: ['floorplan', 'links'],
  provides: ['placement'],
  invalidates: ['pipelining'],
  run: (context, { displacement }) => new Placer(context, displacement).placeAll(),
});

function addStages({ design, costs, spec }: PassContext): void {
  const shapes = new DesignShapes(design);
  const routers = byName(design.routers);
  for (const link of design.links) {
    const outputRegisters = routers.has(link.from) ? spec.network.hop_cycles - 1 : 0;
    link.stages = outputRegisters + costs.stages(shapes.link(link));
  }
  for (const flow of design.flows) {
    const feeders = shapes.channels.channelsAlong(flow).map(({ link }) => link);
    const routerOf = (core: string): Router =>
      lookUp(routers, feeders.filter(({ to }) => to === core)[0].from);
    for (const [index, claim] of (flow.claims ?? []).entries()) {
      const [from, to] = [flow.claims?.[index - 1] ?? claim, claim].map(({ core }) => routerOf(core));
      const lengthUm = geometry.manhattan(geometry.rectOf(from), geometry.rectOf(to));
      claim.stages =
        from === to
          ? 0
          : 1 + costs.stages({ lengthUm, layersCrossed: Math.abs(from.layer - to.layer), widthBits: 1 });
    }
  }
}

const pipelining = definePass({
  name: 'pipelining',
  description: 'Adds register stages to the links that are too long for the clock',
  stage: 'placement',
  needs: ['placement'],
  provides: ['pipelining'],
  invalidates: ['analysis'],
  run: addStages,
});

export const placementPlugin = definePlugin({ name: 'nocsmith:placement', passes: [placement, pipelining] });
