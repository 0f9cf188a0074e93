import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { resultFiles, resultsOf } from '../../compiler/explore/results.js';
import { readResults, SweepStore } from '../../compiler/explore/store.js';
import { isInstalled } from '../../compiler/tools/run-tool.js';
import { Browser } from '../support/browser.mjs';
import { cli, itWith, scratch } from '../support/index.js';

// As the first release wrote it. It is never to be renewed: a new format gets a folder of its own.
const SAVED = 'test/explore/format-1';
const saved = readResults(join(SAVED, 'results.json'));
const [infeasible, narrow, wide, mesh] = saved.points;

describe('results of format 1', () => {
  it('open without their spec, and are ranked anew', async () => {
    const args = [
      'explore',
      join(SAVED, 'results.json'),
      '-o',
      scratch(),
      '--pareto',
      'max:routers',
      '--json',
    ];
    const { exitCode, stdout } = await cli(args);
    expect([exitCode, JSON.parse(stdout)]).toMatchObject([0, { name: 'pair', front: [mesh.id] }]);
  });

  it('give the recipe of a point', () => {
    expect(new SweepStore(SAVED).find(narrow.id).recipe.set).toContain('network.data_width=16');
  });

  it('are told from those of a later release', () => {
    const text = readFileSync(join(SAVED, 'results.json'), 'utf8').replace('"format": 1', '"format": 99');
    expect(() => readResults(join(scratch({ 'results.json': text }), 'results.json'))).toThrow('format 99');
  });
});

describe('the plot', () => {
  const ODD = '</script><img src=x>';
  const itInChromium = itWith('chromium');
  const circle = ({ id }) => `circle[data-id="${id}"]`;
  const leftToRight = () =>
    browser.read('circle', (all) =>
      all.sort((a, b) => a.cx.baseVal.value - b.cx.baseVal.value).map((one) => one.dataset.id),
    );
  let browser;
  let page;

  beforeAll(async () => {
    const points = saved.points.with(0, {
      ...infeasible,
      settings: { ...infeasible.settings, 'network.topology': ODD },
    });
    const files = resultFiles(resultsOf({ ...saved, points }, saved.objectives));
    page = join(scratch(Object.fromEntries(files)), 'results.html');
    if (isInstalled('chromium')) browser = await Browser.start(scratch());
  });
  afterAll(() => browser?.close());

  itInChromium('stands alone, and starts with the objectives as its axes', async () => {
    await browser.open(page);
    expect([browser.errors, browser.requests.length]).toEqual([[], 1]);
    expect(await browser.texts('#plot .title')).toEqual(['networkWatts (estimated)', 'maxLinkLoad (exact)']);
    expect(await browser.read('circle.front', (all) => all.map((one) => one.dataset.id))).toEqual(
      expect.arrayContaining(saved.front),
    );
    expect(await browser.texts('circle.front')).toHaveLength(saved.front.length);
    expect((await leftToRight())[0]).toBe(narrow.id);
  });

  itInChromium('shows the point under the mouse, and keeps the one that is clicked', async () => {
    await browser.open(page);
    await browser.mouse('mouseMoved', await browser.pointOn(circle(mesh)), { button: 'none' });
    expect(await browser.texts('#settings dd')).toEqual(['32', 'mesh']);
    await browser.click(circle(wide));
    await browser.mouse('mouseMoved', { x: 1, y: 1 }, { button: 'none' });
    expect(await browser.texts('#details pre')).toEqual([wide.commands.rebuild, wide.commands.build]);
    await browser.click(`tr[data-id="${infeasible.id}"]`);
    expect(await browser.texts('#settings dd, #details .bad')).toEqual([
      '2',
      ODD,
      ...infeasible.problems.map(({ message }) => message),
    ]);
  });

  itInChromium('takes other axes from the keyboard', async () => {
    await browser.open(page);
    await browser.read('#x', ([select]) => {
      select.value = 'setting network.topology';
      select.focus();
    });
    await browser.press('ArrowUp');
    await browser.click('#y-log');
    expect((await browser.texts('#plot .title'))[0]).toBe('network.data_width');
    expect(await leftToRight()).toEqual([narrow.id, wide.id, mesh.id]);
    expect(browser.errors).toEqual([]);
  });
});
