import type { Plugin } from '../compiler/index.js';
import { analysisPlugin } from './analysis/index.js';
import { emitPlugin } from './emit/index.js';
import { floorplanPlugin } from './floorplan/index.js';
import { hardwarePlugin } from './hardware/index.js';
import { layersPlugin } from './layers/index.js';
import { linksPlugin } from './links/index.js';
import { placementPlugin } from './placement/index.js';
import { routingPlugin } from './routing/index.js';
import { topologyPlugin } from './topology/index.js';

const FROM_ROUTING_ON = [
  'routing',
  'links',
  'replan',
  'placement',
  'pipelining',
  'analysis',
  'hardware',
  'hdl',
  'testbenches',
  'report',
];

const pipelinesPlugin: Plugin = {
  name: 'nocsmith:pipelines',
  pipelines: [
    { name: 'floorplan-first', passes: ['layers', 'floorplan', 'topology', ...FROM_ROUTING_ON] },
    // A mesh mapping settles each core's layer and tile, and the floorplan follows from the tiles.
    { name: 'tiled', passes: ['topology', 'tiles', ...FROM_ROUTING_ON] },
  ],
};

export const BUILT_IN_PASSES: readonly Plugin[] = [
  pipelinesPlugin,
  layersPlugin,
  floorplanPlugin,
  topologyPlugin,
  routingPlugin,
  linksPlugin,
  placementPlugin,
  analysisPlugin,
  hardwarePlugin,
  emitPlugin,
];
