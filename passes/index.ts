import type { Plugin } from '../compiler/index.js';
import { analysisPlugin } from './analysis/index.js';
import { barriersPlugin } from './barriers/index.js';
import { closurePlugin } from './closure/index.js';
import { emitPlugin } from './emit/index.js';
import { floorplanPlugin } from './floorplan/index.js';
import { arbitrationPlugin } from './hardware/arbitration/index.js';
import { hardwarePlugin } from './hardware/index.js';
import { layersPlugin } from './layers/index.js';
import { linksPlugin } from './links/index.js';
import { memoryPlugin } from './memory/index.js';
import { placementPlugin } from './placement/index.js';
import { routingPlugin } from './routing/index.js';
import { sparesPlugin } from './spares/index.js';
import { topologyPlugin } from './topology/index.js';

const SIZING = ['routing', 'links'];
const CLOSING = ['placement', 'pipelining', 'closure'];
// Closure can enlarge routers, and placing those can lengthen links. Route sets follow each change of channels.
const FROM_PLACEMENT_ON = [
  ...CLOSING,
  'spares',
  'standby',
  ...CLOSING,
  'standby',
  ...CLOSING,
  'standby',
  'analysis',
  'lifetime',
  'storage',
  'hardware',
  'dies',
  'estimate',
  'hdl',
  'handoff',
  'testbenches',
  'memory-hardware',
  'local-hardware',
  'access-hardware',
  'shared-memory',
  'bank-files',
  'tlm',
  'anynet',
  'report',
];
const FEEDBACK_ROUND = [...SIZING, 'refit', 'topology'];

const pipelinesPlugin: Plugin = {
  name: 'nocsmith:pipelines',
  pipelines: [
    {
      name: 'floorplan-first',
      passes: ['layers', 'floorplan', 'topology', ...SIZING, 'replan', ...FROM_PLACEMENT_ON],
    },
    {
      name: 'tightened',
      passes: ['layers', 'floorplan', 'topology', ...SIZING, 'tighten', 'replan', ...FROM_PLACEMENT_ON],
    },
    {
      name: 'topology-first',
      passes: ['bipartition', 'topology', ...SIZING, 'joint-floorplan', ...FROM_PLACEMENT_ON],
    },
    {
      name: 'feedback',
      passes: [
        'layers',
        'floorplan',
        'topology',
        ...FEEDBACK_ROUND,
        ...FEEDBACK_ROUND,
        ...SIZING,
        'replan',
        ...FROM_PLACEMENT_ON,
      ],
    },
    // A mesh mapping settles each core's layer and tile, and the floorplan follows from the tiles.
    { name: 'tiled', passes: ['topology', 'tiles', ...SIZING, ...FROM_PLACEMENT_ON] },
    { name: 'layered', passes: ['topology', 'tiles', 'layered-routing', 'links', ...FROM_PLACEMENT_ON] },
  ],
};

export const BUILT_IN_PASSES: readonly Plugin[] = [
  pipelinesPlugin,
  memoryPlugin,
  layersPlugin,
  floorplanPlugin,
  topologyPlugin,
  barriersPlugin,
  routingPlugin,
  linksPlugin,
  sparesPlugin,
  placementPlugin,
  closurePlugin,
  analysisPlugin,
  hardwarePlugin,
  arbitrationPlugin,
  emitPlugin,
];
