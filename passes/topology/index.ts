import { definePlugin } from '../../compiler/index.js';
import { crossbar } from './crossbar.js';
import { manual } from './manual.js';
import { mesh } from './mesh/index.js';
import { ripUp } from './rip-up/index.js';

export const topologyPlugin = definePlugin({
  name: 'nocsmith:topology',
  topologies: [
    { ...ripUp, name: 'auto', description: 'The best method available, which is rip-up' },
    ripUp,
    mesh,
    crossbar,
    manual,
  ],
});
