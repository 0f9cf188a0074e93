import { type flits, rtl, sumOf } from '../../../compiler/index.js';
import { vectorOf } from './vectors.js';

// Words that are made of named fields.

/** Values by the fields of a layout. One that the layout leaves out need not be there. */
export type Values<Field extends string> = Partial<Record<Field, rtl.Expr>>;

/** Joins values into a word. A field that has no value is zero, and a narrower value is padded. */
export function pack<Field extends string>(
  layout: flits.Layout<Field>,
  values: Values<NoInfer<Field>>,
): rtl.Expr {
  const parts = fieldsOf(layout).map(([field, bits]) =>
    rtl.extend(values[field] ?? rtl.constant(0, bits), bits),
  );
  return vectorOf(parts);
}

export function widthOf<Field extends string>(layout: flits.Layout<Field>): number {
  return sumOf(fieldsOf(layout), ([, bits]) => bits);
}

function fieldsOf<Field extends string>(layout: flits.Layout<Field>): [Field, number][] {
  return (Object.entries(layout) as [Field, number][]).filter(([, bits]) => bits > 0);
}

/** The fields of a word, each of which gets a wire when it is first asked for. */
export class Fields<Field extends string> {
  private readonly module: rtl.Module;
  private readonly name: string;
  private readonly word?: rtl.Signal;
  private readonly places = new Map<Field, { low: number; bits: number; wire?: rtl.Signal }>();

  constructor(module: rtl.Module, name: string, layout: flits.Layout<Field>, word?: rtl.Signal) {
    this.module = module;
    this.name = name;
    this.word = word;
    let low = 0;
    for (const [field, bits] of fieldsOf(layout)) {
      this.places.set(field, { low, bits });
      low += bits;
    }
  }

  find(field: Field): rtl.Signal | undefined {
    const place = this.places.get(field);
    if (!place || !this.word) return undefined;
    place.wire ??= this.module.define(`${this.name}_${field}`, rtl.slice(this.word, place.low, place.bits));
    return place.wire;
  }

  get(field: Field): rtl.Signal {
    const wire = this.find(field);
    if (!wire) throw new Error(`${this.name} has no field ${field}`);
    return wire;
  }

  all(): Values<Field> {
    const values: Values<Field> = {};
    for (const field of this.places.keys()) values[field] = this.get(field);
    return values;
  }
}
