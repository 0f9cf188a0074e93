import type { Clock } from '../design/port-types.js';
import type { Design } from '../design/types.js';
import type { Hdl } from '../pipeline/plugin.js';

/** A circuit beside the network, with a folder and testbenches of its own. */
export interface Part {
  name: string;
  folder: string;
  top: string;
  /** The folders whose RTL it is built around, in compile order; the network's is ''. */
  uses?: string[];
  /** It has the network in it, and is no memory. */
  isSystem?: boolean;
  /** Those that it has besides the network's. */
  clocks?: Clock[];
  /** Its RTL only tests what it uses, so it is never implemented. */
  isBench?: boolean;
  /** The RAM blocks that it was priced at, if it was priced in blocks. */
  brams?: number;
  /** Its drivers, in its `testbench` folder. None, if another part tests it. */
  benchFiles(hdl: Hdl): string[];
  /** The text of a scenario file, as far as design.json alone can give one. */
  scenarios(seed: number): string;
}

export function titleOf({ name, isBench, isSystem }: Part): string {
  return isBench || isSystem ? name : `memory of ${name}`;
}

/** What a target is told of a part. */
export function designOfPart(design: Design, { top, clocks = [] }: Pick<Part, 'top' | 'clocks'>): Design {
  return { ...design, top, clocks, metrics: {} };
}
