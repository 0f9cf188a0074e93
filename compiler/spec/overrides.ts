import { NocsmithError, type SourceLocation, type SpecPath } from '../diagnostics/problem.js';
import { isRecord } from '../support/collections.js';
import { SourceText } from '../text/source.js';
import { YamlFile } from './yaml.js';

/** One `key.path=value` that takes the place of what the spec says. */
export class Override {
  private readonly steps: string[];
  private readonly value: unknown;
  private readonly source: SourceText;

  constructor(text: string) {
    this.source = new SourceText('--set', text);
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
    if (key === undefined) throw this.refusal('this has no "=" between a key and a value');
    this.steps = key
      .trim()
      .replace(/\[(\d+)\]/g, '.$1')
      .split('.');
    if (this.steps.some((step) => step === '' || step === '__proto__'))
      throw this.refusal(`"${key}" is not a key`);
    this.value = new YamlFile(new SourceText('--set', value)).data;
  }

  /** Returns changed data and leaves the original alone, since aliases may share parts of it. */
  applyTo(data: unknown, depth = 0): unknown {
    if (depth === this.steps.length) return this.value;
    const step = this.steps[depth];
    if (Array.isArray(data)) {
      if (!/^\d+$/.test(step) || Number(step) >= data.length)
        throw this.refusal(`the list has no entry ${step}`);
      return data.with(Number(step), this.applyTo(data[Number(step)], depth + 1));
    }
    // `topology: mesh` is short for `{ method: mesh }`, and setting an option must not lose the method.
    const isMethodName = typeof data === 'string' && this.steps[depth - 1] === 'topology';
    const map = isRecord(data) ? data : isMethodName ? { method: data } : {};
    return { ...map, [step]: this.applyTo(Object.hasOwn(map, step) ? map[step] : undefined, depth + 1) };
  }

  /** Where to point for a value that this override supplied, or for a misspelt key on the way to it. */
  locate(path: SpecPath, atKey = false): SourceLocation | undefined {
    const isOnPath = this.steps.every((step, depth) => depth >= path.length || step === String(path[depth]));
    return isOnPath && (atKey || path.length >= this.steps.length) ? this.source.atLine(1) : undefined;
  }

  private refusal(message: string): NocsmithError {
    const remedy = 'write, for example, --set network.topology=mesh';
    return new NocsmithError('input', {
      code: 'usage/bad-set',
      message,
      remedy,
      location: this.source.atLine(1),
    });
  }
}
