import {
  type Design,
  type Flow,
  type MapEntry,
  mapEntriesOf,
  NameScope,
  type PassContext,
  renderTemplate,
  routeSetsOf,
  rtl,
  trafficByPort,
  wording,
} from '../../../compiler/index.js';
import { serviceGroups } from './service-constants.js';

const ADDRESS_BITS = 64;

/** Values that belong together, such as those of one port's `tdest`. */
export interface Group {
  comment: string[];
  width: number;
  /** The values are then digits. */
  isHexadecimal?: boolean;
  constants: { name: string; value: number | string }[];
}

/** Names for each flow's `tdest` and `tid` and each subordinate's addresses, for software and for the cores' RTL. */
export function constantFiles(design: Design, hdl: PassContext['hdl']): Map<string, string> {
  const { top } = design;
  const names = NameScope.identifiers();
  const flows = flowGroups(design, names);
  const addresses = mapEntriesOf(design).map((entry) => addressGroup(top, entry, names));
  const services = serviceGroups(design).map((group) => ({
    ...group,
    constants: group.constants.map(({ name, value }) => ({
      name: names.claim(`${top}_${name}`).toUpperCase(),
      value,
    })),
  }));
  const subject = addresses.length > 0 ? 'addresses and flows' : 'flows';
  const values = { top, subject, guard: top.toUpperCase(), groups: [...addresses, ...flows, ...services] };
  const files = [
    [`${top}.h`, 'constants.h'],
    ...(hdl.includes('verilog')
      ? [
          [`${top}.vh`, 'constants.vh'],
          [`${top}_pkg.sv`, 'constants.sv'],
        ]
      : []),
    ...(hdl.includes('vhdl') ? [[`${top}_pkg.vhd`, 'constants.vhd']] : []),
  ];
  return new Map(
    files.map(([name, template]) => [`constants/${name}`, renderTemplate(`handoff/${template}`, values)]),
  );
}

function addressGroup(top: string, { label, port, base, size, last }: MapEntry, names: NameScope): Group {
  const fitting = Object.entries({ base, size, last }).filter(
    ([, value]) => value >> BigInt(ADDRESS_BITS) === 0n,
  );
  const origin = port.region?.isPlaced ? ', placed by the compiler' : '';
  return {
    comment: wording.commentLines(`Subordinate ${label}: ${wording.formatSize(size)}${origin}.`),
    width: ADDRESS_BITS,
    isHexadecimal: true,
    constants: fitting.map(([field, value]) => ({
      name: names.claim(`${top}_${port.name}_${field}`).toUpperCase(),
      value: value.toString(16).padStart(8, '0'),
    })),
  };
}

function flowGroups(design: Design, names: NameScope): Group[] {
  const named = (field: string, flow: Flow, core?: string): string => {
    const at = core !== undefined && flow.to.length > 1 ? `_at_${core}` : '';
    return names.claim(`${design.top}_${field}_${flow.name}${at}`).toUpperCase();
  };
  const groups = trafficByPort(design).flatMap(({ core, port, sent, received }): Group[] => [
    {
      comment: wording.commentLines(`What core ${core.name} puts on s_axis_${port.name}_tdest.`),
      width: port.destBits,
      constants: sent.map((flow) => ({ name: named('tdest', flow), value: flow.tdest })),
    },
    {
      comment: wording.commentLines(`What core ${core.name} sees on m_axis_${port.name}_tid.`),
      width: port.idBits,
      constants: received.map(({ flow, tid }) => ({ name: named('tid', flow, core.name), value: tid })),
    },
  ]);
  const routeSets = routeSetsOf(design).map(({ deadRouter, deadLinks }, index) => ({
    name: names
      .claim(`${design.top}_route_set_without_${deadRouter ?? wording.counted(deadLinks.length, 'link')}`)
      .toUpperCase(),
    value: index + 1,
  }));
  groups.push({
    comment: ['Values of route_set.'],
    width: rtl.bitsFor(routeSets.length + 1),
    constants: routeSets,
  });
  return groups.filter(({ constants }) => constants.length > 0);
}
