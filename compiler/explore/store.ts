import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { NocsmithError } from '../diagnostics/problem.js';
import { didYouMean, listOf } from '../diagnostics/wording.js';
import { readManifest } from '../output/manifest.js';
import { describeFileError, unreadable } from '../text/source.js';
import { POINT, type Point, parseStored, RESULTS, type Results, storedText } from './records.js';
import { RESULT_FILES } from './results.js';

const POINTS = 'points';

function readText(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** Nothing, if the file holds something else. */
export function readResults(file: string): Results | undefined {
  return parseStored(RESULTS, readText(file), file);
}

/** A sweep's folder, with a file for each point that has run. */
export class SweepStore {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
  }

  read(id: string): Point | undefined {
    const file = this.fileOf(id);
    const point = existsSync(file) ? parseStored(POINT, readText(file), file) : undefined;
    return point?.id === id ? point : undefined;
  }

  /** The point whose id starts so. */
  find(start: string): Point {
    const folder = join(this.folder, POINTS);
    const ids = (existsSync(folder) ? readdirSync(folder) : []).flatMap(
      (name) => /^[\da-f]+(?=\.json$)/.exec(name) ?? [],
    );
    const matches = ids.filter((id) => id.startsWith(start));
    const point = matches.length === 1 ? this.read(matches[0]) : undefined;
    if (point) return point;
    throw new NocsmithError('input', {
      code: 'explore/unknown-point',
      message: `${this.folder} holds ${matches.length > 1 ? 'several points that start with' : 'no point'} ${start}`,
      remedy:
        ids.length > 0
          ? didYouMean(start, matches.length > 1 ? matches : ids)
          : 'give the folder that nocsmith explore wrote',
    });
  }

  /** The draft goes into `scratch`, on the same disk, so that even a power cut leaves the point whole or absent. */
  save(point: Point, scratch: string): void {
    try {
      const draft = join(scratch, `${point.id}.json`);
      mkdirSync(join(this.folder, POINTS), { recursive: true });
      writeFileSync(draft, storedText(point), { flush: true });
      renameSync(draft, this.fileOf(point.id));
    } catch (error) {
      throw new NocsmithError('input', {
        code: 'file/unwritable',
        message: `cannot write ${this.fileOf(point.id)}: ${describeFileError(error)}`,
        remedy: 'put that right and run again: the points so far are saved',
      });
    }
  }

  /** Writing the results would remove the files of a build, as a later build does. */
  refuseOtherOutput(): void {
    const own = Object.values(RESULT_FILES);
    if ([...readManifest(this.folder).keys()].every((path) => own.includes(path))) return;
    throw new NocsmithError('input', {
      code: 'output/foreign-file',
      message: `${this.folder} holds the output of another nocsmith command`,
      remedy: 'choose another folder with -o',
    });
  }

  /** Says before the work, and not after it, that its results could not be written. */
  refuseForeignFiles(ids: string[]): void {
    const manifest = readManifest(this.folder);
    const foreign = [
      ...Object.values(RESULT_FILES).filter((name) => !manifest.has(name)),
      ...ids.filter((id) => !this.read(id)).map((id) => `${POINTS}/${id}.json`),
    ].filter((path) => existsSync(join(this.folder, path)));
    if (foreign.length === 0) return;
    throw new NocsmithError('input', {
      code: 'output/foreign-file',
      message: `${this.folder} holds ${listOf(foreign)}, which nocsmith did not write and this sweep would replace`,
      remedy: 'move them away, choose another folder with -o, or pass --force',
    });
  }

  private fileOf(id: string): string {
    return join(this.folder, POINTS, `${id}.json`);
  }
}
