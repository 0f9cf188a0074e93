import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { createRegistry } from '../../compiler/compile.js';
import { importersOf } from '../../compiler/import/from-plugin.js';
import { importTraffic } from '../../compiler/import/index.js';
import { fields, rtl, z } from '../../compiler/index.js';
import { verifyRtl } from '../../compiler/testing.js';
import { SourceText } from '../../compiler/text/source.js';
import {
  allToAll,
  build,
  designOf,
  expectWorkingRtl,
  fixture,
  itWith,
  refusal,
  scratch,
  specOf,
} from '../support/index.js';

const SPEC = specOf([
  ['a', 'c'],
  ['b', 'c'],
]);
const mine = (parts) => ({ plugins: [{ name: 'mine', ...parts }] });
const tapping = (hook, tap) => mine({ apply: (hooks) => hooks[hook].tap('mine', tap) });
const messageOf = async (options, spec = SPEC) => (await refusal(spec, options)).message;
const fail = () => {
  throw new Error('no');
};

describe('an objective', () => {
  const objective = (price, name = 'routers') => mine({ objectives: [{ name, description: '', price }] });
  const fewestRouters = objective(({ kind }) => ({ fixed: kind === 'router' ? 1 : 0, perLoad: 0 }));
  const spec = specOf(allToAll(8, 40).filter((_, index) => index % 3 === 0));

  it('steers the search, alone or with a weight', async () => {
    const routers = async (goal) =>
      (await designOf({ ...spec, objective: goal }, { ...fewestRouters, stopAfter: 'topology' })).routers
        .length;
    const usual = await routers('power');
    expect(usual).toBeGreaterThan(2);
    expect(await routers('routers')).toBe(1);
    expect(await routers({ power: 1, routers: 20 })).toBeLessThan(usual);
  });

  it('is unknown without its plugin', async () => {
    expect(await messageOf({}, { ...SPEC, objective: 'routers' })).toBe('objective cannot be "routers"');
  });

  it.each([
    [objective(fail), 'plugin mine failed in objective routers: no'],
    [
      objective(() => ({ fixed: -1, perLoad: 0 })),
      /plugin mine failed .* price\(\).fixed must be at least 0/,
    ],
    [objective(fail, 'area'), 'plugins nocsmith and mine both have an objective named area'],
  ])('is blamed for its faults: %#', async (options, message) => {
    expect(await messageOf(options, { ...SPEC, objective: 'routers' })).toMatch(message);
  });
});

describe('a cost model', () => {
  const dearRouters = (model) => ({
    ...model,
    router: (shape) => ({ ...model.router(shape), staticWatts: 1 }),
  });

  it('prices the design', async () => {
    const { routers, metrics } = await designOf(SPEC, tapping('costModel', dearRouters));
    expect(routers.map(({ cost }) => cost.staticWatts)).toEqual([1]);
    expect(metrics.networkWatts).toBeCloseTo(1, 1);
  });

  it('is never passed over for a cached design, even on a prototype', async () => {
    class Dear {
      name = 'dear';
      apply(hooks) {
        hooks.costModel.tap('dear', dearRouters);
      }
    }
    const cache = scratch();
    await designOf(SPEC, { cache });
    expect((await designOf(SPEC, { cache, plugins: [new Dear()] })).metrics.networkWatts).toBeGreaterThan(1);
    const { reusedPasses } = await build(SPEC, { cache, stopAfter: 'analysis', ...mine({ outputs: {} }) });
    expect(reusedPasses).toBeGreaterThan(0);
  });

  it.each([
    [fail, 'plugin mine failed in hooks.costModel: no'],
    [({ router }) => ({ router }), /plugin mine: costModel.link: a function is missing/],
    [(model) => ({ ...model, link: fail }), 'plugin mine failed in its cost model: no'],
    [
      (model) => ({ ...model, stages: () => Number.NaN }),
      /plugin mine failed in its cost model: stages\(\).*NaN/,
    ],
  ])('is blamed for its faults: %#', async (tap, message) => {
    expect(await messageOf(tapping('costModel', tap))).toMatch(message);
  });
});

