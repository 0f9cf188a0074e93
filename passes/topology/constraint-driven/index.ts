import { defineTopology, fields, NocsmithError, type PassContext, z } from '../../../compiler/index.js';
import { exportNetwork } from '../network/export.js';
import { legalise } from '../network/legalise.js';
import { problemOf, type Site } from '../network/problem.js';
import { tidy } from '../network/rewire.js';
import { NetworkState } from '../network/state.js';
import { buildBus } from './bus.js';
import { SiteRouter } from './heuristic.js';
import { boundSize, lowerBound } from './lower-bound.js';
import { routerSites } from './sites.js';

/** About two seconds of solving. */
const LARGEST_BOUND_BY_DEFAULT = 12_000;
const LARGEST_BOUND = 400_000;

const options = z.strictObject({
  library: z.enum(['network', 'bus']).default('network').describe('Routers and links, or one shared bus.'),
  direct_links: z
    .boolean()
    .default(true)
    .describe('Whether a link may join two cores with no router between.'),
  max_link_length: fields
    .quantity('length')
    .optional()
    .describe('The longest link in the library; routers relay a longer way.'),
  site_density: z.number().min(0).max(1000).default(2).describe('Router sites for each mm2 of free area.'),
  avoid_deadlock: z
    .boolean()
    .default(true)
    .describe('Refuses any step that would close a cycle of channels, so that no virtual channel is needed.'),
  lower_bound: z
    .boolean()
    .optional()
    .describe('Solves the LP bound and reports `lowerBoundGap`. If left out, only for small designs.'),
});
type Options = z.output<typeof options>;

async function synthesise(context: PassContext, settings: Options): Promise<void> {
  const { design } = context;
  const state = new NetworkState(problemOf(context));
  if (settings.library === 'bus') return buildBus(context, state);
  const sites = routerSites(design, settings.site_density);
  const library = {
    hasDirectLinks: settings.direct_links,
    longestLinkUm: settings.max_link_length ?? Infinity,
    avoidsDeadlock: settings.avoid_deadlock,
  };
  const stranded = new SiteRouter(state, sites, library).run();
  if (stranded) {
    const index = state.demands.indexOf(stranded);
    throw new NocsmithError('unmet', {
      code: 'limit/library',
      message: `flow ${design.flows[index].name} has no route that the library's rules and the vertical-link budget permit`,
      remedy: 'raise max_link_length or site_density, or allow direct_links',
      path: ['flows', index],
    });
  }
  // Under these rules a router with one input and one output is a real part: an interface, or a repeater.
  const keepsRelays = !library.hasDirectLinks || library.longestLinkUm < Infinity;
  if (state.score.breaches > 0 && !keepsRelays) legalise(state);
  tidy(state, { keepsRelays });
  await reportBound(context, state, sites, settings.lower_bound);
  exportNetwork(state, design, { keepsSites: true });
}

async function reportBound(
  { measure, warn }: PassContext,
  state: NetworkState,
  sites: Site[],
  isWanted?: boolean,
): Promise<void> {
  // Meeting the limits may have put routers elsewhere, and the bound must cover those places too.
  const platform = [
    ...new Map(
      [...sites, ...state.routers].map((site) => [`${site.x} ${site.y} ${site.layer}`, site]),
    ).values(),
  ];
  const size = boundSize(state, platform);
  if (isWanted === false || size === 0 || (!isWanted && size > LARGEST_BOUND_BY_DEFAULT)) return;
  const bound = size <= LARGEST_BOUND ? await lowerBound(state, platform) : undefined;
  if (bound !== undefined)
    measure('lowerBoundGap', Number(Math.max(0, 1 - bound / (state.cost || 1)).toFixed(6)), 'estimated');
  else {
    const message = `no lower bound was found for a program of ${size} variables; the most that is tried is ${LARGEST_BOUND}`;
    warn({
      code: 'topology/no-bound',
      message,
      remedy: 'lower site_density, or remove lower_bound',
      path: ['network', 'topology', 'lower_bound'],
    });
  }
}

export const constraintDriven = defineTopology({
  name: 'constraint-driven',
  description: 'Routes each flow over router sites by the rules of a component library, with a lower bound',
  options: () => options,
  run: synthesise,
});
