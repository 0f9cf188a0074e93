import { definePlugin } from '../../compiler/index.js';
import { TopBuilder } from './top.js';

export const hardwarePlugin = definePlugin({
  name: 'nocsmith:hardware',
  passes: [
    {
      name: 'hardware',
      description: 'Builds the RTL of the routers, links and stream ports',
      stage: 'hardware',
      needs: ['routing', 'links', 'pipelining', 'closure'],
      provides: ['hardware'],
      run: ({ design, circuit }) => new TopBuilder(design, circuit).build(),
    },
  ],
});
