import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { readDesign, verifyDesign } from '../../compiler/index.js';
import { build, designOf, fixture, scratch } from '../support/index.js';

describe('the verifier', () => {
  let ring;
  beforeAll(async () => {
    ring = await designOf(fixture('ring.yaml'));
  });

  it('accepts what the compiler makes', () => {
    expect(verifyDesign(ring)).toEqual([]);
  });

  const set = Object.assign;
  it.each([
    ['design/names', /2 cores or routers are named north/, (d) => set(d.routers[0], { name: 'north' })],
    ['design/names', /"module" is a keyword/, (d) => set(d, { top: 'module' })],
    ['design/flows', /tdest values of core north/, (d) => set(d.flows[0], { tdest: 1 })],
    ['design/flows', /unknown core moon/, (d) => set(d.flows[0], { to: ['moon'] })],
    ['design/data', /JSON/, (d) => set(d.extensions, { big: 1n })],
    ['design/layers', /layer 1, which does not exist/, (d) => set(d.cores[0], { layer: 1 })],
    [
      'design/geometry',
      /overlaps/,
      (d) => set(d.routers[0].rect, { x: d.cores[0].rect.x, y: d.cores[0].rect.y }),
    ],
    ['design/geometry', /shape/, (d) => set(d.cores[0].rect, { width: 10 })],
    ['design/geometry', /outside the outline/, (d) => set(d.outline, { width: 10 })],
    ['design/geometry', /pinned position/, (d) => set(d.cores[0].pinned, { position: { x: 1, y: 9999 } })],
    ['design/links', /2 links leave core north/, (d) => d.links.push({ ...d.links[0], name: 'second' })],
    ['design/links', /has more than one lane/, (d) => set(d, { dataBits: 8 })],
    ['design/links', /whole number of 16-bit lanes/, (d) => set(d.links.at(-1), { widthBits: 24 })],
    ['design/links', /buffer/, (d) => set(d.links[0], { bufferBeats: 3 })],
    ['design/routes', /does not reach south/, (d) => d.flows[0].route.pop()],
    ['design/routes', /before it has reached/, (d) => d.flows[0].route.reverse()],
    ['design/routes', /does not exist/, (d) => set(d.flows[0].route[1], { vc: 7 })],
    ['limit/hops', /north_to_south passes 3 routers/, (d) => set(d.flows[0], { maxHops: 2 })],
    ['limit/router-ports', /max_router_ports is 1/, (d) => set(d.limits, { routerPorts: 1 })],
    ['limit/link-bandwidth', /north_to_south/, (d) => set(d.flows[0], { bitsPerSecond: 1e10 })],
  ])('reports %s: %s', (code, message, damage) => {
    const design = structuredClone(ring);
    damage(design);
    expect(verifyDesign(design)).toContainEqual(
      expect.objectContaining({ code, message: expect.stringMatching(message) }),
    );
  });

  it('prints the cycle of a design that can deadlock', () => {
    const design = structuredClone(ring);
    for (const hop of design.flows.flatMap(({ route }) => route)) hop.vc = 0;
    const [{ code, message }] = verifyDesign(design);
    expect(code).toBe('design/deadlock');
    expect(message).toContain('rn_to_re#0 -> re_to_rs#0 -> rs_to_rw#0 -> rw_to_rn#0 -> rn_to_re#0');
  });
});

describe('design.json', () => {
  const open = (text) => readDesign(join(scratch({ 'design.json': text }), 'design.json'));

  it('opens whole, fields from plugins included', async () => {
    const saved = JSON.parse((await build(fixture('camera.yaml'))).files.get('design.json'));
    saved.links[0].colour = 'red';
    expect(open(JSON.stringify(saved))).toEqual(saved);
  });

  it.each([
    ['{', /is not a design/],
    ['{ "format": 1 }', /has no "name"/],
    ['{ "format": 99 }', /format 99/],
  ])('refuses %s', (text, message) => {
    expect(() => open(text)).toThrow(message);
  });

  it.each([
    ['layers', (d) => [d.cores.some(({ layer }) => layer === 1), !d.cores[0].rect]],
    ['floorplan', (d) => [d.cores.every(({ rect }) => rect), d.routers.length === 0]],
    ['topology', (d) => [d.links.length > 0, !d.routers[0].rect]],
    ['routing', (d) => [d.flows.every(({ route }) => route.length > 0), !d.metrics.networkWatts]],
    ['analysis', (d) => [d.metrics.networkWatts > 0, d.viaArrays.length > 0]],
  ])('holds what is known after %s, and no more', async (stopAfter, observations) => {
    const { files } = await build(fixture('camera.yaml'), { stopAfter });
    expect([...files.keys()]).toEqual(['design.json']);
    expect(observations(open(files.get('design.json')))).toEqual([true, true]);
  });
});
