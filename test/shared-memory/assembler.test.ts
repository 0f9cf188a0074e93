import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { NocsmithError, Random, range, SourceText, sharedMemory } from '../../compiler/index.js';
import { cli, scratch } from '../support/index.js';

const { assemble, codeOf, INSTRUCTION, stockSource, VECTORS } = sharedMemory;

function assembled(text) {
  return assemble(new SourceText('test.mc', text));
}

function problemsOf(text) {
  try {
    assembled(text);
    return [];
  } catch (error) {
    if (error instanceof NocsmithError) return error.problems;
    throw error;
  }
}

describe('the assembler', () => {
  it('puts the operations of a line into one word', () => {
    const { instructions } = assembled(
      'command write 1 x\ntop: r1 = in - -3, sc r2, reply r2, take, step, if not lost goto top else end',
    );
    const word = INSTRUCTION.pack({
      arithmetic: codeOf('arithmetic', '-'),
      left: codeOf('left', 'in'),
      immediate: -3,
      destination: codeOf('destination', 'r1'),
      access: codeOf('access', 'sc'),
      data: codeOf('data', 'r2'),
      output: codeOf('output', 'reply'),
      take: 1,
      step: 1,
      condition: codeOf('condition', 'lost'),
      if_false: codeOf('if_false', 'goto'),
      target: VECTORS,
    });
    const words = instructions.map((text) => BigInt(`0x${text}`));
    expect(words).toEqual(range(VECTORS + 1).map((index) => ([3, VECTORS].includes(index) ? word : 0n)));
    expect(INSTRUCTION.width).toBe(64);
  });

  it('has a code that fits its field for every choice', () => {
    for (const [field, choices] of Object.entries(sharedMemory.CHOICES))
      expect(choices.length).toBeLessThanOrEqual(2 ** INSTRUCTION.widths[field]);
  });

  it('lets a file replace a stock routine, and leaves the others where they are', () => {
    const stock = assemble(stockSource());
    const own = assembled('include stock\ncommand read 3 no_fence\n  reply 0, end');
    expect(
      stock.instructions.flatMap((word, index) => (word === own.instructions[index] ? [] : index)),
    ).toEqual([6]);
    expect(own.commands.map(({ name }) => name)).toContain('no_fence');
    expect(own.commands).toHaveLength(stock.commands.length);
  });

  it.for([
    ['laod, end', 'laod', 'there is no operation', 'load'],
    ['r0 = wrod, end', 'wrod', 'there is no register', 'word'],
    ['word = 1, end', 'word', 'that can be written'],
    ['r0 = 5000, end', '5000', 'is no number'],
    ['r0 = 1 + 2, end', '2', 'room for one number'],
    ['load, ll, end', 'll', 'room for one access'],
    ['r0 = r1, test r2, end', 'test', 'room for one use of the adder'],
    ['store r0, reply r1, end', 'r1', 'room for one value'],
    ['end, goto top', 'goto', 'room for one branch'],
    ['translate, home = 1, end', 'home', 'writes home twice'],
    ['load end', 'end', 'is unexpected'],
    ['end, store', 'store', 'is missing'],
    ['if zero goto top else retry other', 'other', 'only one label'],
    ['if zeor end else end', 'zeor', 'there is no condition', 'zero'],
    ['goto tpo', 'tpo', 'there is no label', 'top'],
    ['call nobody 0, end', 'nobody', 'there is no message'],
    ['top: end', 'top', 'a label top already'],
    ['if zero end', 'if zero end', 'runs on past'],
    ['message late', 'message late', 'runs on past'],
    ['command read 15 x', '15', 'is no window'],
    ['command read 0 other', '0', 'line 2 defines this already'],
    ['command write 0 first', 'first', 'a command first already'],
    ['command 3', 'command 3', 'a command has'],
    ['include stock', 'include', 'only at the start'],
  ])('points at the mistake in "%s"', ([line, word, message, remedy = '']) => {
    const [problem, ...others] = problemsOf(`# A comment.\ncommand read 0 first\ntop: load\n\n${line}\n`);
    const { line: number, column, length, excerpt } = problem.location;
    expect([number, excerpt.slice(column - 1, column - 1 + length)]).toEqual([5, word]);
    expect(problem.message).toContain(message);
    expect(problem.remedy).toContain(remedy);
    expect(others).toEqual([]);
  });

  it('refuses too much, and nothing', () => {
    const messages = range(17).map((index) => `message m${index}\nend\n`);
    expect(problemsOf(messages.join(''))).toMatchObject([
      { code: 'microcode/too-long', location: { line: 33 } },
    ]);
    expect(problemsOf(`command read 0 x\n${'end\n'.repeat(600)}`)).toMatchObject([
      { location: { line: 466 } },
    ]);
    expect(problemsOf('')[0].message).toBe('there is no command');
  });

  it('gives every problem of a damaged source a line', () => {
    const random = new Random(1);
    const pieces = stockSource().text.split(/\b/);
    const problems = range(200).flatMap(() => {
      const damaged = [...pieces];
      for (const _ of range(4))
        damaged[random.below(pieces.length)] = random.pick([...pieces, 'constructor', '(']);
      return problemsOf(damaged.join(''));
    });
    expect(problems.length).toBeGreaterThan(100);
    expect(problems.filter(({ location }) => !location?.excerpt)).toEqual([]);
  });
});

describe('nocsmith assemble', () => {
  it('lists the commands, prints the image, and reports all mistakes with their lines', async () => {
    const file = 'fixtures/microcode/fetch-and-add.mc';
    const bad = join(scratch({ 'bad.mc': 'command read 6 x\n  laod\n  goto nowhere\n' }), 'bad.mc');
    const [list, image, failed] = await Promise.all(
      [[file], [file, '--image'], [bad]].map((args) => cli(['assemble', ...args])),
    );
    expect(list.stdout).toMatch(/read +8 +fetch_and_add/);
    expect(image.stdout.split('\n').map((word) => Number(word.slice(0, -1)))).toEqual(
      sharedMemory.imageOf(assemble(SourceText.read(file))),
    );
    expect(failed.exitCode).toBe(2);
    expect(failed.stderr).toMatch(/bad\.mc:2:3: error\[microcode\/unknown-name\][\s\S]*bad\.mc:3:8/);
  });
});
