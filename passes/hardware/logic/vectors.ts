import { range, rtl } from '../../../compiler/index.js';

// Joining, cutting and numbering bits. A field of no bits is `undefined`.

const { add, and, bit, bitsFor, concat, not, or } = rtl;

/** The bits of a port or a register that numbers `count` things. */
export function numberBits(count: number): number {
  return Math.max(1, bitsFor(count));
}

/** The first of them at the low end. */
export function vectorOf(parts: readonly rtl.Expr[]): rtl.Expr {
  return concat(...parts.toReversed());
}

/** One value for each index, the first at the low end. */
export function vectorBy(count: number, partAt: (index: number) => rtl.Expr): rtl.Expr {
  return vectorOf(range(count).map(partAt));
}

/** The most significant first. */
export function joined(...parts: (rtl.Expr | undefined)[]): rtl.Expr {
  return concat(...parts.filter((part) => part !== undefined));
}

export function bitsOf(signal: rtl.Signal, low: number, width: number): rtl.Expr | undefined {
  return width > 0 ? rtl.slice(signal, low, width) : undefined;
}

/** The low bits of a signal, or all of it padded with zeros. */
export function resized(signal: rtl.Signal, width: number): rtl.Expr {
  return signal.width > width ? rtl.slice(signal, 0, width) : rtl.extend(signal, width);
}

/** `width` bits, of which the lowest `count` are 1. */
export function lowMask(count: number, width: number): rtl.Expr {
  return rtl.constant((1n << BigInt(Math.min(count, width))) - 1n, width);
}

/** Only the lowest bit that is set. */
export function lowestOf(bits: rtl.Expr): rtl.Expr {
  return bits.width === 1 ? bits : and(bits, add(not(bits), 1));
}

/** The number of the one select that is 1. */
export function numberAmong(selects: rtl.Expr[]): rtl.Expr | undefined {
  if (selects.length <= 1) return undefined;
  return vectorBy(bitsFor(selects.length), (place) => or(...selects.filter((_, way) => (way >> place) & 1)));
}

/** The number of the one bit that is set. */
export function numberOf(oneHot: rtl.Ref): rtl.Expr | undefined {
  return numberAmong(range(oneHot.width).map((index) => bit(oneHot, index)));
}
