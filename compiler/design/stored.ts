import { z } from 'zod';
import { storedAccesses } from '../accesses/types.js';
import { storedBarrier } from '../barriers/stored.js';
import { storedLocalMemory } from '../memory/local/stored.js';
import { storedApplication, storedMemory } from '../memory/stored.js';
import { STORAGE_STYLES } from '../rtl/module.js';
import { storedSharedMemory } from '../shared-memory/types.js';
import { storedArbitration } from './arbitration.js';
import { MESSAGES } from './traffic.js';
import { DESIGN_FORMAT, type Design } from './types.js';

// Objects are loose, so that whatever a plugin or a later release added survives reading.
const point = z.looseObject({ x: z.number(), y: z.number() });
const rect = point.extend({ width: z.number(), height: z.number() });
const block = z.looseObject({
  name: z.string(),
  layer: z.int(),
  rect: rect.optional(),
  kelvin: z.number().optional(),
});
const tile = z.tuple([z.int(), z.int(), z.int()]).optional();
const count = z.int().min(0).max(65_536);

const cost = z
  .looseObject({ areaUm2: z.number(), staticWatts: z.number(), joulesPerBit: z.number() })
  .optional();

const portBase = z.looseObject({
  name: z.string(),
  key: z.string().optional(),
  dataBits: count,
  idBits: count,
  clock: z.string().optional(),
  bufferFlits: count.optional(),
  adapters: z
    .array(
      z.looseObject({
        kind: z.enum(['protocol', 'width', 'clock', 'buffer']),
        areaUm2: z.number(),
        watts: z.number(),
      }),
    )
    .optional(),
});

const streamPort = portBase.extend({
  protocol: z.literal('axis'),
  destBits: count,
  hasKeep: z.boolean().optional(),
  userBits: count.optional(),
  packing: z
    .looseObject({ granuleBits: count, granules: count, hasKeep: z.boolean(), userBits: count })
    .optional(),
});

const address = z.string().regex(/^0x[0-9a-f]+$/);

const busPort = portBase.extend({
  protocol: z.enum(['axi4', 'axi4-lite', 'apb']),
  role: z.enum(['manager', 'subordinate']),
  addressBits: count,
  outstanding: count,
  region: z.looseObject({ base: address, last: address, isPlaced: z.boolean().optional() }).optional(),
  isExclusive: z.boolean().optional(),
  latency: count.optional(),
  wordBits: count.optional(),
});

const portAddress = z.looseObject({ core: z.string(), port: z.string() });

const transfer = z.looseObject({
  name: z.string(),
  manager: portAddress,
  subordinate: portAddress,
  readBitsPerSecond: z.number(),
  writeBitsPerSecond: z.number(),
  burstBeats: count,
});

const core = block.extend({
  ports: z.array(z.discriminatedUnion('protocol', [streamPort, busPort])).min(1),
  shape: z.union([
    z.looseObject({ kind: z.literal('hard'), width: z.number(), height: z.number(), rotate: z.boolean() }),
    z.looseObject({ kind: z.literal('soft'), area: z.number(), maxAspect: z.number() }),
  ]),
  watts: z.number(),
  pinned: z.looseObject({ layer: z.int().optional(), position: point.optional() }),
  tile,
  region: z.looseObject({ column: count, row: count, columns: count, rows: count }).optional(),
});

const link = z.looseObject({
  name: z.string(),
  from: z.string(),
  to: z.string(),
  widthBits: z.int(),
  laneBits: count.optional(),
  vcs: count,
  vcLanes: z.array(z.int()).optional(),
  bufferBeats: count,
  storage: z.looseObject({ style: z.enum(STORAGE_STYLES), macro: z.string().optional() }).optional(),
  stages: count,
  setupCycles: count.optional(),
  isWeighted: z.boolean().optional(),
  spareFor: z.string().optional(),
  spareShare: z.number().optional(),
  spareVcs: count.optional(),
  services: z.array(z.looseObject({ name: z.string(), bits: count })).optional(),
  isChecked: z.boolean().optional(),
  cost,
  lengthUm: z.number().optional(),
  watts: z.number().optional(),
  pinned: z.looseObject({ widthBits: z.int().optional(), vcs: z.int().optional() }).optional(),
});

