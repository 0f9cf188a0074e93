import { z } from 'zod';
import { didYouMean } from '../diagnostics/wording.js';
import { ADDRESS_SPACE, formatAddress, formatSize } from '../text/addresses.js';
import { parseQuantity } from '../text/units.js';
import { bytes, name, namedEntries, reject } from './fields.js';
import type { SpecScope } from './scope.js';

export const DEFAULT_BUS_BITS = 32;
export const MAX_ID_BITS = 32;
const LEAST_MANAGER_ADDRESS_BITS = 12;
const LEAST_GRAIN_BYTES = 4;

const BUS_WIDTHS = {
  axi4: [8, 16, 32, 64, 128, 256, 512, 1024],
  'axi4-lite': [32, 64],
  apb: [8, 16, 32],
};

const ROLES = {
  manager: 'manager',
  subordinate: 'subordinate',
  master: 'manager',
  slave: 'subordinate',
} as const;

export function clockName({ clocks }: SpecScope): typeof name {
  return name.transform((text, context) => {
    if (!clocks || clocks.has(text)) return text;
    const isFrequency = 'value' in parseQuantity(text, 'frequency');
    const declare = `declare it, as in clocks: { ${isFrequency ? `fast: ${text}` : `${text}: 100 MHz`} }`;
    return reject(context, {
      code: 'spec/unknown-clock',
      message: `there is no clock named "${text}"`,
      remedy: isFrequency || clocks.size === 0 ? `${declare}, and name it here` : didYouMean(text, clocks),
    });
  });
}

function portFields(scope: SpecScope) {
  return z.strictObject({
    protocol: z
      .enum(['axi4', 'axi4-lite', 'apb', 'axis'])
      .default('axis')
      .describe('What the port speaks; `axis` is AXI4-Stream.'),
    width: z
      .int()
      .min(1)
      .max(4096)
      .optional()
      .describe('Bits of data. If left out, 32 on a bus port, and `network.data_width` on a stream port.'),
    clock: clockName(scope).optional().describe("One of `clocks`; the network's clock if left out."),
    tkeep: z.boolean().optional().describe('Whether a stream port has `tkeep`.'),
    tuser: z.int().min(0).max(1024).optional().describe("Bits of a stream port's `tuser`; none if left out."),
    role: z
      .enum(['manager', 'subordinate', 'master', 'slave'])
      .transform((role) => ROLES[role])
      .optional()
      .describe("The core's role on an AXI port. An APB port is always a subordinate."),
    address_width: z
      .int()
      .min(2)
      .max(64)
      .optional()
      .describe('Address bits; at least 12 on a manager. If left out, 32 or as many as the map needs.'),
    id_width: z
      .int()
      .min(1)
      .max(MAX_ID_BITS)
      .optional()
      .describe(
        'ID bits of an `axi4` port. If left out, 4 on a manager, and what a subordinate [needs](spec.md#ids).',
      ),
    exclusive: z
      .boolean()
      .optional()
      .describe('Whether exclusive accesses reach an `axi4` subordinate as such; true if left out.'),
    outstanding: z
      .literal([2, 4, 8, 16, 32, 64, 128, 256])
      .optional()
      .describe(
        'The reads, and the writes, that may be under way at once. Sized for the traffic if left out.',
      ),
    latency: z
      .int()
      .min(1)
      .max(10_000)
      .optional()
      .describe('Cycles of its own clock that a subordinate takes to answer; 2 if left out.'),
    base: bytes('an address, such as 0x8000_0000')
      .optional()
      .describe("A subordinate's first address; [placed](spec.md#the-address-map) if left out."),
    size: bytes('a size, such as 64 KiB')
      .optional()
      .describe('The bytes of a subordinate, which must have it.'),
  });
}

export type PortSpec = z.output<ReturnType<typeof portFields>>;

type Fault = Parameters<typeof reject>[1];

/** Streams have none. */
export function roleOf({ protocol, role }: PortSpec): PortSpec['role'] {
  return protocol === 'apb' ? 'subordinate' : role;
}

const isStream = ({ protocol }: PortSpec): boolean => protocol === 'axis';
const isSubordinate = (port: PortSpec): boolean => !isStream(port) && roleOf(port) !== 'manager';

const KEY_OWNERS: { keys: (keyof PortSpec)[]; owners: string; applies(port: PortSpec): boolean }[] = [
  { keys: ['tkeep', 'tuser'], owners: 'axis ports', applies: isStream },
  {
    keys: ['role', 'address_width', 'outstanding'],
    owners: 'axi4, axi4-lite and apb ports',
    applies: (port) => !isStream(port),
  },
  { keys: ['id_width'], owners: 'axi4 ports', applies: ({ protocol }) => protocol === 'axi4' },
  {
    keys: ['exclusive'],
    owners: 'axi4 subordinates',
    applies: (port) => port.protocol === 'axi4' && isSubordinate(port),
  },
  { keys: ['latency', 'base', 'size'], owners: 'subordinates', applies: isSubordinate },
];

