import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Deserializer, Serializer } from 'node:v8';
import { PACKAGE_ROOT } from '../../support/package.js';
import type { Outcome } from './executor.js';

/** What all jobs of a batch have in common. */
export interface Order {
  /** A point of a sweep, or a function that a module exports. */
  work: 'point' | { module: string; name: string };
  count: number;
  timeoutSeconds?: number;
}

const SUPERVISOR = join(PACKAGE_ROOT, 'dist/compiler/search/executors/supervisor.js');

/**
 * Jobs and their outcomes, as files in a folder that every machine can reach. Each file appears whole or not at all.
 * They are passed as `structuredClone` would pass them, and are of no use to another release.
 */
export class Batch {
  readonly folder: string;
  readonly order: Order;

  constructor(folder: string) {
    this.folder = folder;
    this.order = readValue(join(folder, 'order'));
  }

  static create(folder: string, order: Omit<Order, 'count'>, inputs: readonly unknown[]): Batch {
    // In one file, so that a trace which many inputs share is written once.
    writeValue(join(folder, 'inputs'), inputs);
    writeValue(join(folder, 'order'), { ...order, count: inputs.length });
    return new Batch(folder);
  }

  /** Tells this batch from every other. */
  get name(): string {
    return nameOfBatchIn(this.folder);
  }

  /** With a job's index after it, this runs that job and leaves its outcome here. */
  get command(): string[] {
    return [process.execPath, SUPERVISOR, this.folder];
  }

  inputOf(index: number): unknown {
    return readValue<unknown[]>(join(this.folder, 'inputs'))[index];
  }

  /** The jobs that have an outcome. Listing a folder makes NFS look afresh, which asking for one file may not. */
  settled(): number[] {
    return readdirSync(this.folder)
      .filter((name) => /^\d+\.outcome$/.test(name))
      .map((name) => Number.parseInt(name, 10));
  }

  outcomeOf(index: number): Outcome | undefined {
    const file = join(this.folder, `${index}.outcome`);
    return existsSync(file) ? readValue(file) : undefined;
  }

  settle(index: number, outcome: Outcome): void {
    writeValue(join(this.folder, `${index}.outcome`), outcome);
  }
}

export function nameOfBatchIn(folder: string): string {
  return basename(folder).replace(/^\./, '');
}

// Node's own serialize() would bring every typed array back as a view on one shared buffer.
function writeValue(file: string, value: unknown): void {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const draft = `${file}.${crypto.randomUUID()}`;
  writeFileSync(draft, serializer.releaseBuffer());
  renameSync(draft, file);
}

function readValue<T>(file: string): T {
  const deserializer = new Deserializer(readFileSync(file));
  deserializer.readHeader();
  return deserializer.readValue();
}
