import { type Design, geometry, type Rect, range } from '../../../compiler/index.js';
import type { Site } from '../network/problem.js';

/** The area of a layer that no core covers, sliced into rectangles. */
export function freeRectangles(outline: Rect, cores: Rect[]): Rect[] {
  const cuts = [...new Set([0, outline.width, ...cores.flatMap(({ x, width }) => [x, x + width])])].sort(
    (a, b) => a - b,
  );
  const free: Rect[] = [];
  for (const [index, right] of cuts.slice(1).entries()) {
    const column = { x: cuts[index], y: 0, width: right - cuts[index], height: outline.height };
    const covering = cores.filter((core) => geometry.overlaps(core, column)).sort((a, b) => a.y - b.y);
    let bottom = 0;
    for (const { y, height } of [...covering, { y: outline.height, height: 0 }]) {
      const gap = { ...column, y: bottom, height: y - bottom };
      const beside = free.find(
        (rect) =>
          rect.y === gap.y &&
          rect.height === gap.height &&
          Math.abs(rect.x + rect.width - gap.x) < geometry.TOUCHING,
      );
      if (beside) beside.width += gap.width;
      else if (Math.min(gap.width, gap.height) > geometry.TOUCHING) free.push(gap);
      bottom = y + height;
    }
  }
  return free;
}

function spreadOver({ x, y, width, height }: Rect, count: number, layer: number): Site[] {
  const columns = Math.min(count, Math.max(1, Math.round(Math.sqrt((count * width) / height))));
  const rows = Math.ceil(count / columns);
  return range(count).map((index) => ({
    x: x + (width * ((index % columns) + 0.5)) / columns,
    y: y + (height * (Math.floor(index / columns) + 0.5)) / rows,
    layer,
  }));
}

/**
 * Where routers may stand: spread over the free area at `perMm2`. A tight floorplan has next to none, so there is also a
 * site on the edge of each core, where placement opens a channel.
 */
export function routerSites(design: Design, perMm2: number): Site[] {
  const outline = geometry.outlineOf(design);
  const middle = geometry.centreOf(outline);
  return range(design.layers).flatMap((layer) => {
    const cores = design.cores.filter((core) => core.layer === layer).map(geometry.rectOf);
    const inFreeArea = freeRectangles(outline, cores).flatMap((rect) =>
      spreadOver(rect, Math.round((perMm2 * rect.width * rect.height) / 1e6), layer),
    );
    const onEdges = cores.map(({ x, y, width, height }) => ({
      x: x + width / 2 < middle.x ? x + width : x,
      y: y + height / 2,
      layer,
    }));
    return [...inFreeArea, ...onEdges, ...(cores.length === 0 ? [{ ...middle, layer }] : [])];
  });
}
