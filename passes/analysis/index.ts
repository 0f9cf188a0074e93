import {
  DesignShapes,
  definePlugin,
  latencyOf,
  maxOf,
  type PassContext,
  pathsOf,
  stageShape,
  sumOf,
  wattsOf,
} from '../../compiler/index.js';

function analyse(context: PassContext): void {
  const shapes = new DesignShapes(context.design);
  measureCost(context, shapes);
  measureRoutes(context, shapes);
}

function measureCost({ design, costs, measure }: PassContext, shapes: DesignShapes): void {
  const { channels } = shapes;
  const routers = design.routers.map((router) => {
    const cost = costs.router(shapes.router(router));
    return {
      area: cost.areaUm2,
      watts: wattsOf(
        cost,
        sumOf(channels.linksInto(router.name), (link) => channels.loadOf(link)),
      ),
    };
  });
  const links = design.links.map((link) => {
    const wires = costs.link(shapes.link(link));
    const stage = costs.router(stageShape(design.dataBits, shapes.lanesOf(link), link.vcs));
    const load = channels.loadOf(link);
    return {
      area: wires.areaUm2 + link.stages * stage.areaUm2,
      watts: wattsOf(wires, load) + link.stages * wattsOf(stage, load),
    };
  });
  const routerWatts = sumOf(routers, ({ watts }) => watts);
  const linkWatts = sumOf(links, ({ watts }) => watts);
  measure('networkWatts', routerWatts + linkWatts, 'estimated');
  measure('routerWatts', routerWatts, 'estimated');
  measure('linkWatts', linkWatts, 'estimated');
  measure(
    'networkAreaUm2',
    sumOf([...routers, ...links], ({ area }) => area),
    'estimated',
  );
  measure('outlineAreaUm2', (design.outline?.width ?? 0) * (design.outline?.height ?? 0), 'estimated');
  measure(
    'linkLengthUm',
    sumOf(design.links, (link) => shapes.link(link).lengthUm),
    'estimated',
  );
}

function measureRoutes({ design, measure }: PassContext, shapes: DesignShapes): void {
  const paths = [...pathsOf(design).values()].flat();
  const count = Math.max(1, paths.length);
  measure('meanHops', sumOf(paths, ({ length }) => length - 1) / count, 'exact');
  measure('meanIdleLatencyCycles', sumOf(paths, latencyOf) / count, 'exact');
  measure(
    'maxLinkLoad',
    maxOf(design.links, (link) => shapes.channels.loadOf(link) / (link.widthBits * design.clockHz)),
    'exact',
  );
  measure(
    'verticalLinks',
    sumOf(design.links, (link) => shapes.link(link).layersCrossed),
    'exact',
  );
}

export const analysisPlugin = definePlugin({
  name: 'nocsmith:analysis',
  passes: [
    {
      name: 'analysis',
      description: 'Works out power, area, hops and latency',
      stage: 'analysis',
      needs: ['pipelining'],
      provides: ['analysis'],
      run: analyse,
    },
  ],
});
