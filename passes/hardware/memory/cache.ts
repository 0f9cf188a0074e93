import { memory, rtl } from '../../../compiler/index.js';
import { choose } from '../logic/choices.js';
import { addTimer, Counter, hold } from '../logic/registers.js';
import { bitsOf, joined } from '../logic/vectors.js';
import type { MemoryCircuit } from './circuit.js';
import { Directory } from './directory.js';
import { drive, type LinkShape, newStage, type Override, type Stage } from './link.js';
import { addRam, merged } from './parts.js';

const { and, constant, equal, gate, HIGH, LOW, not, or, slice } = rtl;

export function cacheStage(
  circuit: MemoryCircuit,
  cache: memory.Cache,
  subsystem: memory.Subsystem,
  shape: LinkShape,
): Stage {
  const { lines, lineBytes, ways, replace, write, cycles } = cache;
  const sets = ways === 1 ? 'direct-mapped' : `in ${ways} ways with ${replace.toUpperCase()} replacement`;
  const comment = [
    `A write-${write} cache of ${lines} lines of ${lineBytes} bytes, ${sets}. A lookup takes ${cycles} cycles.`,
    'It empties itself after reset, and after a pulse on flush_i; busy_o is high until that is over.',
  ];
  const stage = newStage(`cache_${lines}x${lineBytes}`, comment, shape, { ...shape, runBytes: lineBytes });
  new CacheBuilder(circuit, stage, cache, subsystem).build();
  return stage;
}

/** The tags are read in an access's first cycle and the data in its second, so it can end from the third on. */
class CacheBuilder {
  private readonly circuit: MemoryCircuit;
  private readonly stage: Stage;
  private readonly writesBack: boolean;
  private readonly cycles: number;
  private readonly dataRam: memory.Ram;
  private readonly directory: Directory;
  /** The fields of the address. While the cache is being emptied, the set is the sweep's. */
  private readonly word?: rtl.Expr;
  private readonly set?: rtl.Expr;
  private readonly tag: rtl.Expr;
  private readonly sweep: Counter;
  /** The word of a line that is on its way in or out. */
  private readonly moved: Counter;
  private readonly wiping: rtl.Signal;
  private readonly flushing?: rtl.Signal;
  /** A dirty line, or in a write-through cache the write itself, is on its way out. */
  private readonly writing: rtl.Signal;
  private readonly filling: rtl.Signal;
  private readonly stored: rtl.Signal;
  private readonly data: rtl.Signal;
  private readonly marks?: rtl.Expr;

  constructor(circuit: MemoryCircuit, stage: Stage, cache: memory.Cache, subsystem: memory.Subsystem) {
    const { module, from } = stage;
    const { address, shape } = from;
    const [dataRam, tagRam] = memory.ramsOf(cache, shape.wordBytes, subsystem);
    const lineWords = cache.lineBytes / shape.wordBytes;
    const [wordBits, setBits] = [lineWords, tagRam.depth].map(rtl.bitsFor);
    this.circuit = circuit;
    this.stage = stage;
    this.writesBack = cache.write === 'back';
    this.cycles = cache.cycles;
    this.dataRam = dataRam;
    this.wiping = module.register('wiping_q');
    this.flushing = this.writesBack ? module.register('flushing_q') : undefined;
    this.writing = module.register('writing_q');
    this.filling = module.register('filling_q');
    this.sweep = new Counter(module, 'swept_set', tagRam.depth);
    this.moved = new Counter(module, 'moved_word', lineWords);
    this.stored = module.wire('stored', dataRam.width);
    this.data = module.define('stored_data', slice(this.stored, 0, from.wdata.width));
    this.marks = bitsOf(this.stored, this.data.width, dataRam.width - this.data.width);

    const flushing = this.flushing ?? LOW;
    const busy = module.define('busy', or(this.wiping, flushing));
    module.assign(module.output('busy_o'), busy);
    const swept = this.sweep.value;
    this.word = bitsOf(address, 0, wordBits);
    this.set = swept && choose(module, 'set_number', busy, swept, slice(address, wordBits, setBits));
    this.tag = module.define('tag', slice(address, wordBits + setBits, address.width - wordBits - setBits));
    this.directory = new Directory(circuit, module, cache, tagRam, {
      set: this.set,
      tag: this.tag,
      flushing,
    });
  }

  build(): void {
    const { module, from, to } = this.stage;
    module.section('The lookup, and then what it needs from further on.');
    const isLooking = and(from.valid, not(this.writing), not(this.filling));
    const decides = addTimer(module, 'decides', isLooking, this.cycles);
    const lineEnds = module.define('line_ends', and(to.done, this.moved.isLast));
    const flush = module.input('flush_i');
    if (this.flushing) this.addWriteBack(decides, lineEnds, flush, this.flushing);
    else this.addWriteThrough(decides, lineEnds, flush);
    this.addRequests();
    this.addData();
  }

  /** A line of one word that is written whole is not read first. */
  private get needsFill(): rtl.Expr {
    const { write, partial } = this.stage.from;
    return this.word ? HIGH : or(not(write), partial);
  }

