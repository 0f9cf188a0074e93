import {
  type Block,
  byName,
  DesignShapes,
  geometry,
  type Link,
  lookUp,
  type PassContext,
  type Point,
  type Rect,
  type Router,
  range,
  sumOf,
} from '../../compiler/index.js';
import { Die, type RoomPrices } from './die.js';
import { idealCentres, type Pull, wattsPerUm } from './sites.js';

const LEAST_SIDE_UM = 1;

/** Gives every router and via array real room among the cores, as near as it can to where its wires want it. */
export class Placer {
  private readonly context: PassContext;
  private readonly shapes: DesignShapes;
  private readonly nodes: Map<string, Block>;
  private readonly weights: Map<Link, number>;
  private readonly ideal: Map<string, Point>;
  private readonly die: Die;

  /** `displacement` weighs pushing a block aside against the wire that it saves. */
  constructor(context: PassContext, displacement: number) {
    const { design } = context;
    design.viaArrays = [];
    for (const router of design.routers) router.rect = undefined;
    this.context = context;
    this.shapes = new DesignShapes(design);
    this.nodes = byName<Block>([...design.cores, ...design.routers]);
    this.weights = new Map(design.links.map((link) => [link, wattsPerUm(context, this.shapes, link)]));
    this.ideal = idealCentres(design, (router, centreOf) => this.pullsOn(router, centreOf));
    const cores = design.cores.map((core) => ({
      rect: geometry.rectOf(core),
      lowest: core.layer,
      highest: core.layer,
      isFixed: core.pinned.position !== undefined,
    }));
    this.die = new Die(cores, this.roomPrices(displacement));
  }

  placeAll(): void {
    const { design, costs } = this.context;
    const areas = new Map(
      design.routers.map((router) => [router, costs.router(this.shapes.router(router)).areaUm2]),
    );
    for (const [router, area] of [...areas].sort(([, a], [, b]) => b - a))
      this.placeRouter(router, Math.sqrt(area));
    for (const link of design.links) this.placeVias(link);
    design.outline = geometry.outlineAround(geometry.blocksOf(design));
  }

  private centreOf(node: string): Point {
    const { rect } = lookUp(this.nodes, node);
    return rect ? geometry.centreOf(rect) : lookUp(this.ideal, node);
  }

  private pullsOn(router: string, centreOf: (node: string) => Point): Pull[] {
    const { channels } = this.shapes;
    return [...channels.linksInto(router), ...channels.linksOutOf(router)].map((link) => ({
      ...centreOf(link.from === router ? link.to : link.from),
      weight: lookUp(this.weights, link),
    }));
  }

  /** A hundredth more area costs as much as a hundredth more wire, and a pushed block as much as a tenth of a link. */
  private roomPrices(displacement: number): RoomPrices {
    const { design } = this.context;
    const { width, height } = geometry.outlineAround(design.cores);
    const weight = sumOf(this.weights.values(), Number);
    const pitch = Math.sqrt((width * height * design.layers) / design.cores.length);
    return {
      area: (weight * pitch) / (width * height),
      displacement: (0.1 * displacement * weight) / (this.weights.size || 1),
    };
  }

  private placeRouter(router: Router, side: number): void {
    const pulls = this.pullsOn(router.name, (node) => this.centreOf(node));
    const held = router.site && [{ ...router.site, weight: 10 * sumOf(pulls, ({ weight }) => weight) || 1 }];
    router.rect = squareAround(lookUp(this.ideal, router.name), side);
    this.die.insert(
      { rect: router.rect, lowest: router.layer, highest: router.layer, isFixed: false },
      held ?? pulls,
    );
  }

  /** Dies are stacked face to back, so a link takes room on every layer that it joins or passes but the lowest. */
  private placeVias(link: Link): void {
    const { design, costs } = this.context;
    const [lower, upper] = [link.from, link.to]
      .map((node) => lookUp(this.nodes, node))
      .sort((a, b) => a.layer - b.layer);
    if (lower.layer === upper.layer) return;
    const weight = lookUp(this.weights, link);
    const pulls = [lower, upper].map(({ name }) => ({ ...this.centreOf(name), weight }));
    const middle = { x: (pulls[0].x + pulls[1].x) / 2, y: (pulls[0].y + pulls[1].y) / 2 };
    // The arrays of one link share a rectangle, so that they stay in line when they are pushed.
    const rect = squareAround(middle, costs.viaArraySide(this.shapes.wiresOf(link)));
    this.die.insert({ rect, lowest: lower.layer + 1, highest: upper.layer, isFixed: false }, pulls);
    for (const layer of range(upper.layer + 1).slice(lower.layer + 1)) {
      design.viaArrays.push({ name: `${link.name}_via${layer}`, link: link.name, layer, rect });
    }
  }
}

function squareAround({ x, y }: Point, wantedSide: number): Rect {
  const side = Math.max(LEAST_SIDE_UM, Math.ceil(wantedSide));
  return { x: x - side / 2, y: y - side / 2, width: side, height: side };
}