function strayKeys(port: PortSpec): Fault[] {
  const kind = isStream(port) ? 'an axis port' : `an ${port.protocol} ${roleOf(port) ?? 'port'}`;
  return KEY_OWNERS.filter(({ applies }) => !applies(port)).flatMap(({ keys, owners }) =>
    keys
      .filter((key) => port[key] !== undefined)
      .map((key) => ({
        code: 'spec/conflict',
        message: `${key} is for ${owners}, and this is ${kind}`,
        remedy: `remove it, or set the port's ${isStream(port) ? 'protocol' : 'protocol and role'} to suit`,
        path: [key],
      })),
  );
}

function* roleFaults(port: PortSpec): Iterable<Fault> {
  const { protocol, role, address_width = LEAST_MANAGER_ADDRESS_BITS } = port;
  if (protocol === 'apb' && role === 'manager') {
    const remedy = 'remove role, or use axi4-lite for a manager';
    yield { code: 'spec/conflict', message: 'an apb port is always a subordinate', remedy, path: ['role'] };
  } else if (roleOf(port) === undefined) {
    const remedy =
      'add role: manager if the core starts transactions, or role: subordinate if it answers them';
    yield { code: 'spec/missing-key', message: `an ${protocol} port needs a role`, remedy, path: ['role'] };
  } else if (role !== 'manager' && port.size === undefined) {
    const remedy = 'add one, such as size: 4 KiB';
    yield { code: 'spec/missing-key', message: 'a subordinate needs a size', remedy, path: ['size'] };
  } else if (role === 'manager' && address_width < LEAST_MANAGER_ADDRESS_BITS) {
    const message = `a manager has at least ${LEAST_MANAGER_ADDRESS_BITS} address bits`;
    yield {
      code: 'spec/out-of-range',
      message,
      remedy: 'raise it, or leave it out',
      path: ['address_width'],
    };
  }
}

function* widthFaults({ protocol, width, tkeep }: PortSpec): Iterable<Fault> {
  if (width === undefined) return;
  if (protocol !== 'axis' && !BUS_WIDTHS[protocol].includes(width)) {
    const message = `an ${protocol} port cannot be ${width} bits wide`;
    const remedy = `use one of: ${BUS_WIDTHS[protocol].join(', ')}`;
    yield { code: 'spec/bad-value', message, remedy, path: ['width'] };
  } else if (tkeep && width % 8 !== 0) {
    const message = `tkeep has a bit for each byte, and ${width} bits are not whole bytes`;
    const remedy = `use a width of ${Math.ceil(width / 8) * 8}, or remove tkeep`;
    yield { code: 'spec/conflict', message, remedy, path: ['width'] };
  }
}

function* regionFaults({ base = 0n, size, width = DEFAULT_BUS_BITS }: PortSpec): Iterable<Fault> {
  if (size === undefined) return;
  if (size === 0n) {
    const remedy = 'write, for example, 4 KiB';
    yield { code: 'spec/out-of-range', message: 'a size must be above zero', remedy, path: ['size'] };
  } else if (base + size > ADDRESS_SPACE) {
    const message = `${formatSize(size)} from ${formatAddress(base)} end beyond the last 64-bit address`;
    const path = [size > ADDRESS_SPACE ? 'size' : 'base'];
    yield { code: 'spec/out-of-range', message, remedy: 'lower the base or the size', path };
  }
  const grain = BigInt(Math.max(LEAST_GRAIN_BYTES, Math.ceil(width / 8)));
  const parts = [['base', base, formatAddress] as const, ['size', size, formatSize] as const];
  for (const [key, value, format] of parts.filter((part) => part[1] % grain !== 0n)) {
    yield {
      code: 'address/unaligned',
      message: `the ${key} of a ${width}-bit subordinate must be a multiple of ${grain} bytes, but is ${format(value)}`,
      remedy: `write, for example, ${format(value - (value % grain) + grain)}`,
      path: [key],
    };
  }
}

function faultsOf(port: PortSpec): Fault[] {
  const badWidth = [...widthFaults(port)];
  return [
    ...strayKeys(port),
    ...badWidth,
    ...(isStream(port) ? [] : roleFaults(port)),
    ...(isSubordinate(port) && badWidth.length === 0 ? regionFaults(port) : []),
  ];
}

export function portsSchema(scope: SpecScope): z.ZodType<Record<string, PortSpec>> {
  const port = portFields(scope).superRefine((written, context) => {
    for (const fault of faultsOf(written)) reject(context, fault);
  });
  return namedEntries(port).superRefine((ports, context) => {
    if (Object.keys(ports).length === 0) {
      const remedy = 'add one, or remove ports to get the default stream port';
      reject(context, { code: 'spec/no-ports', message: 'there are no ports', remedy });
    }
    for (const key of Object.keys(ports).filter((text) => text.includes('.'))) {
      const message = "a port's name cannot hold a dot, because flows write core.port";
      reject(context, { code: 'spec/bad-name', message, remedy: 'rename it', path: [key] });
    }
  });
}