describe('a hardware generator', () => {
  /** A module with the ports of `standard`, and those ports by name. */
  function like(standard, name) {
    const module = new rtl.Module(name);
    const ports = standard.ports.map(({ role, name, width }) => [name, module[role](name, width)]);
    return { module, ports: Object.fromEntries(ports) };
  }

  function wrapped(standard, changed = () => ({})) {
    const { module, ports } = like(standard, 'wrapped');
    module.instantiate('inner', standard, { ...ports, ...changed(ports) });
    return module;
  }

  /** Two words in a memory, behind pointers. */
  function ringFifo(standard, { width, tagBits }) {
    const { module, ports } = like(standard, `ring_fifo_${width}`);
    const [head, tail] = ['head_q', 'tail_q'].map((name) => module.register(name, 2));
    const hasRoom = module.define(
      'has_room',
      rtl.not(rtl.equal(module.define('level', rtl.subtract(tail, head)), 2)),
    );
    const hasWord = module.define('has_word', rtl.not(rtl.equal(head, tail)));
    const push = module.define('push', rtl.and(ports.push_valid_i, hasRoom));
    const [readAt, writeAt] = [head, tail].map((own) => module.define(`${own.name}_at`, rtl.bit(own, 0)));
    const stored = (name, incoming) => {
      const memory = module.memory(name, incoming.width, 1);
      module.write(memory, writeAt, incoming, push);
      return module.define(`${name}_head`, module.read(memory, readAt));
    };
    module.update(head, rtl.add(head, 1), { enable: ports.pop_i, reset: 0 });
    module.update(tail, rtl.add(tail, 1), { enable: push, reset: 0 });
    module.assign(ports.push_ready_o, hasRoom);
    module.assign(ports.pop_valid_o, hasWord);
    module.assign(ports.pop_word_o, stored('words', ports.push_word_i));
    if (tagBits > 0) module.assign(ports.pop_tag_o, rtl.gate(stored('tags', ports.push_tag_i), hasWord));
    return module;
  }

  const forFifos = (make) =>
    tapping('module', (standard, role) => (role.kind === 'fifo' ? make(standard, role) : undefined));

  itWith('ghdl')('replaces the FIFOs and wraps the arbiters, in RTL that works', async () => {
    const kinds = new Set();
    const tap = (standard, role) => {
      kinds.add(role.kind);
      return role.kind === 'fifo' ? ringFifo(standard, role) : wrapped(standard);
    };
    const result = await build(fixture('ring.yaml'), {
      ...tapping('module', tap),
      set: ['network.buffer_depth=2'],
    });
    expect([...kinds].sort()).toEqual(['beat-arbiter', 'fifo', 'packet-arbiter']);
    const list = result.files.get('verilog/files.f');
    expect(list).toMatch(/packet_arbiter.*\n.*wrapped/);
    expect(list).toContain('ring_ring_fifo_');
    expect(list).not.toMatch(/^ring_fifo_/m);
    await verifyRtl(result, ['ghdl']);
  });

  itWith('ghdl')('fails the testbench with a FIFO that spoils its words', async () => {
    const spoiling = (standard) =>
      wrapped(standard, (ports) => ({ push_word_i: rtl.not(ports.push_word_i) }));
    await expect(verifyRtl(await build(SPEC, forFifos(spoiling)), ['ghdl'])).rejects.toMatchObject({
      kind: 'unmet',
    });
  });

  function withLoop(standard) {
    const { module, ports } = like(standard, 'looped');
    const valid = module.wire('valid');
    const tag = ports.pop_tag_o && module.wire('tag', ports.pop_tag_o.width);
    module.instantiate('inner', standard, { ...ports, pop_valid_o: valid, ...(tag && { pop_tag_o: tag }) });
    module.assign(ports.pop_valid_o, rtl.and(valid, ports.pop_i));
    if (tag) module.assign(ports.pop_tag_o, rtl.gate(tag, ports.pop_i));
    return module;
  }

  it.each([
    [fail, /plugin mine failed in its module for noc_fifo_\w+: no/],
    [() => 'fifo', /plugin mine failed .*: it is no rtl.Module/],
    [() => new rtl.Module('bare'), /plugin mine failed .*: it lacks the 1-bit input push_valid_i/],
    [
      (standard) => like(standard, 'idle').module,
      /plugin mine: in module noc_idle, the output \w+ has 0 drivers/,
    ],
    [withLoop, /after pass hardware \(plugin mine\): .* combinational loop/],
  ])('is blamed for its faults: %#', async (make, message) => {
    expect(await messageOf(forFifos(make))).toMatch(message);
  });
});

