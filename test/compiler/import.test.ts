import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { importTraffic } from '../../compiler/import/index.js';
import { SourceText } from '../../compiler/text/source.js';
import { designOf, fixture } from '../support/index.js';

const importText = (file, text, unit) => importTraffic([new SourceText(file, text)], unit);
const flowsOf = (file, text) => parse(importText(file, text).specText).flows.map(Object.values);

function problemsOf(file, text) {
  try {
    return importText(file, text);
  } catch ({ problems }) {
    return problems.map(({ code, location }) => `${code} ${location.line}:${location.column}`);
  }
}

describe('edge lists', () => {
  it('become a spec that builds, with idle cores kept and the unit stated', async () => {
    const { specText, assumedUnit } = importText('radio.app', fixture('import/radio.app'), 'kB/s');
    const design = await designOf(specText);
    expect(design.cores.map(({ name }) => name)).toEqual(['core0', 'core1', 'core2', 'core3', 'core4']);
    expect(design.flows.map(({ bitsPerSecond }) => bitsPerSecond)).toEqual([5.12e6, 2.56e6, 324e3, 16e3]);
    expect([assumedUnit, specText]).toEqual(['kB/s', expect.stringContaining('assumed to be in kB/s')]);
  });

  it('report every bad line', () => {
    expect(problemsOf('x.app', '3\n0 1\n0 3 5\n1 2 -4\n1 2 1 500')).toEqual([
      'import/bad-row 2:1',
      'import/unknown-core 3:3',
      'import/bad-bandwidth 4:5',
      'import/bad-row 5:1',
    ]);
  });

  it('warn of rows that need no network', () => {
    const { flows, warnings } = importText('x.app', '2\n0 0 5\n0 1 0\n0 1 5');
    expect([flows, warnings.map(({ location }) => location.line)]).toEqual([1, [2, 3]]);
  });
});

describe('CSV', () => {
  const expected = [
    ['a', 'b', '1.5 MB/s'],
    ['b', 'c', '2000 MB/s'],
  ];
  it.each([
    ['plain', 'source,target,weight\na,b,1.5\nb,c,2000'],
    ['no header', 'a,b,1.5\nb,c,2000\n'],
    [
      'a title, blank rows and quotes',
      '\ufeffTraffic, by flow\r\n\r\n"Source","Target","Weight"\r\n"a", b ,1.5\r\n,,\r\nb,c,2e3\r\n',
    ],
    ['semicolons and decimal commas', 'src;dst;bandwidth\na;b;1,5\nb;c;2000'],
    ['tabs and other columns', 'note\tbw\tto\tfrom\nx\t1.5\tb\ta\ny\t2_000\tc\tb'],
  ])('reads a table with %s', (_, text) => {
    expect(flowsOf('x.csv', text)).toEqual(expected);
  });

  it('takes units from the heading and the cells, and then assumes none', () => {
    const text = 'from,to,Bandwidth (Mb/s)\na,b,3\nb,a,2 GB/s';
    expect(flowsOf('x.csv', text)).toEqual([
      ['a', 'b', '3 Mb/s'],
      ['b', 'a', '2 GB/s'],
    ]);
    expect(importText('x.csv', text).assumedUnit).toBeUndefined();
  });

  it.each([
    ['source,target,weight\na,b,1,500', 'import/bad-row 2:1'],
    ['source,target,weight\na,b,"1,500"', 'import/ambiguous-number 2:6'],
    ['source;target;weight\na;b;1.500', 'import/ambiguous-number 2:5'],
    ['source,target,weight\na,b,', 'import/bad-bandwidth 2:1'],
    ['source,target,weight\n"a,b,1', 'import/syntax 2:1'],
    ['x,y,z\na,b,1', 'import/no-header 1:1'],
    ['source,target,weight', 'import/nothing-found 1:1'],
  ])('refuses %j', (text, problem) => {
    expect(problemsOf('x.csv', text)).toEqual([problem]);
  });

  it('warns of names that differ only in case, and of a guessed encoding', () => {
    const { warnings } = importText('x.csv', Buffer.from('from,to,bw\ndma,é,1\né,DMA,1', 'latin1'));
    expect(warnings.map(({ code, location }) => [code, location.line])).toEqual([
      ['file/guessed-encoding', 2],
      ['import/similar-names', 3],
    ]);
  });

  it('quotes names that YAML would misread', async () => {
    const design = await designOf(importText('x.csv', 'from,to,bw\nnull,"a: b",1\n1e3,true,1').specText);
    expect(design.cores.map(({ name }) => name)).toEqual(['null', 'a: b', '1e3', 'true']);
  });
});

