import { type memory, rtl } from '../../../compiler/index.js';
import { bitsOf, joined } from '../logic/vectors.js';
import { answer, drive, type Link, type LinkShape, newStage, type Stage, wordByWord } from './link.js';

// Tests and changes of a link's address. Amounts are in bytes, as in the design.

const { add, and, constant, not, slice } = rtl;

/** Transforms and prefetchers leave the bits above these alone. */
const CHANGED_BITS = 32;

/** `bytes` in words, wrapped round at `width` bits. */
export function inWords(bytes: bigint | number, { wordBytes }: LinkShape, width: number): rtl.Expr {
  return constant(BigInt.asUintN(width, BigInt(bytes) >> BigInt(Math.log2(wordBytes))), width);
}

export function isBelow({ address, shape }: Link, bound: bigint): rtl.Expr {
  const wordBytes = BigInt(shape.wordBytes);
  const words = (bound + wordBytes - 1n) / wordBytes;
  if (words === 0n) return rtl.LOW;
  return words >> BigInt(address.width) > 0n ? rtl.HIGH : rtl.less(address, constant(words, address.width));
}

export function isWithin(link: Link, base: bigint, bytes: bigint): rtl.Expr {
  const { address, shape } = link;
  const low = Math.log2(Number(bytes) / shape.wordBytes);
  const isAligned = (bytes & (bytes - 1n)) === 0n && base % bytes === 0n;
  if (!isAligned || low < 0 || low >= address.width || base >> BigInt(shape.addressBits) > 0n)
    return and(not(isBelow(link, base)), isBelow(link, base + bytes));
  const width = address.width - low;
  return rtl.equal(slice(address, low, width), constant(base / bytes, width));
}

function changedWidth({ wordBytes }: LinkShape): number {
  return CHANGED_BITS - Math.log2(wordBytes);
}

function withLowBits({ address }: Link, low: rtl.Expr): rtl.Expr {
  return joined(bitsOf(address, low.width, address.width - low.width), low);
}

export function movedBy(link: Link, bytes: number): rtl.Expr {
  const width = changedWidth(link.shape);
  return withLowBits(link, add(slice(link.address, 0, width), inWords(bytes, link.shape, width)));
}

function transformed(link: Link, kind: memory.Transform['kind'], amount: number): rtl.Expr {
  const { address, shape } = link;
  const width = changedWidth(shape);
  if (kind === 'offset') return movedBy(link, amount);
  if (kind === 'xor')
    return withLowBits(link, rtl.xor(slice(address, 0, width), inWords(amount, shape, width)));
  const turn = ((amount % width) + width) % width;
  return withLowBits(link, joined(bitsOf(address, 0, width - turn), bitsOf(address, width - turn, turn)));
}

function passOn({ module, from, to }: Stage, address: rtl.Expr): void {
  drive(module, to, { ...from, address });
  answer(module, from, to.done, to.rdata);
}

export function transformStage(transform: memory.Transform, isInverse: boolean, shape: LinkShape): Stage {
  const { kind } = transform;
  const amount = isInverse && kind !== 'xor' ? -transform.amount : transform.amount;
  const comment = {
    offset: `Adds ${amount} bytes to the low ${CHANGED_BITS} bits of each address.`,
    xor: `Inverts the bits 0x${(amount >>> 0).toString(16)} of each byte address.`,
    rotate: `Rotates the low ${changedWidth(shape)} bits of each word's number to the left by ${amount}.`,
  }[kind];
  const stage = newStage(`${kind}_${isInverse ? 'undo' : 'apply'}`, [comment], shape, wordByWord(shape));
  passOn(stage, transformed(stage.from, kind, amount));
  return stage;
}

export function relocationStage(offset: string, shape: LinkShape): Stage {
  const stage = newStage('relocation', [`Adds ${offset} bytes to each address.`], shape, shape);
  const { address } = stage.from;
  passOn(stage, add(address, inWords(BigInt(offset), shape, address.width)));
  return stage;
}