  private addWriteBack(decides: rtl.Expr, lineEnds: rtl.Expr, flush: rtl.Expr, flushing: rtl.Signal): void {
    const { directory, writing, filling, wiping, sweep, needsFill } = this;
    const { module, from } = this.stage;
    const { isHit, isUsedDirty, hasDirty } = directory;
    const scans = module.register('scans_q');
    const misses = module.define('misses', and(decides, not(isHit)));
    const evicted = module.define('evicted', and(writing, lineEnds));
    const hasRoom = module.define('has_room', or(and(misses, not(isUsedDirty)), and(evicted, not(flushing))));
    hold(module, writing, or(and(misses, isUsedDirty), and(scans, hasDirty)), lineEnds);
    hold(module, filling, and(hasRoom, needsFill), lineEnds);
    module.assign(from.done, or(and(decides, isHit), and(hasRoom, not(needsFill)), and(filling, lineEnds)));

    module.section('A flush reads a set again after each line that it writes out, until none is dirty.');
    const blanks = module.define('blanks', or(wiping, and(scans, not(hasDirty))));
    module.update(scans, and(flushing, not(scans), not(writing)), { reset: 0 });
    sweep.stepOn(blanks);
    hold(module, wiping, LOW, sweep.isLast, 1);
    hold(module, flushing, flush, and(blanks, sweep.isLast));
    directory.connect({
      records: or(from.done, and(evicted, flushing)),
      isDirty: and(not(flushing), or(from.write, and(isHit, isUsedDirty))),
      blanks,
    });
  }

  private addWriteThrough(decides: rtl.Expr, lineEnds: rtl.Expr, flush: rtl.Expr): void {
    const { directory, writing, filling, wiping, sweep } = this;
    const { module, from, to } = this.stage;
    const { isHit } = directory;
    const reads = module.define('reads', and(decides, not(from.write)));
    hold(module, writing, and(decides, from.write), to.done);
    hold(module, filling, and(reads, not(isHit)), lineEnds);
    module.assign(from.done, or(and(reads, isHit), and(filling, lineEnds), and(writing, to.done)));

    module.section('Nothing is ever dirty, so a flush only wipes the tags.');
    sweep.stepOn(wiping);
    hold(module, wiping, flush, sweep.isLast, 1);
    directory.connect({ records: and(from.done, or(isHit, not(from.write))), isDirty: LOW, blanks: wiping });
  }

  private addRequests(): void {
    const { writing, filling, set, moved } = this;
    const { module, from, to } = this.stage;
    module.section('Requests to the next component.');
    const fill = {
      ...from,
      valid: or(writing, filling),
      address: joined(this.tag, set, moved.value),
      write: writing,
      left: moved.value && not(moved.value),
    };
    const eviction = {
      wdata: this.data,
      mask: this.marks ?? not(constant(0, from.mask.width)),
      partial: LOW,
    };
    const written: Override['request'] = this.writesBack
      ? { address: joined(this.directory.usedTag, set, moved.value) }
      : { address: from.address, left: undefined };
    drive(module, to, this.writesBack ? { ...fill, ...eviction } : fill, { when: writing, request: written });
  }

  private addData(): void {
    const { directory, filling, word, set, moved, marks, writesBack } = this;
    const { module, from, to } = this.stage;
    const { isHit } = directory;
    module.section(
      'A write is merged into the word that was read for it, or into the one that a fill brings.',
    );
    const nextMoved = moved.stepOn(and(to.done, writesBack ? HIGH : filling));
    const isOther = module.define(
      'is_other_word',
      word && moved.value ? and(filling, not(equal(moved.value, word))) : LOW,
    );
    const old = choose(module, 'old_data', filling, to.rdata, this.data);
    const writes = module.define('writes', and(from.write, not(isOther)));
    const written = module.define('written_bytes', gate(from.mask, writes));
    // The cache before this one strobes only the marked bytes of a word, but sends them all.
    const unfilled = gate(not(constant(0, written.width)), and(not(isHit), not(this.needsFill)));
    const lanes = marks && !word ? module.define('lanes', or(written, unfilled)) : written;
    const servesHit = and(directory.isPresent, not(this.flushing ?? LOW));
    const readWord =
      word && nextMoved && writesBack ? choose(module, 'read_word', servesHit, word, nextMoved) : word;
    const writtenWord = word && moved.value && choose(module, 'written_word', filling, moved.value, word);
    addRam(this.circuit, module, 'words', this.dataRam, {
      write: or(and(filling, to.done), and(from.done, from.write, writesBack ? HIGH : isHit)),
      writeAt: [directory.usedWay, set, writtenWord],
      readAt: [directory.way, set, readWord],
      written: joined(marks && or(gate(marks, isHit), written), merged(module, old, from.wdata, lanes)),
      read: this.stored,
    });
    this.addReadData(old, isOther);
  }

  private addReadData(current: rtl.Signal, isOther: rtl.Signal): void {
    const { module, from } = this.stage;
    if (!this.word) {
      module.assign(from.rdata, current);
      return;
    }
    module.section('The word that was asked for waits here for the rest of its line.');
    const asked = module.register('asked_q', current.width);
    module.update(asked, current, { enable: not(isOther) });
    module.select(from.rdata, [{ when: isOther, value: asked }], current);
  }
}
