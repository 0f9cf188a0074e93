import { describe, expect, it } from 'vitest';
import { defineTopology, NetworkBuilder, rtl } from '../../compiler/index.js';
import { build, expectWorkingRtl, fixture, itSimulates, refusal, specOf } from '../support/index.js';

const SPEC = specOf([
  ['a', 'b'],
  ['a', 'c'],
  ['b', 'c'],
]);
const pass = (name, stage, rest = {}) => ({ name, description: name, stage, run() {}, ...rest });
const plugin = (...passes) => ({ plugins: [{ name: 'mine', passes }] });

async function orderWith(...passes) {
  const order = [];
  await build(SPEC, { ...plugin(...passes), onProgress: (progress) => order.push(progress.pass) });
  return order.join(' ');
}

describe('the order of passes', () => {
  it('puts a pass at the end of its stage', async () => {
    expect(await orderWith(pass('rule', 'topology'))).toContain('topology rule routing');
  });

  it('waits for what a pass needs, whatever its stage', async () => {
    expect(await orderWith(pass('rule', 'layers', { needs: ['routing'] }))).toContain(
      'routing rule barriers links',
    );
  });

  it('follows needs and not the order of registration', async () => {
    const passes = [
      pass('second', 'analysis', { needs: ['count'] }),
      pass('first', 'analysis', { provides: ['count'] }),
    ];
    expect(await orderWith(...passes)).toContain('first second storage');
  });

  it('lets a pass go ahead of a built-in one', async () => {
    expect(await orderWith(pass('early', 'emit', { before: ['hdl'] }))).toContain('estimate early hdl');
  });

  it('settles again whatever rests on an undone fact', async () => {
    expect(await orderWith(pass('late', 'analysis', { invalidates: ['links'] }))).toMatch(
      /late links placement .*hardware .*analysis .*report$/,
    );
  });

  it.each([
    [[pass('lost', 'links', { needs: ['routng'] })], /pass lost needs "routng", which no pass provides/],
    [[pass('lost', 'links', { before: ['nowhere'] })], /pass lost names the pass nowhere/],
    [
      [
        pass('hen', 'links', { needs: ['egg'], provides: ['hen'] }),
        pass('egg', 'links', { needs: ['hen'], provides: ['egg'] }),
      ],
      /hen -> egg -> hen/,
    ],
    [[pass('torn', 'links', { needs: ['links'], before: ['routing'] })], /torn -> links -> routing -> torn/],
    [[pass('routing', 'routing')], /nocsmith:routing and mine both have a pass named routing/],
    [[pass('odd', 'rooting')], /plugin mine: passes.stage cannot be "rooting"/],
  ])('refuses an order that cannot be: %#', async (passes, message) => {
    expect(await refusal(SPEC, plugin(...passes))).toMatchObject({
      kind: 'input',
      message: expect.stringMatching(message),
    });
  });
});

describe('blame', () => {
  it('names the pass and the plugin that broke the design', async () => {
    const vandal = pass('vandal', 'links', { run: ({ design }) => void design.flows[0].route.pop() });
    expect((await refusal(SPEC, plugin(vandal))).message).toMatch(
      /after pass vandal \(plugin mine\): flow a_to_b/,
    );
  });

  it('names a plugin that leaves something the verifier cannot even read', async () => {
    const vandal = pass('vandal', 'links', {
      run: ({ design }) => void Object.assign(design, { links: undefined }),
    });
    expect((await refusal(SPEC, plugin(vandal))).message).toMatch(
      /plugin mine failed to leave a well-formed design/,
    );
  });

  it('names a plugin that throws', async () => {
    const thrower = pass('thrower', 'links', { run: () => Promise.reject(new Error('no')) });
    expect((await refusal(SPEC, plugin(thrower))).message).toBe('plugin mine failed in pass thrower: no');
  });

  it('names a plugin that breaks the design from a hook', async () => {
    const apply = (hooks) => hooks.afterPass.tap('x', (_, { design }) => void design.links.pop());
    expect((await refusal(SPEC, { plugins: [{ name: 'hooked', apply }] })).message).toMatch(/plugin hooked/);
  });

  it('names a plugin that leaves broken RTL', async () => {
    const sloppy = pass('sloppy', 'hardware', { run: ({ circuit }) => void circuit.top.output('floating') });
    expect((await refusal(SPEC, plugin(sloppy))).message).toMatch(
      /plugin mine.*output floating has 0 drivers/,
    );
  });

  it('refuses a file outside the output folder', async () => {
    const escaping = pass('escaping', 'emit', { run: ({ files }) => void files.set('../x', '') });
    expect((await refusal(SPEC, plugin(escaping))).problems[0].code).toBe('plugin/bad-file');
  });
});

describe('what a plugin can do', () => {
  it('wraps a built-in pass through a hook', async () => {
    const wrap = (inner) => ({
      ...inner,
      async run(context, options) {
        await inner.run(context, options);
        context.measure('cores', context.design.cores.length, 'exact');
      },
    });
    const apply = (hooks) =>
      hooks.passes.tap('count', (passes) =>
        passes.map((each) => (each.name === 'analysis' ? wrap(each) : each)),
      );
    const { design } = await build(SPEC, { plugins: [{ name: 'count', apply }] });
    expect(design.metrics).toMatchObject({ cores: 3, meanHops: expect.any(Number) });
  });

  it('adds a topology, which gets routes without proposing any', async () => {
    const chain = defineTopology({
      name: 'chain',
      description: 'A line of routers',
      run({ design }) {
        const builder = new NetworkBuilder(design);
        let previous;
        for (const core of design.cores) {
          const { name } = builder.addRouter({ name: `at_${core.name}`, layer: core.layer });
          builder.addLink(core.name, name);
          builder.addLink(name, core.name);
          if (previous) builder.addLink(previous, name);
          previous = name;
        }
      },
    });
    const { design } = await build(SPEC, {
      plugins: [{ name: 'mine', topologies: [chain] }],
      set: ['network.topology=chain'],
    });
    expect(design.flows[1].route.map(({ link }) => link)).toEqual([
      'a_to_at_a',
      'at_a_to_at_b',
      'at_b_to_at_c',
      'at_c_to_c',
    ]);
  });

  itSimulates('adds hardware, which comes out in both languages', async () => {
    const counter = pass('counter', 'hardware', {
      needs: ['hardware'],
      run({ circuit: { top } }) {
        const count = top.register('cycles_q', 16);
        top.update(count, rtl.add(count, 1), { reset: 0 });
        top.assign(top.output('cycles', 16), count);
      },
    });
    const result = await build(fixture('ring.yaml'), plugin(counter));
    expect(result.files.get('verilog/ring.v')).toContain('assign cycles = cycles_q;');
    expect(result.files.get('vhdl/ring.vhd')).toContain('cycles <= cycles_q;');
    await expectWorkingRtl(result);
  });
});
