import {
  type Block,
  byName,
  type Design,
  DesignShapes,
  geometry,
  type Link,
  lookUp,
  type Point,
  range,
  renderTemplate,
  wording,
} from '../../compiler/index.js';

const PICTURE_SIZE = 720;

/** An SVG picture of each layer: its cores, routers, via arrays, and links drawn by load. */
export function layerPictures(design: Design): string[] {
  const drawing = new Drawing(design);
  return range(design.layers).map((layer) => renderTemplate('report/layer.svg', drawing.view(layer)));
}

function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

class Drawing {
  private readonly design: Design;
  private readonly shapes: DesignShapes;
  private readonly nodes: Map<string, Block>;
  private readonly width: number;
  private readonly height: number;
  private readonly scale: number;

  constructor(design: Design) {
    const { width, height } = design.outline ?? geometry.outlineAround(design.cores);
    this.design = design;
    this.shapes = new DesignShapes(design);
    this.nodes = byName<Block>([...design.cores, ...design.routers]);
    this.scale = PICTURE_SIZE / Math.max(width, height);
    this.width = width;
    this.height = height;
  }

  view(layer: number): object {
    const { cores, routers, viaArrays, links } = this.design;
    const boxes = (blocks: Block[]): object[] =>
      blocks.filter((block) => block.layer === layer).map((block) => this.box(block));
    const size = [this.width, this.height]
      .map((length) => wording.formatQuantity(length, 'length'))
      .join(' x ');
    return {
      title: `Layer ${layer}: ${size}`,
      width: rounded(this.width * this.scale),
      height: rounded(this.height * this.scale),
      cores: boxes(cores),
      routers: boxes(routers),
      vias: boxes(viaArrays),
      landings: viaArrays.filter((via) => via.layer === layer + 1).map((via) => this.box(via)),
      links: links.flatMap((link) => this.line(link, layer)),
    };
  }

  private at({ x, y }: Point): Point {
    return { x: rounded(x * this.scale), y: rounded((this.height - y) * this.scale) };
  }

  private box(block: Block): object {
    const rect = geometry.rectOf(block);
    const width = rounded(rect.width * this.scale);
    const height = rounded(rect.height * this.scale);
    const fontSize = rounded(Math.min(13, height / 3, (1.5 * width) / block.name.length));
    return { name: block.name, ...this.at({ x: rect.x, y: rect.y + rect.height }), width, height, fontSize };
  }

  /** The part of a link that lies on this layer, if any. */
  private line(link: Link, layer: number): object[] {
    const points = this.shapes.waypoints(link);
    const starts = lookUp(this.nodes, link.from).layer === layer;
    const ends = lookUp(this.nodes, link.to).layer === layer;
    if (!starts && !ends) return [];
    const [from, to] = (starts ? points.slice(0, 2) : points.slice(-2)).map((point) => this.at(point));
    const bitsPerSecond = this.shapes.channels.loadOf(link);
    const load = bitsPerSecond / (link.widthBits * this.design.clockHz);
    const title = `${link.name}: ${wording.formatQuantity(bitsPerSecond, 'bandwidth')}, ${Math.round(100 * load)}% of capacity`;
    return [{ from, to, title, thickness: rounded(0.7 + 5 * load), isIdle: load === 0 }];
  }
}
