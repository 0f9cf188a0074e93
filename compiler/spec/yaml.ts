import {
  Composer,
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  Lexer,
  type Node,
  Parser,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import {
  failIfAny,
  NocsmithError,
  type Problem,
  type SourceLocation,
  type SpecPath,
} from '../diagnostics/problem.js';
import { didYouMean } from '../diagnostics/wording.js';
import { isRecord } from '../support/collections.js';
import type { SourceText } from '../text/source.js';

const MAX_NESTING = 32;
const MAX_EXPANDED_VALUES = 1_000_000;

const SYNTAX_REMEDIES: Record<string, string> = {
  TAB_AS_INDENT: 'indent with spaces',
  BAD_INDENT: 'line the entries of one map or list up, and close every { and [',
  MISSING_CHAR: 'add the missing character',
  BLOCK_AS_IMPLICIT_KEY: 'check the indentation, and quote a value that holds ": "',
  MULTILINE_IMPLICIT_KEY: 'check for a missing colon after a key',
  NON_STRING_KEY: 'use a plain name as the key',
};

interface Converted {
  value: unknown;
  /** How many values this one holds once its aliases are expanded. */
  size: number;
  depth: number;
}

/** One YAML document as plain data, read within limits, that can point back at its source. */
export class YamlFile {
  readonly data: unknown;
  /** Mistakes that leave the data usable, to be reported along with the schema's. */
  readonly problems: Problem[] = [];
  private readonly source: SourceText;
  private readonly root: unknown;
  private readonly anchors = new Map<string, Converted & { node: Node }>();
  private readonly aliasTargets = new Map<unknown, Node>();

  constructor(source: SourceText) {
    this.source = source;
    this.root = parseDocument(source).contents;
    this.data = this.convert(this.root).value;
  }

  /** Where `path` is written, or else its nearest ancestor. */
  locate(path: SpecPath, atKey = false): SourceLocation {
    let node = this.root;
    let key: unknown;
    for (const step of path) {
      const child = childOf(this.aliasTargets.get(node) ?? node, step);
      if (!child) return this.at(key ?? node);
      node = child.value;
      key = child.key;
    }
    const isOneValue = isAlias(node) || (isScalar(node) && node.source !== '');
    return this.at(isOneValue && !atKey ? node : (key ?? node));
  }

  private at(node: unknown): SourceLocation {
    const [start, end] = (isNode(node) && node.range) || [0, 1];
    return this.source.atOffset(start, end - start);
  }

  private convert(node: unknown): Converted {
    if (isAlias(node)) return this.resolve(node, node.source);
    if (!isNode(node)) return { value: null, size: 1, depth: 0 };
    const children: Converted[] = [];
    const convertChild = (child: unknown): unknown => {
      const converted = this.convert(child);
      children.push(converted);
      return converted.value;
    };
    let value: unknown;
    if (isMap(node)) value = this.convertMap(node, convertChild);
    else value = isSeq(node) ? node.items.map(convertChild) : isScalar(node) ? exactValue(node) : null;

    const size = children.reduce((sum, child) => sum + child.size, 1);
    const depth = children.reduce((deepest, child) => Math.max(deepest, child.depth + 1), 0);
    if (size > MAX_EXPANDED_VALUES) throw tooManyValues(this.at(node));
    if (depth > MAX_NESTING) throw tooDeep(this.at(node));
    if (node.anchor) this.anchors.set(node.anchor, { value, size, depth, node });
    return { value, size, depth };
  }

  private convertMap(map: YAMLMap, convertChild: (child: unknown) => unknown): Record<string, unknown> {
    const entries = new Map<string, unknown>();
    const merged: unknown[] = [];
    for (const { key, value } of map.items) {
      const name = keyText(key);
      const converted = convertChild(value);
      if (name === '<<' && [converted].flat().every(isRecord)) merged.push(...[converted].flat());
      else if (entries.has(name))
        this.report('spec/duplicate-key', `"${name}" is given twice`, 'remove or rename one', key);
      else if (name === '__proto__')
        this.report('spec/bad-name', `"${name}" cannot be a key`, 'rename it', key);
      else entries.set(name, converted);
    }
    return Object.assign({}, ...merged.reverse(), Object.fromEntries(entries));
  }

  private resolve(alias: Node, name: string): Converted {
    const anchor = this.anchors.get(name);
    if (anchor) {
      this.aliasTargets.set(alias, anchor.node);
      return anchor;
    }
    throw new NocsmithError('input', {
      code: 'spec/unknown-alias',
      message: `the alias *${name} refers to no value that is complete before it`,
      remedy:
        this.anchors.size > 0 ? didYouMean(name, this.anchors.keys()) : `mark an earlier value with &${name}`,
      location: this.at(alias),
    });
  }

  private report(code: string, message: string, remedy: string, node: unknown): void {
    this.problems.push({ code, message, remedy, location: this.at(node) });
  }
}

const WHOLE_NUMBER = /^(\d+|0x[\da-f]+)$/i;
/** Such as 00001000 or 4000e000. */
const ADDRESS_WITHOUT_0X = /^(?=.{8}$)(0\d+|\d+e\d+)$/i;

/** A number that would be rounded or misread stays text, which is exact in JSON too. */
function exactValue({ value, source = '' }: Scalar): unknown {
  if (typeof value !== 'number') return value;
  const isRounded = WHOLE_NUMBER.test(source) && !Number.isSafeInteger(value);
  return isRounded || ADDRESS_WITHOUT_0X.test(source) ? source : value;
}

function keyText(key: unknown): string {
  return isScalar(key) ? String(key.source ?? key.value) : '';
}

function childOf(node: unknown, step: string | number): { key?: unknown; value: unknown } | undefined {
  if (isMap(node)) {
    const exact = node.items.find(({ key }) => keyText(key) === String(step));
    return exact ?? node.items.find(({ key }) => keyText(key).toLowerCase() === step);
  }
  const item = isSeq(node) ? node.items[Number(step)] : undefined;
  return item === undefined ? undefined : { value: item };
}

function parseDocument(source: SourceText): Document.Parsed {
  const composer = new Composer({
    stringKeys: true,
    uniqueKeys: false,
    schema: 'core',
    resolveKnownTags: false,
  });
  const documents = [...composer.compose(tokensWithinLimits(source), true, source.text.length)];
  const faults = documents.flatMap(({ errors, warnings }) => [...errors, ...warnings]);
  const problems = faults.slice(0, 20).map(({ code, message, pos }) => ({
    code: 'spec/syntax',
    message: `this is not valid YAML: ${message}`,
    remedy: SYNTAX_REMEDIES[code] ?? 'check the indentation, brackets and quotes here and on the line before',
    location: source.atOffset(pos[0], pos[1] - pos[0]),
  }));
  const extra = documents.slice(1).find(({ contents }) => !isScalar(contents) || contents.value !== null);
  if (extra) {
    problems.push({
      code: 'spec/syntax',
      message: 'the file holds more than one YAML document',
      remedy: 'remove the --- line, or split the file',
      location: source.atOffset(extra.range[0], 3),
    });
  }
  failIfAny('input', problems);
  return documents[0];
}

// Watching the parser's stack refuses deep nesting before anything recurses over it.
function* tokensWithinLimits(source: SourceText): ReturnType<Parser['end']> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(source.text)) {
    yield* parser.next(lexeme);
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(source.atOffset(parser.offset - 1));
  }
  yield* parser.end();
}

function tooDeep(location: SourceLocation): NocsmithError {
  return new NocsmithError('input', {
    code: 'spec/too-deep',
    message: `the nesting is deeper than the limit of ${MAX_NESTING} levels`,
    remedy: 'check for brackets that are never closed',
    location,
  });
}

function tooManyValues(location: SourceLocation): NocsmithError {
  return new NocsmithError('input', {
    code: 'spec/too-many-values',
    message: `with its aliases expanded this holds more than the limit of ${MAX_EXPANDED_VALUES} values`,
    remedy: 'use fewer aliases inside aliased values',
    location,
  });
}