describe('Bookshelf', () => {
  const sourcesWith = (change = (text) => text) =>
    ['nets', 'pl', 'blocks'].map(
      (kind) => new SourceText(`tiny.${kind}`, change(fixture(`import/tiny.${kind}`))),
    );

  it('gives hard, soft and fixed blocks, pads, nets, and flows for the nets', async () => {
    const { specText } = importTraffic(sourcesWith());
    const { cores, flows, floorplan } = parse(specText);
    expect(cores).toEqual({
      alu: { width: '400 um', height: '200 um' },
      rom: { width: '100 um', height: '300 um', position: { x: '0 um', y: '0 um' } },
      glue: { area: '40000 um2', max_aspect: 4 },
    });
    expect(flows.map(Object.values)).toEqual([
      ['alu', 'rom', '2 MB/s'],
      ['glue', 'alu', '1 MB/s'],
    ]);
    expect([floorplan.pads, floorplan.nets[0]]).toEqual([
      { clk_pad: { x: '500 um', y: '250 um' } },
      { pins: ['clk_pad', 'alu', 'rom'] },
    ]);
    const { pads, outline } = await designOf(specText);
    expect(pads).toEqual([
      { name: 'clk_pad', x: expect.closeTo(outline.width), y: expect.closeTo(outline.height) },
    ]);
  });

  it.each([
    ['glue O', 'glu O', /no block or terminal named "glu"/],
    ['NetDegree : 3', 'NetDegree : 4', /should have 4 pins/],
    ['NumNets : 3', 'NumNets : 9', /NumNets is 9, but there are 3/],
    ['(400, 200)', '(300, 100)', /alu is neither a rectangle/],
  ])('refuses %s changed to %s', (right, wrong, message) => {
    expect(() => importTraffic(sourcesWith((text) => text.replace(right, wrong)))).toThrow(message);
  });

  it('turns a fixed block that faces east', () => {
    const { cores } = parse(
      importTraffic(sourcesWith((text) => text.replace(': N /FIXED', ': E /FIXED'))).specText,
    );
    expect(cores.rom).toMatchObject({ width: '300 um', height: '100 um' });
  });

  it('asks for the .blocks file', () => {
    expect(() => importTraffic(sourcesWith().slice(0, 2))).toThrow(/need their .blocks file/);
  });
});

describe('other traffic formats', () => {
  const flowsIn = (name, change = (text) => text) => flowsOf(name, change(fixture(`import/${name}`)));

  it('reads VTR flows, whatever their comments hold', () => {
    expect(flowsIn('ring.flows')).toEqual([
      ['router_1', 'router_12', '400000 b/s', 3],
      ['router_12', 'router_1', '2500000000 b/s'],
    ]);
  });

  it('reads a Noxim table, averaging each row over its period', () => {
    expect(flowsIn('table.txt')).toEqual([
      ['core3', 'core1', '240 MB/s'],
      ['core1', 'core0', '32 MB/s'],
    ]);
  });

  it('reads TGFF, with volumes over periods if it has them, and else a flow of 1 for each arc', () => {
    expect(flowsIn('graphs.tgff')).toEqual([
      ['graph0_src', 'graph0_sink', '4000 b/s'],
      ['graph1_src', 'graph1_fft', '2000 b/s'],
    ]);
    expect(flowsIn('graphs.tgff', (text) => text.replace('@COMMUN_QUANT', '@CORE'))[0][2]).toBe('1 MB/s');
  });

  it.each([
    ['ring.flows', '</traffic_flows>', '', /closing/],
    ['ring.flows', 'bandwidth="4e5"', '', /bandwidth is missing/],
    ['table.txt', '0 500 1000', '600 500 1000', /not a row of a Noxim/],
    ['graphs.tgff', 'ARC', '\u001b[1mARC', /colour code/],
    ['tiny.nets', /[\s\S]*/, '', /tiny.nets is empty/],
    ['graphs.tgff', 'TO fft', 'TO ftt', /no task "ftt"/],
    ['graphs.tgff', 'fft TYPE 0', 'fft TYPE 9', /no number for this arc/],
  ])('refuses %s with %s changed to %j', (name, right, wrong, message) => {
    expect(() => flowsIn(name, (text) => text.replace(right, wrong))).toThrow(message);
  });
});
