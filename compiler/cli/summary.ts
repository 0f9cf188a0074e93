import { barrierLines } from '../barriers/summary.js';
import type { Design } from '../design/types.js';
import { counted } from '../diagnostics/wording.js';
import { sharedMemoryLines } from '../shared-memory/summary.js';
import { formatQuantity } from '../text/units.js';
import { memoryLines } from './memory-summary.js';

export function summaryOf(design: Design): string[] {
  const { top, cores, flows, routers, links, layers, dataBits, clockHz } = design;
  const { metrics, assumptions, facts, routeSets = [] } = design;
  const lines = [
    `${top}: ${counted(cores.length, 'core')} on ${counted(layers, 'layer')}, ${counted(flows.length, 'flow')}, ` +
      `${dataBits} bits at ${formatQuantity(clockHz, 'frequency')}`,
  ];
  lines.push(...memoryLines(design));
  lines.push(...accessLines(design));
  lines.push(...sharedMemoryLines(design));
  if (facts.includes('topology'))
    lines.push(`  network  ${counted(routers.length, 'router')}, ${counted(links.length, 'link')}`);
  lines.push(...barrierLines(design));
  if ('mappingCost' in metrics) {
    const status = metrics.mappingProvenOptimal ? 'proven optimal' : 'best found, not proven optimal';
    lines.push(`  mapping  ${formatQuantity(metrics.mappingCost, 'bandwidth')} times distance: ${status}`);
  }
  if ('lowerBoundGap' in metrics)
    lines.push(
      `  bound    no network on these sites is more than ${Math.ceil(100 * metrics.lowerBoundGap)}% cheaper`,
    );
  if ('rateMargin' in metrics)
    lines.push(
      `  rates    every flow is served, with a margin of ${Math.round(100 * metrics.rateMargin)}% (simulated)`,
    );
  if ('lifetime' in metrics) {
    const [life, unspared] = [metrics.lifetime, metrics.lifetimeWithoutSpares].map((time) =>
      time.toPrecision(3),
    );
    const outlived = routeSets.filter(({ deadLinks }) => deadLinks.length > 0).length;
    lines.push(
      `  life     ${life} lives of a busy link, outliving ${counted(outlived, 'dead link')}; ${unspared} without spares, and it stops rising at ${counted(metrics.saturatingSpares, 'spare')} (estimated)`,
    );
  }
  if (facts.includes('analysis')) {
    lines.push(
      `  routes   ${metrics.meanHops.toFixed(2)} routers passed on average; the busiest link is ${Math.round(100 * metrics.maxLinkLoad)}% loaded`,
      ...costLines(metrics),
    );
  }
  return [...lines, ...assumptions.map(({ key, value }) => `  assumed  ${key}: ${value}`)];
}

/** An FPGA's power, heat and area are too rough to show. */
function costLines(metrics: Design['metrics']): string[] {
  const { luts, flipFlops, brams, cellAreaUm2, maxClockHz } = metrics;
  const clock =
    maxClockHz === undefined
      ? []
      : [`  clock    up to ${formatQuantity(maxClockHz, 'frequency')} (estimated)`];
  if (luts !== undefined)
    return [
      `  size     ${counted(luts, 'LUT')}, ${counted(flipFlops, 'flip-flop')}, ${counted(brams, 'RAM block')} (estimated)`,
      ...clock,
    ];
  return [
    `  power    ${formatQuantity(metrics.networkWatts, 'power')} (estimated)`,
    `  heat     ${formatQuantity(metrics.peakKelvin, 'temperature')} in the hottest block (estimated)`,
    `  area     ${formatQuantity(metrics.networkAreaUm2, 'area')} of a ${formatQuantity(metrics.outlineAreaUm2, 'area')} die (estimated)`,
    ...(cellAreaUm2 === undefined ? [] : [`  cells    ${formatQuantity(cellAreaUm2, 'area')} (estimated)`]),
    ...clock,
  ];
}

function accessLines({ accesses, top }: Design): string[] {
  if (!accesses) return [];
  const drams = accesses.memories.filter(({ plan }) => plan.kind === 'dram').length;
  const memories = `${counted(drams, 'DRAM')} and ${counted(accesses.memories.length - drams, 'RAM')}`;
  return [`  accesses ${memories}; the top with their controllers is ${top}_system, in system/`];
}
