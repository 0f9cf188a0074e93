import { bitsFor } from '../rtl/expr.js';
import { NameScope } from '../rtl/names.js';
import { asBuilt } from './as-built.js';
import { ChannelMap } from './channels.js';
import { routeSetsOf } from './standby.js';
import type { Design, Link } from './types.js';
import { type Bundle, bundleOf, duplicatedVias } from './vias.js';

export interface ControlPort {
  name: string;
  width: number;
  /** Declared with a range, even if it has one bit. */
  isVector: boolean;
}

/** A vertical link with an error-detecting code, and perhaps a spare. */
export interface CheckedLink {
  link: Link;
  bundle: Bundle;
  error: ControlPort;
  spare?: {
    select: ControlPort;
    /** The vias that it duplicates. */
    vias: number[];
    /** A partial spare has a select bit for each of them. */
    isPartial: boolean;
  };
}

/** The top's ports for spares and faults. Hardware, testbenches and constants all take them from here. */
export interface Controls {
  routeSet?: ControlPort;
  clearErrors?: ControlPort;
  /** By the link's name. */
  links: Map<string, CheckedLink>;
  inputs: ControlPort[];
  outputs: ControlPort[];
}

export function controlsOf(design: Design): Controls {
  const checked = design.links.filter(({ isChecked }) => isChecked);
  const sets = routeSetsOf(design).length;
  const routeSet = sets > 0 ? { name: 'route_set', width: bitsFor(sets + 1), isVector: true } : undefined;
  const clearErrors =
    checked.length > 0 ? { name: 'link_errors_clear', width: 1, isVector: false } : undefined;
  const links = checked.length > 0 ? describeLinks(design, checked) : [];
  return {
    routeSet,
    clearErrors,
    links: new Map(links.map((own) => [own.link.name, own])),
    inputs: [routeSet, clearErrors, ...links.map(({ spare }) => spare?.select)].flatMap((port) => port ?? []),
    outputs: links.map(({ error }) => error),
  };
}

function describeLinks(design: Design, checked: Link[]): CheckedLink[] {
  const map = new ChannelMap(asBuilt(design));
  const shares = new Map(
    design.links.map(({ spareFor, spareShare }) => [spareShare && spareFor, spareShare]),
  );
  const stems = NameScope.stems();
  return checked.map((link) => {
    const stem = stems.claim(link.name);
    const bundle = bundleOf(map, link);
    const error = { name: `link_error_${stem}`, width: 2, isVector: true };
    const share = shares.get(link.name);
    if (share === undefined) return { link, bundle, error };
    const vias = duplicatedVias(bundle.forward + bundle.backward, share);
    const select = { name: `spare_select_${stem}`, width: share < 1 ? vias.length : 1, isVector: share < 1 };
    return { link, bundle, error, spare: { select, vias, isPartial: share < 1 } };
  });
}
