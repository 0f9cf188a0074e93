import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compile, formatProblem, NocsmithError } from '../../compiler/index.js';
import { parseQuantity } from '../../compiler/text/units.js';
import { build, designOf, fixture, refusal, specOf } from '../support/index.js';

const PAIR = 'name: pair\ncores: { a: {}, b: {} }\nflows:\n  - { from: a, to: b, bandwidth: 1 MB/s }\n';
const read = (text, options = {}) => designOf(text, { stopAfter: 'memory', ...options });

describe('quantities', () => {
  it.each([
    ['400 MB/s', 'bandwidth', 3.2e9],
    ['400Mb/s', 'bandwidth', 4e8],
    ['1 GiB/s', 'bandwidth', 8 * 2 ** 30],
    ['1_500 kbit/s', 'bandwidth', 1.5e6],
    ['2.5\u00a0Gbps', 'bandwidth', 2.5e9],
    ['1e3 B/s', 'bandwidth', 8000],
    ['1.1 mm', 'length', 1100],
    ['7 µm', 'length', 7],
    ['2 mm²', 'area', 2e6],
    ['120 mW', 'power', 0.12],
    ['.5 GHz', 'frequency', 5e8],
  ])('reads %s', (text, dimension, value) => {
    expect(parseQuantity(text, dimension)).toEqual({ value });
  });

  it.each([
    ['400', /has no unit/],
    ['400 mb/s', /bytes or bits/],
    ['1,500 MB/s', /ambiguous/],
    ['400 MHz', /unit of frequency/],
    ['fast', /not a bandwidth/],
    ['1e999 MB/s', /too large/],
  ])('refuses the bandwidth %s', (text, message) => {
    expect(parseQuantity(text, 'bandwidth').message).toMatch(message);
  });
});

describe('mistakes', () => {
  it('are all reported at once, in order, each with its place and a remedy', async () => {
    const { kind, problems } = await refusal(fixture('bad/typos.yaml'), { file: 'typos.yaml' });
    expect(kind).toBe('input');
    expect(
      problems.map(({ code, location, remedy }) => [code, location.line, location.column, remedy]),
    ).toEqual([
      ['spec/unknown-key', 3, 1, 'did you mean "clock"?'],
      ['spec/bad-quantity', 5, 20, 'write a number and a unit, such as 1.2 mm'],
      ['spec/bad-quantity', 6, 16, 'write, for example, 2 mm2'],
      ['spec/unknown-layer', 6, 29, 'layers count from 0: use at most 0, or raise stack.layers'],
      ['spec/unknown-core', 8, 13, 'did you mean "sensor"?'],
      ['spec/bad-quantity', 8, 40, 'write MB/s for bytes or Mb/s for bits'],
      ['spec/unknown-key', 9, 30, 'did you mean "bandwidth"?'],
      ['spec/unknown-key', 11, 29, 'did you mean "columns"?'],
    ]);
    expect(formatProblem(problems[0])).toBe(
      [
        'typos.yaml:3:1: error[spec/unknown-key]: unknown key "clok"',
        '  3 | clok: 500 MHz',
        '    | ^^^^',
        '  help: did you mean "clock"?',
      ].join('\n'),
    );
  });

  it.each([
    ['an empty file', '', 'spec/missing-key'],
    ['a list', '- a', 'spec/wrong-type'],
    ['bad YAML', 'name: [x\ncores: {', 'spec/syntax'],
    ['two documents', `${PAIR}---\nname: other`, 'spec/syntax'],
    ['a tag', PAIR.replace('pair', '!!js/function pair'), 'spec/syntax'],
    ['no cores', 'name: x\ncores: {}', 'spec/no-cores'],
    ['a core given twice', PAIR.replace('b: {}', 'b: {}, a: {}'), 'spec/duplicate-key'],
    ['a core named __proto__', PAIR.replace('b: {}', 'b: {}, __proto__: {}'), 'spec/bad-name'],
    ['an unknown receiver', PAIR.replace('to: b', 'to: c'), 'spec/unknown-core'],
    ['a receiver named like a property', PAIR.replace('to: b', 'to: constructor'), 'spec/unknown-core'],
    ['a flow to itself', PAIR.replace('to: b', 'to: a'), 'spec/self-flow'],
    ['no bandwidth', PAIR.replace('1 MB/s', '0 MB/s'), 'spec/out-of-range'],
    ['a width without a height', PAIR.replace('a: {}', 'a: { width: 1 mm }'), 'spec/missing-key'],
    [
      'both kinds of size',
      PAIR.replace('a: {}', 'a: { width: 1 mm, height: 1 mm, area: 1 mm2 }'),
      'spec/conflict',
    ],
    ['half a layer', `${PAIR}stack: { layers: 1.5 }`, 'spec/wrong-type'],
    ['an unknown objective', `${PAIR}objective: powr`, 'spec/bad-value'],
    ['an unknown target', `${PAIR}target: moon`, 'spec/unknown-target'],
    ['an unknown topology', `${PAIR}network: { topology: mseh }`, 'spec/unknown-topology'],
    ['options for no pass', `${PAIR}passes: { ruting: {} }`, 'spec/unknown-pass'],
    ['a bad option of a pass', `${PAIR}passes: { routing: { max_detour: -1 } }`, 'spec/out-of-range'],
    ['a route without routers', PAIR.replace('to: b', 'to: b, route: []'), 'spec/conflict'],
    ['a pad named as a core', `${PAIR}floorplan: { pads: { a: { x: 0, y: 0 } } }`, 'spec/duplicate-name'],
    ['a destination given twice', PAIR.replace('to: b', 'to: [b, b]'), 'spec/duplicate-name'],
    ['a saved design', '{ "format": 1, "facts": [] }', 'spec/saved-design'],
    ['an absurd supply', `${PAIR}technology: { supply_volts: 1e300 }`, 'spec/out-of-range'],
    ['an alias to itself', 'name: &a [*a]', 'spec/unknown-alias'],
  ])('refuses %s', async (_, text, code) => {
    const { kind, problems } = await refusal(text);
    expect([kind, problems[0].code]).toEqual(['input', code]);
    expect(problems[0].location.line).toBeGreaterThan(0);
  });

  it('points at an override when that is at fault', async () => {
    const { problems } = await refusal(PAIR, { set: ['network.data_width=wide', 'netwerk.topology=mesh'] });
    expect(problems.map(({ location }) => location.excerpt).sort()).toEqual(
      ['network.data_width=wide', 'netwerk.topology=mesh'].sort(),
    );
  });

  it('never crashes on a damaged spec', async () => {
    const text = fixture('camera.yaml');
    const junk = fc.constantFrom(
      '',
      '{',
      ']',
      ': ',
      '- ',
      '\n',
      '*a',
      '&a ',
      '"',
      '\t',
      '~',
      '1e400',
      '? ',
      '<<: ',
      '!x ',
      '.nan',
    );
    const damage = fc.asyncProperty(fc.nat(text.length), fc.nat(12), junk, async (at, length, insert) => {
      const outcome = await read(text.slice(0, at) + insert + text.slice(at + length)).catch(
        (error) => error,
      );
      if (!(outcome instanceof Error)) return;
      expect(outcome).toBeInstanceOf(NocsmithError);
      for (const problem of outcome.problems)
        expect(formatProblem(problem)).toMatch(/^spec\.yaml:\d+:\d+: error/);
    });
    await fc.assert(damage, { seed: 1, numRuns: 300 });
  });
});

