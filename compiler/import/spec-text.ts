import { basename, extname } from 'node:path';
import { Document, isCollection, visit } from 'yaml';
import { counted } from '../diagnostics/wording.js';
import type { Imported } from './traffic.js';

/** Writes imported data as a spec, with one core, flow, pad or net to a line. */
export function specTextOf(paths: string[], imported: Imported, assumedUnit?: string): string {
  const { cores, flows, coreSettings, floorplan, notes = [] } = imported;
  const document = new Document({
    name: basename(paths[0], extname(paths[0])).slice(0, 100),
    cores: new Map(cores.map((core) => [core, coreSettings?.get(core) ?? {}])),
    flows: flows.map(({ from, to, amount, unit }) => ({
      from,
      to,
      bandwidth: `${Number(amount)} ${unit ?? assumedUnit}`,
    })),
    floorplan,
  });
  for (const path of [['cores'], ['flows'], ['floorplan', 'pads'], ['floorplan', 'nets']]) {
    const list = document.getIn(path);
    if (!isCollection(list)) continue;
    visit(list, { Collection: (_, node) => void Object.assign(node, { flow: node !== list }) });
  }
  const lines = [
    `Imported from ${paths.map((path) => basename(path)).join(', ')}: ${counted(cores.length, 'core')}, ${counted(flows.length, 'flow')}.`,
    ...(assumedUnit ? [`Bandwidths without a unit were assumed to be in ${assumedUnit}.`] : []),
    ...notes.map((note) => `${note[0].toUpperCase()}${note.slice(1)}.`),
  ];
  document.commentBefore = lines.map((line) => ` ${line}`).join('\n');
  return document.toString({ lineWidth: 0 });
}
