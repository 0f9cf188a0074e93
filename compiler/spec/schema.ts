import { z } from 'zod';
import { technologyField } from '../models/technology/resolve.js';
import { WIRE_STYLES } from '../models/technology/wire.js';
import { accessesSchema, ramSchema } from './access-schema.js';
import { withAddedKeys } from './added-keys.js';
import { arbitrationSchema } from './arbitration-schema.js';
import { arraysSchema, coreExclusiveSchema } from './array-schema.js';
import { banksSchema } from './banks-schema.js';
import { barriersSchema } from './barrier-schema.js';
import { dramSchema } from './dram-schema.js';
import {
  name,
  nameAmong,
  namedEntries,
  nameKey,
  objectiveAmong,
  point,
  presence,
  quantity,
  reject,
  section,
} from './fields.js';
import { flowSchema } from './flow-schema.js';
import { layoutsSchema } from './layout-schema.js';
import { coreMemorySchema, memorySchema } from './memory-schema.js';
import { MOST_MEMBERS } from './patterns.js';
import { floorplanSchema, stackSchema, thermalSchema } from './physical-schema.js';
import { portsSchema } from './port-schema.js';
import { layerIn, type SpecScope } from './scope.js';
import { sharedMemorySchema } from './shared-memory-schema.js';
import { tasksSchema } from './tasks-schema.js';

function coreSchema(scope: SpecScope) {
  const keys = {
    count: z
      .int()
      .min(1)
      .max(MOST_MEMBERS)
      .optional()
      .describe('Makes this an [array](spec.md#arrays-and-patterns) of so many equal cores.'),
    width: quantity('length').optional().describe('Width of a hard block; needs `height`.'),
    height: quantity('length').optional().describe('Height of a hard block; needs `width`.'),
    rotate: z.boolean().default(true).describe('Whether a hard block may be turned by 90 degrees.'),
    area: quantity('area')
      .optional()
      .describe('Area of a soft block. A core with no size is a soft block of 1 mm2.'),
    max_aspect: z
      .number()
      .min(1)
      .max(100)
      .default(2)
      .describe("A soft block's long side over its short side, at most."),
    power: quantity('power', { allowZero: true })
      .optional()
      .describe('Power that the core dissipates; 100 mW per mm2 if left out.'),
    layer: layerIn(scope).optional().describe('Pins the core to a layer.'),
    position: point
      .optional()
      .describe(
        'Pins the lower left corner, as `{ x, y }`. A hard block is then not turned, and a soft one is square.',
      ),
    ports: portsSchema(scope)
      .optional()
      .describe('Its [ports](spec.md#ports), by name; one stream port if left out.'),
    arrays: section(arraysSchema).describe('Its [arrays](arrays.md), by name, for a private local memory.'),
    exclusive: section(coreExclusiveSchema).describe(
      'Groups of its processes or arrays that [take turns](arrays.md#what-may-be-shared).',
    ),
    memory: coreMemorySchema
      .optional()
      .describe('Gives the core a [memory subsystem](memory.md) for its trace.'),
    banks: banksSchema.optional().describe('Gives a DSP-style core [banks](banks.md) for its data sections.'),
    dram: presence(dramSchema(scope)).describe(
      'Makes the core the controller of a [DRAM](dram.md), for flows with `access`.',
    ),
    ram: presence(ramSchema).describe('Makes the core an on-chip memory, for flows with `access`.'),
    layouts: layoutsSchema
      .optional()
      .describe('Its [FFT and transpose memories](local-memories.md#fft), by name.'),
  };
  const core = z.strictObject(withAddedKeys('core', scope.keys, keys));
  return core.superRefine(({ width, height, area }, context) => {
    if ((width === undefined) !== (height === undefined)) {
      const message = `a hard block needs a ${width === undefined ? 'width' : 'height'} too`;
      reject(context, {
        code: 'spec/missing-key',
        message,
        remedy: 'give both width and height, or area alone',
      });
    } else if (width !== undefined && area !== undefined) {
      const message = 'a core has either a width and a height, or an area';
      reject(context, {
        code: 'spec/conflict',
        message,
        remedy: 'remove area, or the other two',
        path: ['area'],
      });
    }
  });
}

export const BUILT_IN_OBJECTIVES = ['power', 'area', 'latency'] as const;

/** A weight for each objective, those of plugins too. */
type Weights = Record<(typeof BUILT_IN_OBJECTIVES)[number], number> & Record<string, number>;

function objectiveSchema({ objectives = [] }: SpecScope): z.ZodType<Weights> {
  return objectiveAmong<string>(...BUILT_IN_OBJECTIVES, ...objectives) as z.ZodType as z.ZodType<Weights>;
}

