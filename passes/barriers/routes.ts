import { type barriers, entryOf, leastBy, lookUp, maxOf, type Spec } from '../../compiler/index.js';
import { type Fabric, pruned, rerooted, type Tree } from './fabric.js';

type Relays = Map<string, Set<string>>;

const X_FIRST = [0, 1, 2];
/** Read from the root outwards, these ways run along the row first, then the column, then the stack. */
const X_LAST = [2, 1, 0];

/** The router among `homes` from which the farthest of them is nearest. */
function centreOf(fabric: Fabric, homes: string[]): string {
  return leastBy(homes, (root) => {
    const hops = new Map([[root, 0]]);
    for (const [router, parent] of fabric.breadthFirst(root)) hops.set(router, 1 + lookUp(hops, parent));
    return maxOf(homes, (home) => lookUp(hops, home));
  });
}

function listed(relays: Relays): barriers.Relay[] {
  return Array.from(relays, ([link, after]) => ({ link, after: [...after] }));
}

function gathering(fabric: Fabric, tree: Tree): barriers.Relay[] {
  const relays: Relays = new Map();
  for (const [router, parent] of tree) {
    const link = fabric.link(router, parent);
    entryOf(relays, link, () => new Set());
    const above = tree.get(parent);
    if (above !== undefined) entryOf(relays, fabric.link(parent, above), () => new Set()).add(link);
  }
  return listed(relays);
}

/** The turns of all the trees together. What a router copies then depends on the input alone, whoever sent it. */
function scattering(fabric: Fabric, trees: Tree[]): barriers.Relay[] {
  const relays: Relays = new Map();
  for (const tree of trees) {
    for (const [router, parent] of tree) {
      const after = entryOf(relays, fabric.link(parent, router), () => new Set());
      const above = tree.get(parent);
      if (above !== undefined) after.add(fabric.link(above, parent));
    }
  }
  return listed(relays);
}

/** Lays one barrier on a fabric that joins its members' routers. */
export function routeBarrier(
  fabric: Fabric,
  homeOf: Map<string, string>,
  [name, { cores, scheme, master }]: [string, NonNullable<Spec['barriers']>[string]],
): barriers.Barrier {
  const members = cores.map((core) => ({ core, router: lookUp(homeOf, core) }));
  const homes = [...new Set(members.map(({ router }) => router))];
  const root = master === undefined ? centreOf(fabric, homes) : lookUp(homeOf, master);
  const spanning = fabric.isMesh ? fabric.dimensionOrder(root, X_FIRST) : fabric.breadthFirst(root);
  const broadcastFrom = (source: string): Tree =>
    fabric.isMesh ? fabric.dimensionOrder(source, X_LAST) : rerooted(spanning, source);
  if (scheme === 'all-to-all') {
    const trees = homes.map((home) => pruned(broadcastFrom(home), homes));
    return { name, scheme, members, acquires: scattering(fabric, trees), releases: [] };
  }
  const inwards = pruned(spanning, homes);
  const outwards = scheme === 'master-slave' ? inwards : broadcastFrom(root);
  const releases = Array.from(outwards, ([router, parent]) => fabric.link(parent, router));
  return { name, scheme, members, master: root, acquires: gathering(fabric, inwards), releases };
}
