/** Named fields of one word, the first at the low end. */
export class BitRecord<Name extends string> {
  readonly widths: Record<Name, number>;
  readonly names: Name[];
  readonly lows = {} as Record<Name, number>;
  readonly width: number;

  constructor(widths: Record<Name, number>) {
    this.widths = widths;
    this.names = Object.keys(widths) as Name[];
    let low = 0;
    for (const name of this.names) {
      this.lows[name] = low;
      low += widths[name];
    }
    this.width = low;
  }

  /** A field that is left out is zero, and a negative one is in two's complement. */
  pack(values: Partial<Record<Name, number>>): bigint {
    const placed = (name: Name): bigint =>
      BigInt.asUintN(this.widths[name], BigInt(values[name] ?? 0)) << BigInt(this.lows[name]);
    return this.names.reduce((word, name) => word | placed(name), 0n);
  }
}