describe('limits', () => {
  it('refuses a huge file', async () => {
    expect((await refusal(`# ${'x'.repeat(5 * 2 ** 20)}`)).problems[0].code).toBe('file/too-large');
  });

  it.each([`name: ${'['.repeat(500_000)}`, '- '.repeat(100_000)])('refuses deep nesting %#', async (text) => {
    expect((await refusal(text)).problems[0].code).toBe('spec/too-deep');
  });

  it('refuses aliases that multiply', async () => {
    const levels = Array.from(
      { length: 12 },
      (_, level) => `l${level + 1}: &l${level + 1} [${`*l${level},`.repeat(9)}]`,
    );
    expect((await refusal(`l0: &l0 x\n${levels.join('\n')}`)).problems[0].code).toBe('spec/too-many-values');
  });

  it('allows one anchor for hundreds of cores, and merge keys', async () => {
    const cores = Array.from({ length: 300 }, (_, index) => `  c${index}: *small`);
    const design = await read(
      `name: x\ncores:\n  first: &small { area: 0.5 mm2 }\n  hot: { <<: *small, power: 2 W }\n${cores.join('\n')}`,
    );
    expect(new Set(design.cores.map(({ shape }) => shape.area))).toEqual(new Set([5e5]));
    expect(design.cores[1].watts).toBe(2);
  });
});

describe('reading', () => {
  const accented = PAIR.replaceAll(/\ba\b/g, 'décodeur');
  it.each([
    ['a byte-order mark and CRLF', Buffer.from(`\ufeff${accented.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\ufeff${accented}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(`\ufeff${accented}`, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(accented, 'latin1')],
  ])('gives the same design with %s', async (_, bytes) => {
    expect((await compile(bytes, { stopAfter: 'memory' })).design.flows).toEqual(
      (await read(accented)).flows,
    );
  });

  it('takes cores with no value and numbers as names', async () => {
    const design = await read(
      'name: x\ncores:\n  0:\n  1:\nflows:\n  - { from: 0, to: 1, bandwidth: 1 MB/s }',
    );
    expect(design.flows[0]).toMatchObject({ from: '0', to: ['1'] });
  });

  it('applies overrides without touching what shares an anchor', async () => {
    const text = PAIR.replace('a: {}, b: {}', 'a: &same { area: 1 mm2 }, b: *same');
    const design = await read(text, { set: ['cores.a.area=3 mm2', 'flows[0].bandwidth=1 B/s'] });
    expect([design.cores[0].shape.area, design.cores[1].shape.area, design.flows[0].bitsPerSecond]).toEqual([
      3e6, 1e6, 8,
    ]);
  });

  it('keeps the method when an override sets one of its options', async () => {
    const design = await designOf(PAIR, { set: ['network.topology=mesh', 'network.topology.rows=3'] });
    expect(design.routers).toHaveLength(3);
  });
});

describe('the data width', () => {
  it.each([
    [350, 8],
    [351, 16],
    [44_800, 1024],
  ])('for %d MB/s is %d bits', async (rate, bits) => {
    const design = await read(specOf([['a', 'b', rate]]));
    expect(design.dataBits).toBe(bits);
    expect(design.assumptions).toContainEqual({ key: 'network.data_width', value: `${bits} bits` });
  });

  it('names the flows and the limit when a port is overloaded', async () => {
    const { kind, problems } = await refusal(
      specOf(
        [
          ['a', 'c', 300],
          ['b', 'c', 300],
        ],
        { network: { data_width: 8 } },
      ),
    );
    expect(kind).toBe('unmet');
    expect(problems[0].message).toMatch(
      /core c receives 600 MB\/s \(a_to_c, b_to_c\).*data_width.*500 MB\/s/,
    );
    expect(problems[0].location.excerpt).toContain('300 MB/s');
  });

  it('is not met beyond 1024 bits', async () => {
    await expect(build(specOf([['a', 'b', 44_801]]))).rejects.toMatchObject({ kind: 'unmet' });
  });
});
