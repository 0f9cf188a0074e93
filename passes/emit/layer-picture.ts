import {
  type Block,
  byName,
  type Design,
  DesignShapes,
  geometry,
  heatOf,
  type Link,
  lookUp,
  type Point,
  range,
  renderTemplate,
  type Spec,
  wording,
} from '../../compiler/index.js';

const PICTURE_SIZE = 560;
const HEAT_CELLS = 36;
/** From cold to hot, in even steps of lightness. */
const HEAT_COLOURS = [
  [255, 250, 220],
  [253, 200, 100],
  [240, 110, 40],
  [180, 30, 50],
  [80, 10, 70],
];

/** An SVG picture of each layer: its cores, routers, via arrays and links by load, and beside them its temperatures. */
export function layerPictures(design: Design, thermal: Spec['thermal']): string[] {
  const drawing = new Drawing(design);
  const field = heatOf(design, thermal);
  const grids = range(design.layers).map((layer) => field.cells(layer, HEAT_CELLS, HEAT_CELLS));
  const coldest = Math.min(...grids.flat(2));
  const hottest = Math.max(...grids.flat(2));
  const legend = {
    colours: range(HEAT_COLOURS.length).map((step) => colourAt(step / (HEAT_COLOURS.length - 1))),
    coldest: wording.formatQuantity(coldest, 'temperature'),
    hottest: wording.formatQuantity(hottest, 'temperature'),
  };
  // A stack that is even to within a tenth of a degree should look even.
  const colourOf = (kelvin: number): string =>
    colourAt((kelvin - coldest) / Math.max(0.1, hottest - coldest));
  return grids.map((grid, layer) => {
    const heat = { ...legend, cells: HEAT_CELLS, rows: grid.toReversed().map((row) => row.map(colourOf)) };
    return renderTemplate('report/layer.svg', { ...drawing.view(layer), layer, heat });
  });
}

function colourAt(share: number): string {
  const position = share * (HEAT_COLOURS.length - 1);
  const below = Math.min(HEAT_COLOURS.length - 2, Math.floor(position));
  const channels = HEAT_COLOURS[below].map(
    (from, index) => from + (position - below) * (HEAT_COLOURS[below + 1][index] - from),
  );
  return `#${channels.map((value) => Math.round(value).toString(16).padStart(2, '0')).join('')}`;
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
      pads: layer === 0 ? this.design.pads.map((pad) => ({ name: pad.name, ...this.at(pad) })) : [],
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
    const title = block.kelvin
      ? `${block.name}: ${wording.formatQuantity(block.kelvin, 'temperature')}`
      : block.name;
    return {
      name: block.name,
      title,
      ...this.at({ x: rect.x, y: rect.y + rect.height }),
      width,
      height,
      fontSize,
    };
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
