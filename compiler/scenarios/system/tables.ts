// The scenario file is a run of tables of integers. The testbenches' records and readers are printed from these lists.

export const NONE = -1;

/** What a channel carries, as small numbers and as vectors of any width. */
const NUMBER_FIELDS = [
  'id',
  'len',
  'size',
  'burst',
  'lock',
  'cache',
  'prot',
  'qos',
  'resp',
  'last',
  'writes',
] as const;
const VECTOR_FIELDS = ['addr', 'data', 'strb', 'user'] as const;
export const CHANNEL_FIELDS = ['valid', 'ready', 'enable', ...NUMBER_FIELDS, ...VECTOR_FIELDS] as const;
export type ChannelField = (typeof CHANNEL_FIELDS)[number];

export const PORT_KINDS = { axi_subordinate: 0, apb_subordinate: 1, manager: 2, sender: 3, receiver: 4 };
export const BURSTS = { fixed: 0, incr: 1, wrap: 2 };
export const RESPONSES = { okay: 0, exokay: 1, slverr: 2, decerr: 3 };
export const STROBES = { full: 0, sparse: 1, empty: 2 };
/** When a subordinate takes a write's address and data. */
export const INTAKES = { either_first: 0, both_valid: 1, data_first: 2, address_first: 3 };

export const PAGE_BYTES = 4096;

/** Each column with its meaning, where the name does not say it all. A row ends with a text. */
const DESIGN_TABLES = {
  suite: { scenarios: '' },
  pin: { low: 'among all inputs, or all outputs, laid end to end', width: '' },
  domain: {
    clock: 'a pin, as the next two are',
    reset: '',
    running: 'or none',
    reset_level: '',
    is_async: '',
  },
  channel: {
    is_driven: 'by the testbench; the rest are pins, or none',
    ...(Object.fromEntries(CHANNEL_FIELDS.map((field) => [field, ''])) as Record<ChannelField, string>),
  },
  endpoint: {
    kind: '',
    domain: '',
    first_channel: 'AW, W, B, AR, R; or the request and response of APB; or a stream',
    channels: '',
    is_axi4: '',
    data_bits: '',
    size: 'the AxSIZE of a whole beat',
    window: 'how many offsets in a page its address can tell apart',
    word_bytes: 'what a manager may be packed to',
    user_bits: '',
    error_pin: '',
  },
  stream: { flow: '', receiver: '', tid: '', user_bits: 'of the sender; any more must be 0' },
  control: { pin: 'an input for spares or faults, which is 0 as each scenario starts' },
  flag: { pin: "a link's error output" },
};

const SCENARIO_TABLES = {
  scenario: {
    seed: '',
    is_loose: 'accesses may overlap: a write leaves memory as it was, and none is traced to its manager',
    starts_early: 'cores do not wait for `running`',
    probes: 'looks for outputs that follow inputs within a cycle',
    cut_at: 'if not 0, it ends in mid-traffic at this cycle',
    broken_at: 'if not 0, a link breaks at this cycle, and the ports are left alone from then on',
    patience: 'cycles in which something must move',
    drain: 'cycles at the end in which nothing may',
  },
  clock: { period: 'picoseconds, as the next two are', phase: '', jitter: '', reset_cycles: '' },
  conduct: {
    first: "a manager's first read, or a sender's first packet",
    first_write: '',
    beyond: '',
    pause_percent: 'the chance in a cycle that a gap in VALID starts',
    stall_percent: 'likewise for READY',
    longest_gap: '',
    deaf_spell: 'READY is low for so many cycles, and free for as many, by turns',
    mute_spell: 'likewise, no VALID rises',
    waits_for_valid: '',
    changes_tdest: '',
    capacity: 'reads, and writes, under way at once',
    latency: '',
    intake: '',
    is_serial: 'one transaction at a time',
    reorders: 'and interleaves',
    errand_runner: 'a manager that must complete a transaction for each request, or none',
    holds_request: 'until then; otherwise only the response waits',
  },
  change: { cycle: 'or none for before the reset', control: '', place: 'of a bit', level: '' },
  alarm: { flag: 'it must be raised at the end, as no other may be' },
  page: { subordinate: '' },
  window: { low: 'a place: 4096 times the page, and the offset', bytes: '', resp: '' },
  transaction: {
    is_write: '',
    id: '',
    len: '',
    size: '',
    burst: '',
    lock: '',
    cache: '',
    prot: '',
    qos: '',
    strobes: '',
    lead: 'cycles by which W comes before AW, or if negative after it',
    manager: '',
    page: 'none if it must reach no subordinate',
    offset: '',
    may_be_packed: '',
    arrives_whole: '',
    arrives_locked: '',
    is_refused: 'an exclusive write that must fail',
    follower: 'the next with the same ID, way and subordinate, or none',
    errand: 'it waits until subordinates have asked for so many',
    released: "a cycle of its port's clock",
    due: 'or none',
    first_wait: '',
    waits: '',
    first_outcome: '',
    outcomes: 'the last one holds for all further beats',
  },
  prerequisite: { transaction: '' },
  outcome: { best: 'the range of responses that a beat may have', worst: '' },
  packet: {
    flow: 'none if it must be dropped',
    tdest: '',
    beats: '',
    bytes: 'any lanes beyond them are null',
    has_holes: 'null bytes among them',
    released: '',
  },
  deadline: { stream: '', packet: '', due: "a cycle of the receiver's clock" },
  gauge: {
    from_end_of: 'a transaction',
    to_end_of: '',
    ideal: 'thousandths of a cycle between them at full capacity',
    least: 'in thousandths of that capacity',
  },
};

const TABLES = { ...DESIGN_TABLES, ...SCENARIO_TABLES };
type TableName = keyof typeof TABLES;

export type Row<Name extends TableName> = Record<keyof (typeof TABLES)[Name], number | boolean> & {
  text?: string;
};
export type DesignTables = { [Name in keyof typeof DESIGN_TABLES]: Row<Name>[] };
export type ScenarioTables = { [Name in keyof typeof SCENARIO_TABLES]: Row<Name>[] };

interface TableView {
  name: string;
  columns: { name: string; meaning: string }[];
}

function viewOf(tables: Record<string, Record<string, string>>): TableView[] {
  return Object.entries(tables).map(([name, columns]) => ({
    name,
    columns: Object.entries(columns).map(([column, meaning]) => ({ name: column, meaning })),
  }));
}

/** The format, for the templates. */
export const FORMAT = {
  designTables: viewOf(DESIGN_TABLES),
  scenarioTables: viewOf(SCENARIO_TABLES),
  numberFields: NUMBER_FIELDS,
  vectorFields: VECTOR_FIELDS,
  constants: Object.entries({
    is: PORT_KINDS,
    burst: BURSTS,
    resp: RESPONSES,
    strobes: STROBES,
    intake: INTAKES,
  })
    .flatMap(([prefix, values]) => Object.entries(values).map((entry) => [prefix, ...entry]))
    .map(([prefix, name, value]) => ({ name: `${prefix}_${name}`.toUpperCase(), value })),
};

/** Each table is a line with its name and the number of rows, and then those. */
export function linesOf(views: TableView[], tables: DesignTables | ScenarioTables): string[] {
  const rowsByName: Record<string, Record<string, number | boolean | string>[]> = tables;
  return views.flatMap(({ name, columns }) => [
    `${name} ${rowsByName[name].length}`,
    ...rowsByName[name].map((row) =>
      [...columns.map((column) => Number(row[column.name])), row.text ?? ''].join(' ').trimEnd(),
    ),
  ]);
}
