import { KEYWORDS } from './keywords.js';

const LEGAL = /^[A-Za-z](?:_?[A-Za-z0-9])*$/;

// Verilator replaces identifiers of 128 characters or more by a hash, and names are built from several parts.
const LONGEST_STEM = 48;
const LONGEST_IDENTIFIER = 110;

const SPELLED_OUT: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  Æ: 'AE',
  ø: 'o',
  Ø: 'O',
  œ: 'oe',
  Œ: 'OE',
  ł: 'l',
  Ł: 'L',
  μ: 'u',
};

/** Why a name cannot stand in Verilog, SystemVerilog, VHDL and C++ alike, if it cannot. */
export function identifierFault(name: string): string | undefined {
  if (!LEGAL.test(name)) return `"${name}" is not a legal identifier`;
  return KEYWORDS.has(name.toLowerCase()) ? `"${name}" is a keyword` : undefined;
}

/** ASCII letters and digits with single underscores between them: legal anywhere inside an identifier. */
function stemOf(text: string, longest: number): string {
  if (text.length <= longest && LEGAL.test(text)) return text;
  const unaccented = text.normalize('NFKD').replace(/\p{M}/gu, '');
  const ascii = unaccented.replace(/(?![A-Za-z0-9])[\p{L}\p{N}]/gu, (letter) => {
    return SPELLED_OUT[letter] ?? `u${letter.codePointAt(0)?.toString(16)}`;
  });
  const joined = ascii.replace(/[^A-Za-z0-9]+/g, '_').replace(/^_/, '');
  return joined.slice(0, longest).replace(/_$/, '') || 'unnamed';
}

function identifierOf(text: string, longest = LONGEST_IDENTIFIER): string {
  const stem = stemOf(text, longest);
  return /^\d/.test(stem) ? `n${stem}` : stem;
}

/** Hands out names that are distinct within one scope, numbering a name only when it is taken. */
export class NameScope {
  private readonly taken = new Set<string>();
  private readonly spell: (wanted: string) => string;
  private readonly keyOf: (name: string) => string;

  private constructor(spell: (wanted: string) => string, keyOf: (name: string) => string) {
    this.spell = spell;
    this.keyOf = keyOf;
  }

  /** For names in design.json, which may be any text. */
  static freeText(taken: Iterable<string>): NameScope {
    const scope = new NameScope(String, String);
    for (const name of taken) scope.taken.add(name);
    return scope;
  }

  /** For whole identifiers: legal in every output language, and distinct even to case-blind VHDL. */
  static identifiers(): NameScope {
    const spell = (wanted: string): string => {
      const name = identifierOf(wanted);
      return KEYWORDS.has(name.toLowerCase()) ? `${name}_x` : name;
    };
    return new NameScope(spell, (name) => name.toLowerCase());
  }

  /** For the middle of identifiers, where keywords and leading digits do no harm. */
  static stems(): NameScope {
    return new NameScope(
      (wanted) => stemOf(wanted, LONGEST_STEM),
      (name) => name.toLowerCase(),
    );
  }

  /** Takes `wanted` only if it needs no change. */
  tryClaim(wanted: string): string | undefined {
    const isFree = this.spell(wanted) === wanted && !this.taken.has(this.keyOf(wanted));
    return isFree ? this.claim(wanted) : undefined;
  }

  claim(wanted: string): string {
    const base = this.spell(wanted);
    let name = base;
    for (let number = 2; this.taken.has(this.keyOf(name)); number++) name = `${base}_${number}`;
    this.taken.add(this.keyOf(name));
    return name;
  }
}

/** Names that are already legal are served first, and stay as they are. */
function stemsIn(scope: NameScope, names: string[]): string[] {
  const unchanged = names.map((name) => scope.tryClaim(name));
  return names.map((name, index) => unchanged[index] ?? scope.claim(name));
}

/** The `P` of `s_axis_P_tdata` or `s_axi_P_awaddr` for each port, from `CORE` or `CORE_KEY`. */
export function portStems(names: string[]): string[] {
  return stemsIn(NameScope.stems(), names);
}

/** The `C` of `clk_C`, `rst_C_n` and `running_C` for each clock. None of those gets the name of the module itself. */
export function clockStems(names: string[], top: string): string[] {
  const scope = NameScope.stems();
  for (const pin of [/^(?:clk|rst|running)_(.+)$/i, /^rst_(.+)_n$/i]) {
    const stem = pin.exec(top)?.[1];
    if (stem !== undefined) scope.claim(stem);
  }
  return stemsIn(scope, names);
}

const BUS_SIGNAL = /^([sm]_axi_.+_(aw|w|b|ar|r)|m_apb_.+_p)[a-z]+$/i;

export function topModuleName(designName: string): string {
  const name = identifierOf(designName, LONGEST_STEM);
  const couldBeAPort =
    /^(clk|rst|rst_n|running|[sm]_axis_.*|tdest_error_.*|route_set|link_error.*|spare_select_.*|injected_faults|barrier_.*_(arrive|release))$/i.test(
      name,
    );
  if (couldBeAPort || BUS_SIGNAL.test(name)) return `noc_${name}`;
  return KEYWORDS.has(name.toLowerCase()) ? `${name}_noc` : name;
}
