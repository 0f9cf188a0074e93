import { describe, expect, it } from 'vitest';
import { range } from '../../compiler/index.js';
import { build, itWith, refusal } from '../support/index.js';
import { playOnNetwork, topologyOf } from '../support/vectors.js';

const itPlays = itWith('ghdl');

/** Flows are written `from to`, or for accesses `from > to`. */
function specOf(flows, topology, arbitration, memory = { ram: {} }) {
  const ends = flows.map((flow) => flow.split(' '));
  const cores = ends.flatMap((own) => [
    [own[0], {}],
    [own.at(-1), own.length === 3 ? memory : {}],
  ]);
  return {
    name: 'directed',
    clock: '50 MHz',
    cores: Object.fromEntries(cores),
    flows: ends.map((own) => ({
      from: own[0],
      to: own.at(-1),
      [own.length === 3 ? 'access' : 'bandwidth']: '1 kB/s',
    })),
    network: {
      data_width: 32,
      buffer_depth: arbitration.router_cycles ? undefined : 4,
      topology,
      arbitration,
    },
    passes: { closure: { enabled: false } },
  };
}

/** Offers one-beat packets in the given cycles. Each offer is `[cycle, port, more pins]`. */
function offer(vectors, cycles, offers) {
  for (const cycle of range(cycles)) {
    for (const [, port] of offers)
      vectors.set(
        `s_axis_${port}_tvalid`,
        offers.some(([at, own]) => at === cycle && own === port),
      );
    for (const [, port, pins = {}] of offers.filter(([at]) => at === cycle)) {
      vectors.set(`s_axis_${port}_tlast`, pins.last ?? true);
      vectors.set(`s_axis_${port}_tdest`, pins.tdest ?? 0);
      vectors.set(`s_axis_${port}_tdata`, pins.data ?? 0);
      vectors.set(`sent_age_${port}`, pins.age ?? 0);
      if (pins.urgent !== undefined) vectors.set(`sent_urgent_${port}`, pins.urgent);
    }
    vectors.tick();
  }
}

function listen(vectors, ...ports) {
  for (const port of ports) {
    vectors.set(`m_axis_${port}_tready`, true);
    for (const pin of [`received_age_${port}`, `m_axis_${port}_tdata`])
      vectors.watch(pin, `m_axis_${port}_tvalid`);
  }
}

describe('the example of two packets', () => {
  // The far access has passed nothing, and the near one a router, when both ask for the link from r1 to r2.
  const topology = topologyOf('far r1 r2 r3 r4 r5 distant', 'near r0 r1', 'r2 close');

  itPlays.for([
    ['round-trip', 10, 7],
    ['oldest-first', 11, 6],
  ])('has round trips under %s of %i and %i cycles', async ([policy, far, near]) => {
    const [farOut, nearOut] = [far - 5, near - 3];
    const { seen } = await playOnNetwork(specOf(['far > distant', 'near > close'], topology, { policy }), {
      example: (vectors) => {
        listen(vectors, 'far', 'near', 'distant', 'close');
        const replies = [
          [1 + farOut, 'distant', { age: farOut }],
          [nearOut, 'close', { age: nearOut }],
        ];
        offer(vectors, 16, [[0, 'near'], [1, 'far'], ...replies]);
      },
    });
    expect(seen('example', 'received_age_distant')).toEqual([[1 + farOut, farOut]]);
    expect(seen('example', 'received_age_close')).toEqual([[nearOut, nearOut]]);
    expect(seen('example', 'received_age_far')).toEqual([[1 + far, far]]);
    expect(seen('example', 'received_age_near')).toEqual([[near, near]]);
  });
});

describe('looking ahead', () => {
  itPlays('predicts what the buffers hold beyond their distance', async () => {
    const topology = topologyOf('ddr r1 r2 r3 three', 'r1 one', 'r2 two');
    const spec = specOf(
      ['one > ddr', 'two > ddr', 'three > ddr'],
      topology,
      { policy: 'round-robin' },
      { dram: {} },
    );
    const queued = (beats, tdest) => (vectors) => {
      offer(
        vectors,
        beats + 8,
        range(beats).map((cycle) => [cycle, 'ddr', { tdest }]),
      );
      vectors.print('return_waits_ddr');
    };
    const { seen } = await playOnNetwork(spec, {
      one: queued(2, 0),
      two: queued(3, 1),
      three: queued(12, 2),
    });
    const waitOf = (name, tdest) => (seen(name, 'return_waits_ddr')[0][1] >> (3 * tdest)) & 7;
    expect([waitOf('one', 0), waitOf('two', 1), waitOf('three', 2)]).toEqual([1, 1, 6]);
  });

  itPlays('lets a full buffer alone decide the winner', async () => {
    const topology = topologyOf('a r1 r2 r3 x', 'b r1', 'r2 r4 y');
    const behind = (port, blocked, free) => (vectors) => {
      listen(vectors, free);
      vectors.set(`m_axis_${blocked}_tready`, false);
      offer(vectors, 24, [...range(4).map((cycle) => [cycle, port]), [12, 'a'], [12, 'b']]);
    };
    const scenarios = { x: behind('a', 'x', 'y'), y: behind('b', 'y', 'x') };
    const agesUnder = async (look_ahead) => {
      const { seen } = await playOnNetwork(
        specOf(['a x', 'b y'], topology, { policy: 'round-trip', look_ahead }),
        scenarios,
      );
      return [seen('x', 'received_age_y'), seen('y', 'received_age_x')].map((own) =>
        own.map(([, age]) => age),
      );
    };
    // The packet with a free way loses, and then stands behind the winner for good.
    expect(await agesUnder(3)).toEqual([[], []]);
    expect(await agesUnder(0)).toEqual([[3], [3]]);
  });
});

