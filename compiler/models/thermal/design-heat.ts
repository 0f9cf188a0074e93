import { outlineAround, rectOf } from '../../design/geometry.js';
import type { Design } from '../../design/types.js';
import { byName, lookUp } from '../../support/collections.js';
import { HeatField } from './field.js';
import type { ThermalSettings } from './stack.js';

/** The temperatures of a placed design. A link's power is shared between the blocks at its ends. */
export function heatOf(design: Design, settings: ThermalSettings): HeatField {
  const field = new HeatField(settings, design.layers, design.outline ?? outlineAround(design.cores));
  const nodes = byName(
    [...design.cores, ...design.routers].map((node) => ({ ...node, watts: node.watts ?? 0 })),
  );
  for (const { from, to, watts = 0 } of design.links) {
    for (const end of [from, to]) lookUp(nodes, end).watts += watts / 2;
  }
  for (const node of nodes.values()) field.add({ rect: rectOf(node), layer: node.layer, watts: node.watts });
  return field;
}