const network = z.strictObject({
  data_width: z
    .int()
    .min(1)
    .max(4096)
    .optional()
    .describe(
      "Bits of `tdata`. If left out, the narrowest power of two from 8 to 1024 that loads no core's port above 70%.",
    ),
  max_router_ports: z
    .int()
    .min(2)
    .max(256)
    .default(8)
    .describe('Most inputs, and most outputs, of a router, core ports included.'),
  max_virtual_channels: z
    .int()
    .min(1)
    .max(16)
    .default(4)
    .describe('Most virtual channels that routing may put on a link to avoid deadlock.'),
  virtual_channels: z
    .int()
    .min(1)
    .max(16)
    .default(1)
    .describe('Spreads the flows of every link over at least so many channels.'),
  max_link_load: z
    .number()
    .min(0.05)
    .max(1)
    .default(0.7)
    .describe('Share of its capacity up to which flows may fill a link between routers.'),
  buffer_depth: z
    .literal([2, 4, 8, 16, 32, 64, 128, 256])
    .optional()
    .describe('Beats that each router input holds per virtual channel. Sized for the traffic if left out.'),
  hop_cycles: z
    .literal([1, 2])
    .default(1)
    .describe('Cycles through a router. With 2, its outputs are registered too, for a faster clock.'),
  arbitration: arbitrationSchema,
  spare_core_links: z
    .enum(['none', 'greedy', 'exhaustive'])
    .default('none')
    .describe(
      'On a mesh, how each core gets a [second router](spares.md#spare-core-links), to survive any one dead switch.',
    ),
  wire_share: z
    .number()
    .min(0.05)
    .max(1)
    .default(0.5)
    .describe('Share of the clock period that a wire may take; the rest is for logic.'),
  wire_style: z.enum(WIRE_STYLES).default('single').describe('How the wires of links are laid out.'),
  topology: z
    .union([z.string().transform((method) => ({ method })), z.looseObject({ method: z.string() })])
    .meta({ title: "a method's name, or a map with a method key" })
    .prefault('auto')
    .describe("A method's name, or a map of `method` and that method's options."),
});

const reset = z.strictObject({
  active: z
    .enum(['low', 'high'])
    .default('low')
    .describe('`low` gives the port `rst_n`, and `high` gives `rst`.'),
  synchronous: z.boolean().default(true).describe('With `false`, reset takes hold without a clock edge.'),
});

export const includeSchema = z.strictObject({
  file: z
    .string()
    .describe('Another spec, relative to this one. Only its cores, flows and clocks are taken.'),
  prefix: z
    .string()
    .default('')
    .describe('Put before the name of each of its cores that `rename` does not list.'),
  rename: z
    .record(z.string(), name)
    .default({})
    .describe('New names for its cores. Cores that end up with one name are one core.'),
});

/** The one description of a spec: it validates, and yields the types, the JSON Schema and the reference page. */
export function specSchema(scope: SpecScope = {}) {
  const cores = namedEntries(coreSchema(scope)).superRefine((entries, context) => {
    if (Object.keys(entries).length > 0) return;
    reject(context, {
      code: 'spec/no-cores',
      message: 'there are no cores',
      remedy: 'add one, such as "cpu: {}"',
    });
  });
  const keys = {
    name: name.describe('Names the design and its top module.'),
    description: z.string().optional().describe('Free text for the report.'),
    clock: quantity('frequency')
      .optional()
      .describe("The network's clock; the target's default if left out."),
    clocks: section(z.record(nameKey, quantity('frequency'))).describe(
      'Further clocks for ports and DRAM controllers, each `NAME: frequency`. All are taken to be unrelated.',
    ),
    target: nameAmong('target', scope.targets)
      .prefault('generic')
      .describe("What to build for: `generic`, `ice40`, `ecp5`, `xilinx7`, `asic`, or a plugin's."),
    targets: section(z.record(z.string(), z.unknown())).describe(
      "Options for [targets](targets.md), by the target's name. Only those of the chosen one take effect.",
    ),
    technology: technologyField
      .prefault('65nm')
      .describe('The [process](technology.md): `90nm`, `70nm`, `65nm`, `45nm`, or a profile of your own.'),
    objective: objectiveSchema(scope)
      .prefault('power')
      .describe('What to minimise: `power`, `area`, `latency`, or a map of weights for them.'),
    stack: section(stackSchema(scope)),
    cores: cores.describe('The cores, by name.'),
    flows: z
      .preprocess((written) => written ?? [], z.array(flowSchema(scope)))
      .prefault([])
      .describe('The traffic between the cores.'),
    barriers: barriersSchema(scope)
      .optional()
      .describe('[Barriers](barriers.md) that the routers carry out, by name.'),
    shared_memory: presence(sharedMemorySchema(scope)).describe(
      'One [address space](shared-memory.md) over local memories of the cores.',
    ),
    include: z
      .array(includeSchema)
      .optional()
      .describe('Specs to [compose](spec.md#composing-specs) with this one.'),
    tasks: tasksSchema(scope)
      .prefault({})
      .describe(
        'Work with deadlines, for [point-to-point](network.md#point-to-point) widths. Its transfers become flows.',
      ),
    period: quantity('time')
      .optional()
      .describe('How often the tasks repeat; the latest deadline if left out.'),
    accesses: section(accessesSchema),
    memory: section(memorySchema),
    floorplan: section(floorplanSchema(scope)),
    thermal: section(thermalSchema),
    network: section(network),
    reset: section(reset),
    passes: section(z.record(z.string(), z.unknown())).describe(
      "Options for passes, built in or from plugins, by the pass's name.",
    ),
  };
  return z.strictObject(withAddedKeys('top', scope.keys, keys));
}

/** For some cores and flows alone, which need none of the top-level keys that plugins require. */
export function partSchema(scope: SpecScope): z.ZodType<Spec> {
  return specSchema({ ...scope, keys: scope.keys?.filter(({ place }) => place !== 'top') });
}

/** A valid spec, with defaults filled in and quantities in bit/s, Hz, um, um2 and W. */
export type Spec = z.output<ReturnType<typeof specSchema>>;
