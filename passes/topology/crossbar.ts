import { type Design, defineTopology, leastBy, NetworkBuilder, range, sumOf } from '../../compiler/index.js';

function buildCrossbar(design: Design): void {
  const builder = new NetworkBuilder(design);
  if (design.flows.length === 0) return;
  const senders = new Set(design.flows.map(({ from }) => from));
  const receivers = new Set(design.flows.flatMap(({ to }) => to));
  const verticalLinks = (layer: number): number =>
    sumOf(
      design.cores,
      (core) =>
        Math.abs(core.layer - layer) * (Number(senders.has(core.name)) + Number(receivers.has(core.name))),
    );
  const { name: crossbar } = builder.addRouter({
    name: 'crossbar',
    layer: leastBy(range(design.layers), verticalLinks),
  });
  for (const { name } of design.cores) {
    if (senders.has(name)) builder.addLink(name, crossbar);
    if (receivers.has(name)) builder.addLink(crossbar, name);
  }
}

export const crossbar = defineTopology({
  name: 'crossbar',
  description: 'One router that joins all the cores',
  run: ({ design }) => buildCrossbar(design),
});
