import {
  builtChain,
  chainsIn,
  keepsRuns,
  runBytesAfter,
  straysAcross,
  wordBytesAfter,
} from '../structure.js';
import type { Component, Subsystem } from '../types.js';
import { CacheLevel } from './cache.js';
import { type Level, Meter, PartialWrites, RunBreaker } from './level.js';
import { MainLevel } from './main-memory.js';
import { pluginLevel } from './plugin-level.js';
import {
  AdapterLevel,
  type Branch,
  BypassLevel,
  PrefetchLevel,
  RelocationLevel,
  ScratchpadLevel,
  SplitLevel,
  TransformLevel,
} from './routing.js';

/** The energy of one word's access to a cache or a scratchpad. */
export type AccessEnergy = (component: Component, wordBytes: number) => number;

/** The word size on a link between components, and the longest run there, in bytes. */
export interface Traffic {
  wordBytes: number;
  runBytes: number;
}

export function trafficAfter(chain: Component[], { wordBytes, runBytes }: Traffic): Traffic {
  return { wordBytes: wordBytesAfter(chain, wordBytes), runBytes: runBytesAfter(chain, wordBytes, runBytes) };
}

/** Builds simulators of components, all on one meter and with all caches empty. */
export class Machine {
  readonly meter = new Meter();
  /** For their counts. */
  readonly levels = new Map<Component, CacheLevel | ScratchpadLevel>();
  private readonly energyOf: AccessEnergy;
  private readonly prefetchers: PrefetchLevel[] = [];

  constructor(energyOf: AccessEnergy = () => 0) {
    this.energyOf = energyOf;
  }

  /** The core's port. `end` takes the place of main memory, and sees its addresses and words. */
  subsystem(subsystem: Subsystem, end?: Level): Level {
    const { wordBytes, uncached } = subsystem;
    const exit = this.exit(subsystem, end);
    const traffic = { wordBytes, runBytes: wordBytes };
    const cached = this.branch(builtChain(subsystem), traffic, exit);
    if (uncached.length === 0) return cached.level;
    const direct = this.chain(builtChain({ ...subsystem, components: [] }), traffic, exit);
    return new BypassLevel(uncached, cached, direct, this.meter);
  }

  /** Sends accesses to the `uncached` regions one way, and all others the other. */
  bypassed(uncached: Subsystem['uncached'], level: Level, direct: Level): Level {
    return new BypassLevel(uncached, { level, prefetchers: [] }, direct, this.meter);
  }

  /** What follows a subsystem's chain. */
  exit(
    { main, networkCycles, offset }: Subsystem,
    end: Level = new MainLevel(main, networkCycles, this.meter),
  ): Level {
    return BigInt(offset) === 0n ? end : new RelocationLevel(offset, end);
  }

  chain(chain: Component[], traffic: Traffic, end: Level): Level {
    if (chain.length === 0) return end;
    const [first, ...rest] = chain;
    const next = this.chain(rest, trafficAfter([first], traffic), end);
    return this.component(first, traffic, next);
  }

  private branch(chain: Component[], traffic: Traffic, end: Level): Branch {
    const known = this.prefetchers.length;
    const level = this.chain(chain, traffic, end);
    return { level, prefetchers: this.prefetchers.slice(known) };
  }

  private component(component: Component, traffic: Traffic, next: Level): Level {
    const { meter } = this;
    const { wordBytes, runBytes } = traffic;
    const isKept = keepsRuns(component, wordBytes, runBytes);
    const single = { wordBytes, runBytes: wordBytes };
    const wordByWord = (level: Level): Level => (isKept ? level : new RunBreaker(wordBytes, level));
    switch (component.kind) {
      case 'cache':
        return this.counted(
          component,
          new CacheLevel(component, wordBytes, this.energyOf(component, wordBytes), meter, next),
        );
      case 'scratchpad':
        return wordByWord(
          this.counted(
            component,
            new ScratchpadLevel(component, this.energyOf(component, wordBytes), meter, next),
          ),
        );
      case 'prefetch': {
        const prefetcher = new PrefetchLevel(component.stride, wordBytes, meter, next);
        this.prefetchers.push(prefetcher);
        return prefetcher;
      }
      case 'split': {
        const branches = chainsIn(component).map((own) => {
          const end = straysAcross(component, own, wordBytes) ? new PartialWrites(next) : next;
          return this.branch(own, isKept ? traffic : single, end);
        });
        return wordByWord(new SplitLevel(component.at, branches, meter));
      }
      case 'plugin':
        return wordByWord(
          pluginLevel(component, wordBytes, this.energyOf(component, wordBytes), meter, next),
        );
      case 'adapter':
        return new AdapterLevel(wordBytes, component.wordBytes, next);
      default: {
        const inner = this.chain(
          component.inner,
          single,
          new TransformLevel(component, true, wordBytes, next),
        );
        return new TransformLevel(component, false, wordBytes, inner);
      }
    }
  }

  private counted(component: Component, level: CacheLevel | ScratchpadLevel): Level {
    this.levels.set(component, level);
    this.meter.rams.push(level);
    return level;
  }
}