describe('an importer', () => {
  const arrows = ({ text }) => ({
    cores: { cpu: { area: '2 mm2' } },
    flows: text.split('\n').map((row, index) => {
      const [from, to, bandwidth] = row.split(/ -> |: /);
      return { from, to, bandwidth, line: index + 1, keys: { max_hops: 3 } };
    }),
  });
  async function imported(text, read = arrows) {
    const recognises = ({ path }) => path.endsWith('.arrows');
    const { plugins } = mine({ importers: [{ name: 'arrows', description: 'arrows', recognises, read }] });
    const sources = [
      new SourceText('a.arrows', text),
      new SourceText('b.csv', 'source,target,bandwidth\ndsp,cpu,5\n'),
    ];
    return importTraffic(sources, 'MB/s', importersOf(await createRegistry(plugins)));
  }

  it('reads its files, which merge with those of other formats', async () => {
    const { specText } = await imported('cpu -> dsp: 1 GB/s\ndsp -> dma: 20');
    const { cores, flows } = await designOf(specText, { stopAfter: 'memory' });
    expect(cores[0]).toMatchObject({ name: 'cpu', shape: { area: 2e6 } });
    expect(flows.map(({ name, bitsPerSecond, maxHops }) => [name, bitsPerSecond, maxHops])).toEqual([
      ['cpu_to_dsp', 8e9, 3],
      ['dsp_to_dma', 160e6, 3],
      ['dsp_to_cpu', 40e6, undefined],
    ]);
  });

  it("places the file's own mistake on its line", async () => {
    await expect(imported('a -> b: 1\nb -> c: fast')).rejects.toMatchObject({
      problems: [{ code: 'import/bad-bandwidth', location: { file: 'a.arrows', line: 2 } }],
    });
  });

  it.each([
    [fail, 'plugin mine failed in importer arrows: no'],
    [() => ({ flows: [{ from: 'a' }] }), /plugin mine failed in importer arrows: .* has no "to"/],
    [() => ({ cores: { a: { aera: 1 } }, flows: [] }), /plugin mine failed .* unknown key "aera"/],
  ])('is blamed for its faults: %#', async (read, message) => {
    await expect(imported('text', read)).rejects.toThrow(message);
  });
});

describe('an output file', () => {
  it('is written from the finished design', async () => {
    const outputs = { 'more/links.txt': ({ design }) => `${design.links.length} links` };
    expect((await build(SPEC, mine({ outputs }))).files.get('more/links.txt')).toBe('3 links');
  });

  it.each([
    [{ 'x.txt': fail }, 'plugin mine failed in its output x.txt: no'],
    [{ 'x.txt': () => 1 }, /plugin mine failed in its output x.txt: .* should be text/],
    [{ 'report.html': () => '' }, /plugin mine failed .*: the build has that file already/],
    [{ 'design.json': () => '' }, /\(plugin mine\): the output file "design.json"/],
    [{ '../x': () => '' }, /\(plugin mine\): the output file "..\/x"/],
  ])('is blamed for its faults: %#', async (outputs, message) => {
    expect(await messageOf(mine({ outputs }))).toMatch(message);
  });
});

