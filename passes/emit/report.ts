import {
  type Design,
  definePass,
  type Life,
  type PassContext,
  range,
  renderPlot,
  renderTemplate,
  wording,
  z,
} from '../../compiler/index.js';
import { heatMapsOf } from './heat-map.js';
import { LINK_LEGEND, layerPlansOf } from './layer-plan.js';
import { arraySections } from './report-arrays.js';
import { bankSections } from './report-banks.js';
import { breakdownsOf } from './report-breakdown.js';
import { comparisonOf } from './report-comparison.js';
import { figureRows, headlinesOf, plain } from './report-figures.js';
import { localMemoryRows } from './report-local.js';
import { applicationSection, memorySection } from './report-memories.js';
import { portTables } from './report-ports.js';
import { serviceTables } from './report-services.js';
import { flowSection, linkRows, routerRows } from './report-traffic.js';

const options = z.strictObject({
  comparison: z
    .boolean()
    .default(true)
    .describe('Builds a quick mesh and a crossbar for the same spec, and compares them with the design.'),
});

const ENDINGS: Record<Life['endedBy'], string> = {
  link: 'a link dies, and no route set is left',
  cut: 'a flow is cut off',
  overload: 'the detours would overfill a link',
  edp: 'the energy-delay product passes its limit',
};

/** The lifetime against the number of spares, with this design and the saturation point marked. */
function plotLifetime({ life, links, metrics }: Design): string | undefined {
  if (!life) return undefined;
  const built = links.filter(({ spareShare }) => spareShare).length;
  const point = (x: number, y: number) => ({ x, y, title: `${wording.counted(x, 'spare')}: ${plain(y)}` });
  const longest = life.curve[life.curve.length - 1];
  const budgets = range(3 + Math.max(built, life.curve.length - 1));
  return renderPlot({
    title: 'Estimated lifetime against spare vertical links',
    xLabel: 'spares',
    yLabel: 'lives of a link that is always busy',
    curves: [
      {
        label: 'greedy allocation',
        points: budgets.map((spares) => point(spares, life.curve[spares] ?? longest)),
      },
      {
        label: `saturation at ${metrics.saturatingSpares}`,
        points: [0, longest].map((y) => point(metrics.saturatingSpares, y)),
      },
      { label: 'this design', points: [point(built, life.time)], isMarked: true },
    ],
  });
}

/** The floorplan and the heat map of each layer, which are files of their own too. */
function drawLayers({ design, spec, files }: PassContext): object {
  const plans = layerPlansOf(design);
  const heat = heatMapsOf(design, spec.thermal);
  for (const plan of plans)
    files.set(`floorplan/layer${plan.layer}.svg`, renderTemplate('report/layer.svg', { plan, heat }));
  return { plans, heat, legend: LINK_LEGEND };
}

async function emitReport(context: PassContext, { comparison }: z.output<typeof options>): Promise<void> {
  const { design, spec, files } = context;
  const lifetimePlot = plotLifetime(design);
  if (lifetimePlot) files.set('lifetime.svg', lifetimePlot);
  const page = renderTemplate('report/report.html', {
    design,
    description: spec.description,
    clock: wording.formatQuantity(design.clockHz, 'frequency'),
    counts: (['core', 'flow', 'router', 'link'] as const).map((noun) =>
      wording.counted(design[`${noun}s`].length, noun),
    ),
    headlines: headlinesOf(design),
    metrics: figureRows(design),
    ...drawLayers(context),
    flows: flowSection(design),
    links: linkRows(design),
    routers: routerRows(design),
    breakdowns: breakdownsOf(design),
    comparison: comparison && design.flows.length > 0 ? await comparisonOf(context) : undefined,
    tables: portTables(design),
    services: serviceTables(design),
    memories: memorySection(design),
    localMemories: localMemoryRows(design),
    arraySections: arraySections(design),
    banks: bankSections(design),
    application: applicationSection(design),
    lifetimePlot,
    ending: design.life ? ENDINGS[design.life.endedBy] : '',
  });
  files.set('report.html', page);
}

export const reportPass = definePass({
  name: 'report',
  description: 'Writes report.html and a picture of each layer',
  stage: 'emit',
  options,
  needs: ['analysis', 'lifetime'],
  run: emitReport,
});
