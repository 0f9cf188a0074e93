import {
  barriers,
  type Design,
  definePlugin,
  failIfAny,
  NocsmithError,
  type PassContext,
  type Problem,
  type Spec,
  wording,
} from '../../compiler/index.js';
import { Fabric } from './fabric.js';
import { type Joined, Joiner, type Obstacle } from './joining.js';
import { routeBarrier } from './routes.js';

type Wanted = NonNullable<Spec['barriers']>;

interface Failure {
  barrier: string;
  obstacle: Obstacle;
}

/** Members leave full routers for ones of their own only if they must. Two free ports are enough for a chain. */
const FREE_PORTS = [0, 1, 2];
/** A pair of vertical links is all that barriers need between two layers. */
const HELD_BACK = [1, 2];

async function planBarriers(context: PassContext): Promise<void> {
  const { design, spec, measure } = context;
  const wanted = spec.barriers ?? {};
  if (Object.keys(wanted).length === 0) return;
  failIfAny('input', conflictsOf(spec));
  const { routers, links, homeOf } = await joinOrRemake(context, wanted);
  measure('barrierRouters', routers.length - design.routers.length, 'exact');
  measure('barrierLinks', links.length - design.links.length, 'exact');
  Object.assign(design, { routers, links });
  const fabric = new Fabric(design);
  design.barriers = Object.entries(wanted).map((entry) => routeBarrier(fabric, homeOf, entry));
  addServices(design);
}

function addServices(design: Design): void {
  const formats = barriers.formatsOf(design);
  for (const link of design.links) {
    const bits = formats.get(link.name)?.bits;
    if (bits !== undefined) link.services = [...(link.services ?? []), { name: barriers.SERVICE, bits }];
  }
}

function conflictsOf({ stack, network }: Spec): Problem[] {
  const paths = [
    ...(stack.spare_vertical_links > 0 ? [['stack', 'spare_vertical_links']] : []),
    ...(network.spare_core_links === 'none' ? [] : [['network', 'spare_core_links']]),
  ];
  return paths.map((path) => ({
    code: 'spec/conflict',
    message: 'barriers keep to one tree, so they would hang after the failures that spares are meant for',
    remedy: `remove ${path.join('.')}, or the barriers`,
    path,
  }));
}

function joinWith(design: Design, wanted: Wanted, freePorts: number): Joined | Failure {
  const members = new Set(Object.values(wanted).flatMap(({ cores }) => cores));
  const joiner = new Joiner(design, members, freePorts);
  for (const [barrier, { cores }] of Object.entries(wanted)) {
    const obstacle = joiner.join(cores);
    if (obstacle) return { barrier, obstacle };
  }
  return joiner;
}

function join(design: Design, wanted: Wanted): Joined | Failure {
  let result = joinWith(design, wanted, FREE_PORTS[0]);
  for (const freePorts of FREE_PORTS.slice(1)) {
    if ('obstacle' in result) result = joinWith(design, wanted, freePorts);
  }
  return result;
}

/** Synthesis spends the vertical links on flows alone. If it left too few, it runs again with some held back. */
async function joinOrRemake(context: PassContext, wanted: Wanted): Promise<Joined> {
  const first = join(context.design, wanted);
  if (!('obstacle' in first)) return first;
  for (const held of first.obstacle === 'vertical-links' ? HELD_BACK : []) {
    const remade = await withLinksHeldBack(context, held);
    const result = remade && join(remade, wanted);
    if (!result || 'obstacle' in result) continue;
    Object.assign(context.design, remade);
    context.warn({
      code: 'barriers/network-remade',
      message: `the flows left barrier ${first.barrier} no way between the layers, so the network was made again, at fast effort, with ${wording.counted(held, 'vertical link')} held back`,
      remedy: 'for a network at full effort, raise stack.max_vertical_links or remove it',
      path: ['stack', 'max_vertical_links'],
    });
    return result;
  }
  throw new NocsmithError('unmet', refusalOf(context.design, first));
}

async function withLinksHeldBack(
  { design, spec, sketch }: PassContext,
  held: number,
): Promise<Design | undefined> {
  const verticalLinks = (design.limits.verticalLinks ?? 0) - held;
  if (verticalLinks < 0) return undefined;
  const copy = { ...structuredClone(design), limits: { ...design.limits, verticalLinks } };
  const passes = ['topology', 'tiles', 'routing', 'links'].filter((fact) => design.facts.includes(fact));
  try {
    await sketch(copy, spec.network.topology, passes);
  } catch (error) {
    if (error instanceof NocsmithError && error.kind === 'unmet') return undefined;
    throw error;
  }
  return { ...copy, limits: design.limits };
}

function refusalOf({ limits }: Design, { barrier, obstacle }: Failure): Problem {
  const need = `the cores of barrier ${barrier} need routers that are joined both ways`;
  const path = ['barriers', barrier];
  switch (obstacle) {
    case 'ports':
      return {
        code: 'limit/router-ports',
        message: `${need}, but with network.max_router_ports at ${limits.routerPorts} no ports are left for that`,
        remedy: 'raise network.max_router_ports',
        path,
      };
    case 'vertical-links':
      return {
        code: 'limit/vertical-links',
        message: `${need}, but with stack.max_vertical_links at ${limits.verticalLinks} no links between the layers are left for that`,
        remedy: 'raise stack.max_vertical_links by 2, or pin these cores to one layer',
        path,
      };
    case 'one-way':
      return {
        code: 'limit/one-way-vertical-links',
        message: `${need}, but vertical links may only run one way`,
        remedy:
          'pin these cores to one layer, or do without stack.one_way_vertical_links and the cmp-aware topology',
        path,
      };
  }
}

export const barriersPlugin = definePlugin({
  name: 'nocsmith:barriers',
  passes: [
    {
      name: 'barriers',
      description: "Lays each barrier's trees on the network, and adds the routers and links that they lack",
      stage: 'routing',
      needs: ['routing'],
      run: planBarriers,
    },
  ],
});