describe("keys of the spec's schema", () => {
  const specKeys = {
    top: { owner: z.string() },
    core: { supply: fields.quantity('power').optional() },
    flow: { colour: z.string().default('grey') },
  };
  async function specSeen(spec, options = {}) {
    let seen;
    const passes = [
      { name: 'look', description: '', stage: 'memory', run: (context) => (seen = context.spec) },
    ];
    await build(spec, { stopAfter: 'memory', ...mine({ specKeys, passes }), ...options });
    return seen;
  }

  it('reach passes, checked and with their defaults', async () => {
    const flows = [
      ['a', 'b', 1, { colour: 'red' }],
      ['b', 'a'],
    ];
    expect(await specSeen(specOf(flows, { owner: 'me', cores: { a: { supply: '2 mW' } } }))).toMatchObject({
      owner: 'me',
      cores: { a: { supply: 0.002 } },
      flows: [{ colour: 'red' }, { colour: 'grey' }],
    });
  });

  it('come along from an included spec, whose shared flows still add up', async () => {
    const part = specOf([['a', 'b', 2, { colour: 'red' }]], { cores: { b: { supply: '1 W' } } });
    const file = join(scratch({ 'part.yaml': stringify(part) }), 'spec.yaml');
    const spec = specOf([['a', 'b', 1]], { owner: 'me', include: [{ file: 'part.yaml' }] });
    expect(await specSeen(spec, { file })).toMatchObject({
      cores: { b: { supply: 1 } },
      flows: [{ colour: 'red', bandwidth: 24e6 }],
    });
  });

  it("get the spec's own messages", async () => {
    const { problems } = await refusal(specOf([['a', 'b', 1, { color: 'red' }]]), mine({ specKeys }));
    expect(problems.map(({ message, remedy }) => `${message}; ${remedy}`)).toEqual([
      'the file has no "owner"; add owner: text',
      expect.stringMatching(/unknown key "color" in flows\[0\]; .*colour/),
    ]);
  });

  it.each([
    [{ core: { area: z.string() } }, 'plugin mine adds the core key "area", which nocsmith has already'],
    [{ top: { odd: z.unknown().transform(fail) } }, 'plugin mine failed in a schema: no'],
    [{ flow: { odd: 'text' } }, /plugin mine: plugin.specKeys.flow.odd: a schema made with z is missing/],
  ])('are blamed for their faults: %#', async (keys, message) => {
    expect(await messageOf(mine({ specKeys: keys }), { ...SPEC, odd: 1 })).toMatch(message);
  });
});

describe('a template override', () => {
  const overriding = (text, name = 'verilog/module.v') => mine({ templates: { [name]: text } });

  it('can wrap the original, and touches no other build that runs at the same time', async () => {
    const header = '// (c) Acme, {{ name }}\n{% include "nocsmith:verilog/module.v" %}';
    const [own, usual] = await Promise.all([build(SPEC, overriding(header)), build(SPEC)]);
    expect(own.files.get('verilog/noc.v')).toBe(`// (c) Acme, noc\n${usual.files.get('verilog/noc.v')}`);
    expect(usual.files.get('verilog/noc.v')).not.toContain('Acme');
  });

  it.each([
    [overriding('{% if %}'), /plugin mine failed in its template verilog\/module.v: .*unexpected token/],
    [overriding('{{ nothing }}'), /plugin mine failed in its template verilog\/module.v: .*undefined/],
    [overriding('{% include "lost" %}'), /plugin mine failed in its template .*not found: lost/],
    [
      overriding('{{ nothing }}', 'handoff/localparams'),
      /plugin mine failed in its template handoff\/localparams/,
    ],
    [
      overriding('', 'verilog/modul.v'),
      'plugin mine overrides the template verilog/modul.v, which does not exist',
    ],
  ])('is blamed for its faults: %#', async (options, message) => {
    expect(await messageOf(options)).toMatch(message);
  });
});

describe('a router extension', () => {
  const extending = (extend) =>
    mine({
      routerExtensions: [
        { name: 'own', description: '', start: (network) => ({ extend: (site) => extend(site, network) }) },
      ],
    });

  itWith('ghdl')('adds logic and pins, which the testbench leaves idle', async () => {
    const pausing = extending(({ router, module, queues, connect }, { circuit }) => {
      const pause = module.input('pause_i');
      connect(pause, circuit.top.input(`pause_${router}`));
      for (const queue of queues) queue.mayLeave = rtl.not(pause);
    });
    const result = await build(SPEC, pausing);
    expect(result.files.get(`verilog/${result.design.top}.v`)).toContain('pause_');
    await expectWorkingRtl(result, ['ghdl']);
  });

  it('is blamed for its faults', async () => {
    expect(await messageOf(extending(fail))).toMatch(/plugin mine.*router extension own/);
    expect(await messageOf(extending(({ module }) => module.wire('loose')))).toContain('plugin mine');
  });
});
