import {
  ChannelMap,
  type Design,
  definePass,
  definePlugin,
  leastBy,
  NocsmithError,
  type PassContext,
  type Problem,
  wording,
  z,
} from '../../compiler/index.js';
import { Closer } from './closer.js';
import type { Verdict } from './judge.js';

const { listOf } = wording;
const MOST_PROBLEMS = 5;

const options = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe(
      'With `false`, rates are not simulated and nothing is promised: for studies of a fixed network.',
    ),
  margin: z
    .number()
    .min(0)
    .max(1)
    .default(0.05)
    .describe('The share by which every flow is raised in the simulations that size the network.'),
});

/** Making room for larger routers can add a stage to a link, so closure runs again; it has no work if nothing changed. */
const closedTimings = new WeakMap<Design, string>();

function close(context: PassContext, { enabled, margin }: z.output<typeof options>): void {
  const { design } = context;
  if (!enabled || design.flows.length === 0 || closedTimings.get(design) === timingOf(design)) return;
  // A design that cannot keep the margin is still sound if it serves the flows as they are.
  for (const kept of new Set([margin, 0])) {
    const closer = new Closer(context, kept);
    const grown = closer.grow();
    if (grown.verdict.shortfall > 0 && kept > 0) continue;
    if (grown.verdict.shortfall > 0) throw unmet(grown.design, grown.verdict);
    const { links, flows } = closer.shrink(grown).design;
    Object.assign(design, { links, flows });
    closedTimings.set(design, timingOf(design));
    context.measure('rateMargin', kept, 'simulated');
    return;
  }
}

/** All that a simulation depends on. */
function timingOf({ links, flows, clockHz }: Design): string {
  return JSON.stringify([
    clockHz,
    flows,
    links.map(({ lengthUm: _, cost: __, watts: ___, ...link }) => link),
  ]);
}

function unmet(design: Design, { misses, occupancy }: Verdict): NocsmithError {
  const map = new ChannelMap(design);
  const worstFirst = misses.toSorted((a, b) => b.worst / (b.allowed + 1) - a.worst / (a.allowed + 1));
  const problems = worstFirst
    .slice(0, MOST_PROBLEMS)
    .map(({ flow, kind, worst, allowed }, index): Problem => {
      const links = map.channelsAlong(flow).map(({ link }) => link);
      const bottleneck = leastBy(links.toReversed(), ({ name }) => -(occupancy.get(name) ?? 0));
      const sharers = listOf(
        map.channelsOf(bottleneck).flatMap(({ flows }) => flows.map(({ name }) => name)),
      );
      const where = `the bottleneck is link ${bottleneck.name}, held ${Math.round(100 * (occupancy.get(bottleneck.name) ?? 0))}% of the time by ${sharers}`;
      const others = worstFirst.slice(MOST_PROBLEMS).map((miss) => miss.flow.name);
      const more = index === MOST_PROBLEMS - 1 && others.length > 0 ? `; ${listOf(others)} miss too` : '';
      const path = ['flows', design.flows.indexOf(flow)];
      if (kind === 'latency') {
        const message = `in simulation flow ${flow.name} takes up to ${worst} cycles, but its latency limit is ${allowed}; ${where}${more}`;
        return {
          code: 'limit/latency',
          message,
          remedy: `raise the limit to ${worst} cycles, give it "priority: high", or shorten the packet_beats of the others`,
          path,
        };
      }
      const message = `in simulation flow ${flow.name} does not get its bandwidth, and falls ${worst} cycles behind; ${where}${more}`;
      return {
        code: 'limit/rate',
        message,
        remedy: `set network.data_width to ${2 * design.dataBits}, raise the clock, or unpin buffer_depth and the links' width and vcs`,
        path,
      };
    });
  return new NocsmithError('unmet', problems);
}

export const closurePlugin = definePlugin({
  name: 'nocsmith:closure',
  passes: [
    definePass({
      name: 'closure',
      description: 'Simulates the traffic, and grows buffers, channels and links until every flow is served',
      stage: 'closure',
      options,
      needs: ['pipelining'],
      provides: ['closure'],
      invalidates: ['analysis'],
      run: close,
    }),
  ],
});
