import type { Design } from '../design/types.js';
import { counted } from '../diagnostics/wording.js';
import { completionCycles } from './timing.js';

const MOST_LISTED = 8;

/** The lines of the build's summary. */
export function barrierLines(design: Design): string[] {
  const { barriers = [], metrics, facts } = design;
  const lines = barriers.slice(0, MOST_LISTED).map((barrier) => {
    const time = facts.includes('pipelining')
      ? `, ${completionCycles(design, barrier)} cycles in an idle network`
      : '';
    return `${barrier.name}: ${counted(barrier.members.length, 'core')}, ${barrier.scheme}${time}`;
  });
  if (barriers.length > MOST_LISTED) lines.push(`and ${barriers.length - MOST_LISTED} more`);
  if (metrics.barrierLinks > 0 || metrics.barrierRouters > 0)
    lines.push(
      `${counted(metrics.barrierRouters, 'router')} and ${counted(metrics.barrierLinks, 'link')} added`,
    );
  return lines.map((line) => `  barrier  ${line}`);
}
