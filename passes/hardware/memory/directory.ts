import { type memory, range, rtl } from '../../../compiler/index.js';
import { choose, selectedBy } from '../logic/choices.js';
import { bitsOf, joined, lowestOf, numberOf, vectorBy } from '../logic/vectors.js';
import type { MemoryCircuit } from './circuit.js';
import { addRam } from './parts.js';
import { POLICIES } from './replacement.js';

const { and, any, bit, equal, gate, HIGH, LOW, not, or, slice } = rtl;

export interface Lookup {
  set?: rtl.Expr;
  tag: rtl.Expr;
  /** While it is high, the way is the lowest dirty one. */
  flushing: rtl.Expr;
}

export interface Update {
  /** Puts the tag in the way, and counts that as a use. */
  records: rtl.Expr;
  isDirty: rtl.Expr;
  /** Empties the set. */
  blanks: rtl.Expr;
}

/**
 * A cache's tags and order, one RAM word for each set. The word is read all the time and written only as an access ends,
 * so all that follows from it holds still until then.
 */
export class Directory {
  /** These are known one cycle after the set. */
  readonly isPresent: rtl.Signal;
  readonly way?: rtl.Expr;
  readonly hasDirty: rtl.Expr;
  /** And these one cycle later. The way is that of the hit, or else the victim. */
  readonly isHit: rtl.Signal;
  readonly usedWay?: rtl.Expr;
  readonly usedTag: rtl.Signal;
  readonly isUsedDirty: rtl.Expr;
  /** Call once. */
  readonly connect: (update: Update) => void;

  constructor(
    circuit: MemoryCircuit,
    module: rtl.Module,
    cache: memory.Cache,
    ram: memory.Ram,
    lookup: Lookup,
  ) {
    const { ways } = cache;
    const { set, tag, flushing } = lookup;
    const { entry, tags, valid, dirty, order } = addEntry(module, cache, ram, tag.width);
    const hits = module.define(
      'hits',
      vectorBy(ways, (way) => and(bit(valid, way), equal(tags[way], tag))),
    );
    this.isPresent = module.define('is_present', any(hits));
    this.isHit = module.register('is_hit_q');
    module.update(this.isHit, this.isPresent);
    const used = order ? module.register('way_q', ways) : module.define('only_way', HIGH);
    const policy = order && POLICIES[cache.replace](module, { order, valid, used, isHit: this.isHit });
    if (policy) {
      const choices = [
        ...(dirty ? [{ when: flushing, value: lowestOf(dirty) }] : []),
        { when: this.isPresent, value: hits },
      ];
      const chosen = module.select(module.wire('way', ways), choices, module.define('victim', policy.victim));
      module.update(used, chosen);
      this.way = numberOf(chosen);
    }
    this.usedWay = numberOf(used);
    this.usedTag = module.define('used_tag', selectedBy(used, tags));
    this.hasDirty = dirty ? any(dirty) : LOW;
    this.isUsedDirty = dirty ? module.define('is_used_dirty', any(and(dirty, used))) : LOW;

    this.connect = ({ records, isDirty, blanks }) => {
      module.section('The entry is written back with the way that was used brought up to date.');
      const kept = (name: string, bits: rtl.Expr): rtl.Expr => module.define(name, gate(bits, not(blanks)));
      const written = joined(
        policy && choose(module, 'next_order', blanks, policy.blank, policy.next),
        dirty && kept('next_dirty', or(and(dirty, not(used)), gate(used, isDirty))),
        kept('next_valid', or(valid, used)),
        vectorBy(ways, (way) =>
          order ? choose(module, `next_tag${way}`, bit(used, way), tag, tags[way]) : tag,
        ),
      );
      const wires = { write: or(records, blanks), writeAt: [set], readAt: [set], written, read: entry };
      addRam(circuit, module, 'tags', ram, wires);
    };
  }
}

interface Entry {
  entry: rtl.Signal;
  tags: rtl.Expr[];
  valid: rtl.Signal;
  dirty?: rtl.Signal;
  order?: rtl.Signal;
}

function addEntry(
  module: rtl.Module,
  { ways, write }: memory.Cache,
  ram: memory.Ram,
  tagBits: number,
): Entry {
  module.section("The set's entry, and the way that it gives.");
  const entry = module.wire('entry', ram.width);
  const field = (name: string, low: number, width: number): rtl.Signal | undefined => {
    const bits = bitsOf(entry, low, width);
    return bits && module.define(name, bits);
  };
  const dirtyLow = ways * (tagBits + 1);
  const orderLow = dirtyLow + (write === 'back' ? ways : 0);
  return {
    entry,
    tags: range(ways).map((way) => module.define(`tag${way}`, slice(entry, way * tagBits, tagBits))),
    valid: module.define('valid_ways', slice(entry, ways * tagBits, ways)),
    dirty: field('dirty_ways', dirtyLow, orderLow - dirtyLow),
    order: field('order', orderLow, ram.width - orderLow),
  };
}