const flow = z.looseObject({
  name: z.string(),
  from: z.string(),
  to: z.array(z.string()),
  bitsPerSecond: z.number(),
  payload: z.looseObject({ bitsPerSecond: z.number(), beats: count }).optional(),
  flitBits: count.optional(),
  transfer: z.string().optional(),
  message: z.enum(MESSAGES).optional(),
  exchange: z.enum(['request', 'reply']).optional(),
  tdest: z.int(),
  tid: z.array(z.int()),
  route: z.array(z.looseObject({ link: z.string(), vc: z.int() })),
  routePinned: z.boolean().optional(),
  packetBeats: count.min(1),
  burstPackets: count.min(1).optional(),
  priority: z.enum(['high', 'normal']).optional(),
  ports: z.looseObject({ from: z.string(), to: z.array(z.string()) }).optional(),
  claims: z.array(z.looseObject({ core: z.string(), stages: count })).optional(),
  exclusive: z.string().optional(),
  maxHops: z.int().optional(),
  targetHops: z.int().optional(),
  maxLatencyCycles: z.number().optional(),
  maxPacketBeats: z.int().optional(),
});

const routeSet = z.looseObject({
  deadRouter: z.string().optional(),
  deadLinks: z.array(z.string()),
  routes: z.array(z.looseObject({ flow: z.string(), route: flow.shape.route, claims: flow.shape.claims })),
});

const life = z.looseObject({
  time: z.number(),
  failures: z.array(z.looseObject({ link: z.string(), time: z.number() })),
  endedBy: z.enum(['link', 'cut', 'overload', 'edp']),
  curve: z.array(z.number()),
});

/** The form of design.json. */
export const storedDesign: z.ZodType<Design> = z.looseObject({
  format: z.literal(DESIGN_FORMAT),
  name: z.string(),
  top: z.string(),
  target: z.string().optional(),
  budget: z.record(z.string(), z.number()).optional(),
  clockHz: z.number(),
  clocks: z.array(z.looseObject({ name: z.string(), hz: z.number(), stem: z.string() })).optional(),
  dataBits: count,
  sideBits: count.optional(),
  reset: z.looseObject({ port: z.string(), activeLow: z.boolean(), synchronous: z.boolean() }),
  layers: count,
  limits: z.looseObject({
    routerPorts: z.int(),
    verticalLinks: z.int().optional(),
    oneWayVerticalLinks: z.boolean().optional(),
    outline: z.looseObject({ width: z.number(), height: z.number() }).optional(),
  }),
  outline: rect.optional(),
  cores: z.array(core),
  routers: z.array(block.extend({ site: point.optional(), cost, watts: z.number().optional(), tile })),
  viaArrays: z.array(block.extend({ link: z.string(), pitchUm: z.number(), heightVariationUm: z.number() })),
  pads: z.array(point.extend({ name: z.string() })),
  links: z.array(link),
  flows: z.array(flow),
  arbitration: storedArbitration.optional(),
  accesses: storedAccesses.optional(),
  sharedMemory: storedSharedMemory.optional(),
  transfers: z.array(transfer).optional(),
  memories: z.array(storedMemory).optional(),
  localMemories: z.array(storedLocalMemory).optional(),
  application: storedApplication.optional(),
  barriers: z.array(storedBarrier).optional(),
  routeSets: z.array(routeSet).optional(),
  life: life.optional(),
  metrics: z.record(z.string(), z.number()),
  provenance: z.record(z.string(), z.enum(['exact', 'estimated', 'simulated', 'measured'])),
  assumptions: z.array(z.looseObject({ key: z.string(), value: z.string() })),
  origins: z.array(z.looseObject({ part: z.string(), source: z.string(), extrapolated: z.boolean() })),
  facts: z.array(z.string()),
  extensions: z.record(z.string(), z.unknown()),
  build: z.looseObject({
    version: z.string(),
    seed: z.int(),
    effort: z.string(),
    spec: z.record(z.string(), z.unknown()),
    passes: z.array(z.string()).optional(),
    folder: z.string().optional(),
  }),
});
