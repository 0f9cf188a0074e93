import {
  type Block,
  byName,
  type Core,
  type Design,
  geometry,
  groupBy,
  type Link,
  lookUp,
  NameScope,
  type Point,
  type Router,
  range,
  sumOf,
} from '../../compiler/index.js';
import { Fabric, pruned } from './fabric.js';

/** What keeps two routers from being joined both ways. */
export type Obstacle = 'ports' | 'vertical-links' | 'one-way';

/** A network in which the routers of each barrier's members are joined both ways. */
export interface Joined extends Pick<Design, 'routers' | 'links'> {
  /** By core. */
  homeOf: Map<string, string>;
}

type Pair = [Router, Router];

/** Adds to a copy of a network the routers and links that its barriers lack, by Kruskal's method. */
export class Joiner implements Joined {
  readonly routers: Router[];
  readonly links: Link[];
  readonly homeOf = new Map<string, string>();
  private readonly design: Design;
  private readonly nodes: Map<string, Block>;
  private readonly linkNames: NameScope;

  /** A core whose router has fewer than `freePorts` left gets one of its own. */
  constructor(design: Design, members: ReadonlySet<string>, freePorts: number) {
    this.design = design;
    this.routers = [...design.routers];
    this.links = [...design.links];
    this.nodes = byName<Block>([...design.cores, ...design.routers]);
    this.linkNames = NameScope.freeText(design.links.map(({ name }) => name));
    const names = NameScope.freeText(this.nodes.keys());
    for (const core of design.cores.filter(({ name }) => members.has(name))) {
      const home = this.routersBeside(core).find((router) => this.freePortsOf(router) >= freePorts);
      this.homeOf.set(core.name, (home ?? this.addRouter(core, names)).name);
    }
  }

  /** Joins the routers of some cores, or says what stands in the way. */
  join(cores: string[]): Obstacle | undefined {
    const homes = cores.map((core) => lookUp(this.homeOf, core));
    const fabric = new Fabric(this);
    const islands = new Islands(fabric, this.routers);
    if (islands.areOne(homes)) return undefined;
    const before = this.links.length;
    const obstacles = new Set<Obstacle>();
    for (const pair of this.cheapestFirst(fabric)) {
      const names = pair.map(({ name }) => name);
      if (islands.areOne(names)) continue;
      const missing = missingLinks(fabric, pair);
      const obstacle = this.obstacleTo(missing);
      if (obstacle) {
        obstacles.add(obstacle);
        continue;
      }
      for (const ends of missing) this.addLink(ends);
      islands.merge(names);
      if (!islands.areOne(homes)) continue;
      this.dropUnneeded(before, homes);
      return undefined;
    }
    const isOnOneLayer = new Set(homes.map((home) => lookUp(this.nodes, home).layer)).size === 1;
    return [...obstacles].find((obstacle) => obstacle !== 'ports' && !isOnOneLayer) ?? 'ports';
  }

  private routersBeside({ name, layer }: Core): Router[] {
    const neighbours = new Set(this.neighboursOf(name));
    const onLayer = this.design.routers.filter((router) => router.layer === layer);
    return [
      ...onLayer.filter((router) => this.wasAddedFor(name, router)),
      ...onLayer.filter((router) => neighbours.has(router.name)),
    ];
  }

  /** A pinned network holds the routers that an earlier build added. They have no link to tell whose they are. */
  private wasAddedFor(core: string, { name }: Router): boolean {
    const isNamedSo = [name, name.replace(/_\d+$/, '')].includes(`r_${core}`);
    return isNamedSo && this.neighboursOf(name).every((node) => !('ports' in lookUp(this.nodes, node)));
  }

  private neighboursOf(node: string): string[] {
    return this.design.links.flatMap(({ from, to }) => (from === node ? [to] : to === node ? [from] : []));
  }

  private portsInUse({ name }: Router, end: 'from' | 'to'): number {
    return sumOf(this.links, (link) => Number(link[end] === name));
  }

  /** Never below zero: that a router has too many ports is for the verifier to say. */
  private freePortsOf(router: Router): number {
    const used = Math.max(this.portsInUse(router, 'from'), this.portsInUse(router, 'to'));
    return Math.max(0, this.design.limits.routerPorts - used);
  }

