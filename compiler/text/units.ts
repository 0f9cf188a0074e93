import { didYouMean } from '../diagnostics/wording.js';

interface DimensionTable {
  example: string;
  /** Each unit's size in the dimension's base unit. */
  units: Record<string, number>;
  /** The units that messages and reports use, smallest first. */
  shown: string[];
}

/** Each of `bases`, with its size in bits, under every decimal and binary prefix. */
function prefixed(bases: Record<string, number>): Record<string, number> {
  const prefixes = {
    '': 1,
    k: 1e3,
    K: 1e3,
    M: 1e6,
    G: 1e9,
    T: 1e12,
    Ki: 2 ** 10,
    Mi: 2 ** 20,
    Gi: 2 ** 30,
    Ti: 2 ** 40,
  };
  const units: Record<string, number> = {};
  for (const [base, bits] of Object.entries(bases)) {
    for (const [prefix, scale] of Object.entries(prefixes)) units[prefix + base] = scale * bits;
  }
  return units;
}

// Base units: bit/s, Hz, um, um2, W, J, K, K/W, W/(um K), bit, s.
const DIMENSIONS = {
  bandwidth: {
    example: '400 MB/s',
    units: prefixed({
      'B/s': 8,
      'b/s': 1,
      'bit/s': 1,
      'bits/s': 1,
      bps: 1,
      Bps: 8,
      'byte/s': 8,
      'Byte/s': 8,
      'bytes/s': 8,
    }),
    shown: ['B/s', 'kB/s', 'MB/s', 'GB/s', 'TB/s'],
  },
  frequency: {
    example: '500 MHz',
    units: { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 },
    shown: ['Hz', 'kHz', 'MHz', 'GHz'],
  },
  length: { example: '1.2 mm', units: { nm: 1e-3, um: 1, mm: 1e3, cm: 1e4 }, shown: ['um', 'mm'] },
  area: { example: '2 mm2', units: { um2: 1, mm2: 1e6, cm2: 1e8 }, shown: ['um2', 'mm2'] },
  power: { example: '120 mW', units: { nW: 1e-9, uW: 1e-6, mW: 1e-3, W: 1 }, shown: ['uW', 'mW', 'W'] },
  energy: {
    example: '2 nJ',
    units: { pJ: 1e-12, nJ: 1e-9, uJ: 1e-6, mJ: 1e-3, J: 1 },
    shown: ['pJ', 'nJ', 'uJ', 'mJ', 'J'],
  },
  temperature: { example: '45 C', units: { K: 1, C: 1, '°C': 1 }, shown: ['K'] },
  'thermal resistance': { example: '0.5 K/W', units: { 'K/W': 1, 'C/W': 1, '°C/W': 1 }, shown: ['K/W'] },
  conductivity: {
    example: '130 W/mK',
    units: { 'W/mK': 1e-6, 'W/m/K': 1e-6, 'W/(mK)': 1e-6 },
    shown: ['W/mK'],
  },
  'data size': {
    example: '64 KiB',
    units: prefixed({ B: 8, byte: 8, bytes: 8, b: 1, bit: 1, bits: 1 }),
    shown: ['B', 'KiB', 'MiB', 'GiB'],
  },
  time: {
    example: '20 ns',
    units: { ps: 1e-12, ns: 1e-9, us: 1e-6, ms: 1e-3, s: 1 },
    shown: ['ps', 'ns', 'us', 'ms', 's'],
  },
} satisfies Record<string, DimensionTable>;

export type Dimension = keyof typeof DIMENSIONS;

export type Parsed = { value: number } | { message: string; remedy: string };

const ZERO_CELSIUS = 273.15;

const NUMBER = /^[+-]?(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?/i;

/** Such as "a length" or "an area". */
export function oneOf(dimension: Dimension): string {
  return `${/^[aeiou]/.test(dimension) ? 'an' : 'a'} ${dimension}`;
}

export function exampleOf(dimension: Dimension): string {
  return DIMENSIONS[dimension].example;
}

/** Reads a number with its unit, such as `1.5GB/s`, into the dimension's base unit. */
export function parseQuantity(text: string, dimension: Dimension): Parsed {
  // A comma is a decimal one unless three digits follow it.
  const plain = text
    .normalize('NFKC')
    .trim()
    .replace(/^(\d+),(?!\d{3}(?!\d))(?=\d)/, '$1.');
  const digits = NUMBER.exec(plain)?.[0];
  const remedy = `write a number and a unit, such as ${exampleOf(dimension)}`;
  if (digits === undefined) return { message: `"${text}" is not ${oneOf(dimension)}`, remedy };
  const unit = plain.slice(digits.length).trim();
  if (unit === '') return { message: `the ${dimension} ${text} has no unit`, remedy };
  if (/^[,.'\d]/.test(unit)) {
    return {
      message: `the number in "${text}" is ambiguous`,
      remedy: 'write decimals with a point, and thousands with nothing or an underscore: 1.5, 1500, 1_500',
    };
  }
  const scale = parseUnit(unit, dimension);
  if (!('value' in scale)) return scale;
  const zero = dimension === 'temperature' && /c$/i.test(unit) ? ZERO_CELSIUS : 0;
  // Fifteen digits shed the rounding of the product, so that 1.1 mm is exactly 1100 um.
  const value = Number((Number(digits.replaceAll('_', '')) * scale.value + zero).toPrecision(15));
  return Number.isFinite(value) ? { value } : { message: `"${text}" is too large`, remedy };
}

/** The size of a unit in the dimension's base unit. */
export function parseUnit(text: string, dimension: Dimension): Parsed {
  const { units, shown, example }: DimensionTable = DIMENSIONS[dimension];
  const unit = text.normalize('NFKC').replace(/[\s^]/g, '').replace('μ', 'u');
  if (Object.hasOwn(units, unit)) return { value: units[unit] };

  const sameLetters = Object.keys(units).filter((known) => known.toLowerCase() === unit.toLowerCase());
  const sizes = new Map(sameLetters.toReversed().map((known) => [units[known], known]));
  if (sizes.size === 1) return { value: units[sameLetters[0]] };
  if (sizes.size > 1) {
    const [bytes, bits] = [...sizes].sort(([a], [b]) => b - a).map(([, known]) => known);
    return {
      message: `"${text}" is ambiguous: bytes or bits?`,
      remedy: `write ${bytes} for bytes or ${bits} for bits`,
    };
  }
  const other = Object.entries(DIMENSIONS).find(([, table]) => Object.hasOwn(table.units, unit));
  if (other) {
    return {
      message: `${text} is a unit of ${other[0]}, not of ${dimension}`,
      remedy: `write, for example, ${example}`,
    };
  }
  return {
    message: `"${text}" is not a unit of ${dimension}`,
    remedy: didYouMean(unit, shown),
  };
}

/** Writes a value given in the base unit, to three digits, in the unit that suits it. */
export function formatQuantity(value: number, dimension: Dimension): string {
  const { units, shown }: DimensionTable = DIMENSIONS[dimension];
  if (dimension === 'temperature') return `${(value - ZERO_CELSIUS).toFixed(1)} C`;
  const unit = shown.findLast((name) => units[name] <= Math.abs(value)) ?? shown[0];
  const scaled = value / units[unit];
  return `${scaled >= 1000 ? Math.round(scaled) : Number(scaled.toPrecision(3))} ${unit}`;
}
