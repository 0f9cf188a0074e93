import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import { pathFrom } from '../text/source.js';

function stampOf(file: string): string | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : undefined;
  } catch {
    return undefined;
  }
}

export async function checksumOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const piece of createReadStream(file)) hash.update(piece);
  return hash.digest('hex');
}

/** The files that a spec names, and that passes or the target have asked for. */
export class Inputs {
  private readonly folder: string;
  /** By the path as the spec gives it: how the file looked before it was read. */
  private readonly stamps = new Map<string, string | undefined>();

  constructor(folder: string) {
    this.folder = folder;
  }

  get written(): string[] {
    return [...this.stamps.keys()];
  }

  readonly resolve = (path: string): string => {
    const file = pathFrom(this.folder, path);
    if (!this.stamps.has(path)) this.stamps.set(path, stampOf(file));
    return file;
  };

  /** Nothing, if one is no plain file, or has changed since it was first asked for. */
  async checksumsOf(paths: string[]): Promise<string[] | undefined> {
    const files = paths.map(this.resolve);
    const isSteady = (): boolean =>
      paths.every(
        (path, index) =>
          this.stamps.get(path) !== undefined && this.stamps.get(path) === stampOf(files[index]),
      );
    if (!isSteady()) return undefined;
    const checksums = await Promise.all(files.map(checksumOf)).catch(() => undefined);
    return isSteady() ? checksums : undefined;
  }
}
