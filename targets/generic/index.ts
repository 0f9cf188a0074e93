import { definePlugin, technologyCostModel } from '../../compiler/index.js';

export const genericTarget = definePlugin({
  name: 'nocsmith:generic',
  targets: [
    {
      name: 'generic',
      description: "Portable RTL, priced by the spec's technology profile",
      defaultClockHz: 500e6,
      costModel: ({ spec, clockHz }) => technologyCostModel(spec, clockHz),
    },
  ],
});