describe('an age', () => {
  itPlays.for([4, 8])(
    'in a buffer of %i counts every cycle of a stall, and then saturates for good',
    async (depth) => {
      const spec = specOf(['a x', 'b x'], topologyOf('a r1 r2 x', 'b r1'), {
        policy: 'oldest-first',
        age_bits: 4,
      });
      spec.network.buffer_depth = depth;
      const { seen } = await playOnNetwork(spec, {
        stalled: (vectors) => {
          listen(vectors, 'x');
          vectors.set('m_axis_x_tready', false);
          offer(vectors, 200, [
            [0, 'a', { age: 3 }],
            [1, 'a'],
            [195, 'a'],
          ]);
          vectors.set('m_axis_x_tready', true);
          offer(vectors, 4, []);
        },
      });
      const held = range(199).map((index) => [2 + index, Math.min(15, 5 + index)]);
      expect(seen('stalled', 'received_age_x')).toEqual([...held, [201, 15], [202, 7]]);
    },
  );
});

describe('priority', () => {
  const topology = topologyOf('a r1 r2 x', 'b r1');
  const playWith = (arbitration, scenarios) =>
    playOnNetwork(specOf(['a x', 'b x'], topology, { policy: 'priority', ...arbitration }), scenarios);

  itPlays(
    'takes an urgent beat through a router in 2 cycles and a normal one in 5, and keeps packets in order',
    async () => {
      const alone = (urgent) => (vectors) => {
        listen(vectors, 'x');
        offer(vectors, 16, [[0, 'a', { urgent }]]);
      };
      const { seen } = await playWith(
        { router_cycles: 5 },
        {
          urgent: alone(true),
          normal: alone(false),
          conflict: (vectors) => {
            listen(vectors, 'x');
            const packet = (port, from, urgent, data) =>
              range(3).map((beat) => [from + beat, port, { urgent, data: data + beat, last: beat === 2 }]);
            offer(vectors, 30, [...packet('a', 0, false, 10), ...packet('b', 3, true, 20)]);
          },
        },
      );
      expect([seen('urgent', 'received_age_x'), seen('normal', 'received_age_x')]).toEqual([
        [[4, 4]],
        [[10, 10]],
      ]);
      expect(seen('conflict', 'm_axis_x_tdata').map(([, data]) => data)).toEqual([20, 21, 22, 10, 11, 12]);
    },
  );

  itPlays(
    'lets an urgent packet take a link from one that is under way on another virtual channel',
    async () => {
      const spec = specOf(['a x', 'b y'], topologyOf('a r1 r2 x', 'b r1', 'r2 y'), { policy: 'priority' });
      spec.network.virtual_channels = 2;
      const packet = (port, from, urgent) =>
        range(3).map((beat) => [from + beat, port, { urgent, last: beat === 2 }]);
      const joinedBy = (urgent) => (vectors) => {
        listen(vectors, 'x', 'y');
        offer(vectors, 12, [...packet('a', 0, false), ...packet('b', 1, urgent)]);
      };
      const { seen } = await playOnNetwork(spec, { urgent: joinedBy(true), normal: joinedBy(false) });
      const arrivalsIn = (scenario) =>
        ['x', 'y'].map((port) =>
          seen(scenario, `m_axis_${port}_tdata`)
            .map(([cycle]) => cycle)
            .join(' '),
        );
      expect(arrivalsIn('urgent')).toEqual(['2 6 7', '3 4 5']);
      expect(arrivalsIn('normal')).toEqual(['2 3 4', '5 6 7']);
    },
  );

  itPlays.for([
    [20, 23],
    [false, 62],
  ])(
    'with a guard of %s lets a normal packet through an urgent stream at the age of %i',
    async ([starvation_guard, age]) => {
      const { seen } = await playWith(
        { starvation_guard },
        {
          stream: (vectors) => {
            listen(vectors, 'x');
            offer(vectors, 70, [
              [0, 'b', { data: 1, urgent: false }],
              ...range(60).map((cycle) => [cycle, 'a', { urgent: true }]),
            ]);
          },
        },
      );
      expect(seen('stream', 'm_axis_x_tdata').find(([, data]) => data === 1)[0]).toBe(age);
    },
  );
});

describe('a spec', () => {
  const plain = specOf(['a x', 'b x'], topologyOf('a r1 x', 'b r1'), { policy: 'round-robin' });
  const withPolicy = (arbitration) => ({ ...plain, network: { ...plain.network, arbitration } });

  it('gets no age from round-robin', async () => {
    const { files } = await build(plain);
    expect(files.get('verilog/directed.v')).not.toMatch(/_age|_side/);
  });

  it.for([
    [
      'late_responses is for the policy priority',
      withPolicy({ policy: 'oldest-first', late_responses: true }),
    ],
    ['a bypass cannot be slower', withPolicy({ policy: 'priority', bypass_cycles: 3 })],
    ['only with buffers of more beats', withPolicy({ policy: 'priority', router_cycles: 5 })],
    ['there are no replies to mark', withPolicy({ policy: 'priority', late_responses: true })],
    ['there are no banks to watch', withPolicy({ policy: 'priority', idle_banks: true })],
    [
      'is for round-robin routers',
      { ...withPolicy('round-trip'), flows: [{ ...plain.flows[0], priority: 'high' }] },
    ],
  ])('is refused: %s', async ([message, spec]) => {
    expect((await refusal(spec)).problems[0].message).toContain(message);
  });
});