  private addRouter({ name, layer, rect }: Core, names: NameScope): Router {
    const router = { name: names.claim(`r_${name}`), layer, site: rect && geometry.centreOf(rect) };
    this.routers.push(router);
    this.nodes.set(router.name, router);
    return router;
  }

  private addLink([{ name: from }, { name: to }]: Pair): void {
    const name = this.linkNames.claim(`${from}_to_${to}`);
    this.links.push({ name, from, to, widthBits: this.design.dataBits, vcs: 1, bufferBeats: 2, stages: 0 });
  }

  /** A router that is not placed yet will lie among its cores. */
  private placeOf({ name, rect, site }: Router): Point {
    if (rect || site) return rect ? geometry.centreOf(rect) : (site as Point);
    const rects = this.neighboursOf(name).flatMap((node) => lookUp(this.nodes, node).rect ?? []);
    const points = (rects.length > 0 ? rects : [geometry.outlineOf(this.design)]).map(geometry.centreOf);
    const mean = (axis: 'x' | 'y'): number => sumOf(points, (point) => point[axis]) / points.length;
    return { x: mean('x'), y: mean('y') };
  }

  /** By the layers that the missing links would cross, and then by their length. */
  private cheapestFirst(fabric: Fabric): Pair[] {
    const places = this.routers.map((router) => this.placeOf(router));
    const priced = this.routers.flatMap((a, index) =>
      this.routers.slice(0, index).map((b, other) => {
        const pair: Pair = [b, a];
        const missing = missingLinks(fabric, pair).length;
        const crossings = missing * Math.abs(a.layer - b.layer);
        return { pair, crossings, length: missing * (1 + geometry.manhattan(places[index], places[other])) };
      }),
    );
    return priced.sort((a, b) => a.crossings - b.crossings || a.length - b.length).map(({ pair }) => pair);
  }

  private obstacleTo(missing: Pair[]): Obstacle | undefined {
    const { routerPorts, verticalLinks = Infinity, oneWayVerticalLinks } = this.design.limits;
    const isFull = ([from, to]: Pair): boolean =>
      Math.max(this.portsInUse(from, 'from'), this.portsInUse(to, 'to')) >= routerPorts;
    const [lowest, highest] = missing[0].map(({ layer }) => layer).sort((a, b) => a - b);
    const boundaries = range(highest).slice(lowest);
    if (boundaries.length > 0 && oneWayVerticalLinks) return 'one-way';
    if (missing.some(isFull)) return 'ports';
    const isOverBudget = (lower: number): boolean => this.linksAbove(lower) + missing.length > verticalLinks;
    return boundaries.some(isOverBudget) ? 'vertical-links' : undefined;
  }

  private linksAbove(lower: number): number {
    const isBelow = (node: string): boolean => lookUp(this.nodes, node).layer <= lower;
    return sumOf(this.links, ({ from, to }) => Number(isBelow(from) !== isBelow(to)));
  }

  /** Of the links from `first` on, keeps those on the ways between `homes`. */
  private dropUnneeded(first: number, homes: string[]): void {
    const tree = pruned(new Fabric(this).breadthFirst(homes[0]), homes);
    const added = this.links.splice(first);
    this.links.push(...added.filter(({ from, to }) => tree.get(from) === to || tree.get(to) === from));
  }
}

function missingLinks(fabric: Fabric, [a, b]: Pair): Pair[] {
  const bothWays: Pair[] = [
    [a, b],
    [b, a],
  ];
  return bothWays.filter(([from, to]) => !fabric.has(from.name, to.name));
}

/** The groups of routers that two-way links join. */
class Islands {
  private readonly islandOf = new Map<string, string>();

  constructor(fabric: Fabric, routers: Router[]) {
    for (const { name } of routers) {
      if (this.islandOf.has(name)) continue;
      for (const router of [name, ...fabric.breadthFirst(name).keys()]) this.islandOf.set(router, name);
    }
  }

  areOne(routers: string[]): boolean {
    return groupBy(routers, (router) => this.islandOf.get(router)).size === 1;
  }

  merge(routers: string[]): void {
    const [kept, lost] = routers.map((router) => lookUp(this.islandOf, router));
    for (const [router, island] of this.islandOf) if (island === lost) this.islandOf.set(router, kept);
  }
}
