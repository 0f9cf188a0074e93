import {
  type Block,
  byName,
  type CostModel,
  DesignShapes,
  geometry,
  groupBy,
  type Link,
  lookUp,
  maxOf,
  NocsmithError,
  type PassContext,
  type Point,
  type Rect,
  type Router,
  range,
  sumOf,
  wording,
} from '../../compiler/index.js';
import { Die, type Piece, type RoomPrices } from './die.js';
import { idealCentres, type Pull, wattsPerUm } from './sites.js';
import { squeeze } from './squeeze.js';

const LEAST_SIDE_UM = 1;

type ViaSize = ReturnType<CostModel['viaArray']>;

/** Gives every router and via array real room among the cores, as near as it can to where its wires want it. */
export class Placer {
  private readonly context: PassContext;
  private readonly shapes: DesignShapes;
  private readonly nodes: Map<string, Block>;
  private readonly weights: Map<Link, number>;
  private readonly ideal: Map<string, Point>;
  private readonly sides: Map<Router, number>;
  private readonly vias: Map<Link, ViaSize>;
  private readonly pieces: Piece[];
  private readonly die: Die;

  /** `displacement` weighs pushing a block aside against the wire that it saves. */
  constructor(context: PassContext, displacement: number) {
    const { design, costs } = context;
    this.context = context;
    this.shapes = new DesignShapes(design);
    this.nodes = byName<Block>([...design.cores, ...design.routers]);
    this.weights = new Map(design.links.map((link) => [link, wattsPerUm(context, this.shapes, link)]));
    this.sides = new Map(design.routers.map((router) => [router, this.shapes.routerSide(router, costs)]));
    for (const [router, side] of this.sides) {
      if (router.rect?.width !== side) router.rect = undefined;
    }
    const fixed = new Set<Block>(design.cores.filter(({ pinned }) => pinned.position));
    this.pieces = [...this.nodes.values()].flatMap((node) =>
      node.rect ? { rect: node.rect, lowest: node.layer, highest: node.layer, isFixed: fixed.has(node) } : [],
    );
    this.vias = this.viaSizes();
    this.keepFittingVias();
    this.ideal = idealCentres(design, (router, centreOf) => this.pullsOn(router, centreOf));
    this.die = new Die(this.pieces, this.roomPrices(displacement), design.limits.outline);
  }

  placeAll(): void {
    const { design } = this.context;
    const waiting = [...this.sides].filter(([{ rect }]) => !rect);
    for (const [router, side] of waiting.sort(([, a], [, b]) => b - a)) this.placeRouter(router, side);
    const placed = new Set(design.viaArrays.map(({ link }) => link));
    for (const [link, size] of this.vias) {
      if (!placed.has(link.name)) this.placeVias(link, size);
    }
    if (!design.limits.outline && !design.routers.some(({ site }) => site)) {
      squeeze(this.pieces, 'x');
      squeeze(this.pieces, 'y');
    }
    this.settleOutline();
  }

  private viaSizes(): Map<Link, ViaSize> {
    const { design, costs } = this.context;
    const vertical = design.links.filter(
      (link) => new Set(this.endsOf(link).map(({ layer }) => layer)).size > 1,
    );
    // Arrays of one type polish to one height.
    const alike = design.limits.oneWayVerticalLinks
      ? maxOf(vertical, (link) => this.shapes.wiresOf(link))
      : 0;
    return new Map(
      vertical.map((link) => [link, costs.viaArray(Math.max(alike, this.shapes.wiresOf(link)))]),
    );
  }

  /** When placement runs again, the arrays that still have the right size and layers stay where they are. */
  private keepFittingVias(): void {
    const { design } = this.context;
    const earlier = groupBy(design.viaArrays, ({ link }) => link);
    design.viaArrays = [];
    for (const [link, { widthUm }] of this.vias) {
      const arrays = earlier.get(link.name) ?? [];
      const [lower, upper] = this.endsOf(link);
      const rect = arrays[0]?.rect;
      if (
        rect?.width !== Math.ceil(widthUm) ||
        arrays.length !== upper.layer - lower.layer ||
        arrays[0].layer !== lower.layer + 1
      )
        continue;
      design.viaArrays.push(...arrays.map((array) => ({ ...array, rect })));
      this.pieces.push({ rect, lowest: lower.layer + 1, highest: upper.layer, isFixed: false });
    }
  }

  /** The lower first. */
  private endsOf({ from, to }: Link): Block[] {
    return [from, to].map((node) => lookUp(this.nodes, node)).sort((a, b) => a.layer - b.layer);
  }

  private settleOutline(): void {
    const { design, spec } = this.context;
    const before = design.outline;
    design.outline = geometry.outlineOf(design);
    if (!spec.floorplan.scale_pads || !before) return;
    for (const pad of design.pads) {
      pad.x *= design.outline.width / before.width;
      pad.y *= design.outline.height / before.height;
    }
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

  private insert(what: string, piece: Piece, pulls: Pull[]): void {
    if (this.die.insert(piece, pulls)) return;
    throw new NocsmithError('unmet', {
      code: 'limit/outline',
      message: `the cores fit in the outline, but leave no room on layer ${piece.highest} for ${what}, ${wording.formatQuantity(piece.rect.width, 'length')} square`,
      remedy: 'enlarge floorplan.outline, or pin fewer positions',
      path: ['floorplan', 'outline'],
    });
  }

  private placeRouter(router: Router, side: number): void {
    const pulls = this.pullsOn(router.name, (node) => this.centreOf(node));
    const held = router.site && [{ ...router.site, weight: 10 * sumOf(pulls, ({ weight }) => weight) || 1 }];
    router.rect = squareAround(lookUp(this.ideal, router.name), side);
    this.insert(
      `router ${router.name}`,
      { rect: router.rect, lowest: router.layer, highest: router.layer, isFixed: false },
      held ?? pulls,
    );
  }

  /** Dies are stacked face to back, so a link takes room on every layer that it joins or passes but the lowest. */
  private placeVias(link: Link, { widthUm, pitchUm, heightVariationUm }: ViaSize): void {
    const { design } = this.context;
    const [lower, upper] = this.endsOf(link);
    const weight = lookUp(this.weights, link);
    const pulls = [lower, upper].map(({ name }) => ({ ...this.centreOf(name), weight }));
    const middle = { x: (pulls[0].x + pulls[1].x) / 2, y: (pulls[0].y + pulls[1].y) / 2 };
    // The arrays of one link share a rectangle, so that they stay in line when they are pushed.
    const rect = squareAround(middle, widthUm);
    this.insert(
      `the via array of link ${link.name}`,
      { rect, lowest: lower.layer + 1, highest: upper.layer, isFixed: false },
      pulls,
    );
    for (const layer of range(upper.layer + 1).slice(lower.layer + 1)) {
      design.viaArrays.push({
        name: `${link.name}_via${layer}`,
        link: link.name,
        layer,
        rect,
        pitchUm,
        heightVariationUm,
      });
    }
  }
}

function squareAround({ x, y }: Point, wantedSide: number): Rect {
  const side = Math.max(LEAST_SIDE_UM, Math.ceil(wantedSide));
  return { x: x - side / 2, y: y - side / 2, width: side, height: side };
}
