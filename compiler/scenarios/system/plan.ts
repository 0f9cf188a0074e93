import { Random } from '../../search/random.js';
import { maxOf, range } from '../../support/collections.js';
import { BusTraffic, type Mix, USUAL_MIX } from './bus-traffic.js';
import { addEveryShape, addFloods, addLongest, crossedWrites, floodLengthOf } from './directed.js';
import { addEdges } from './edges.js';
import { addErrands, errandRunners } from './errands.js';
import { addExclusives } from './exclusives.js';
import type { Layout, Station } from './layout.js';
import { linkFaultsOf } from './link-faults.js';
import { longBurstScenarios } from './long-bursts.js';
import { rateScenarios } from './rates.js';
import { CALM, type Conduct, longestLatency, type Scenario, tablesOf } from './scenario.js';
import { Script } from './script.js';
import { randomPackets } from './stream-traffic.js';
import { INTAKES, NONE, type ScenarioTables } from './tables.js';
import { type Clocking, Timing } from './timing.js';

const RESTLESS: Conduct = { ...CALM, pause_percent: 12, stall_percent: 15, longest_gap: 3, reorders: true };
const SLOW_LATENCY = 24;
const CUT_AT = 60;
/** With more ports than this each gets less to do, down to a share, since a cycle then takes longer to simulate. */
const FEW_PORTS = 5;
const LEAST_SHARE = 0.35;

/** All that tells one scenario of random traffic from another. */
interface Recipe extends Partial<Omit<Scenario, 'name' | 'timing' | 'script'>> {
  clocking?: Clocking;
  mix?: Partial<Mix>;
  isLoose?: boolean;
  /** By default, random transactions on every path. */
  addTransactions?(traffic: BusTraffic): void;
  mostPacketBeats?: number;
  hasStrayPackets?: boolean;
}

/** Works out, once for every testbench, what is sent, how the ports behave, and what must come of it. */
export class SystemPlanner {
  private readonly layout: Layout;
  private readonly random: Random;
  private readonly latency: number;

  constructor(layout: Layout, seed: number) {
    this.layout = layout;
    this.random = new Random(seed, 'system scenarios');
    this.latency = longestLatency(layout);
  }

  plan(): ScenarioTables[] {
    const { layout, latency, random } = this;
    const scenarios = [
      ...this.commonScenarios(),
      ...(layout.managers.length > 0 ? [...this.busScenarios(), ...this.floodScenarios()] : []),
      ...this.resetScenarios(),
      ...rateScenarios(layout, latency, random),
      ...longBurstScenarios(layout, random),
    ];
    return scenarios
      .filter(
        ({ script }) => script.transactions.length + script.packets.length > 0 || layout.paths.length === 0,
      )
      .map((scenario) => tablesOf(layout, scenario, latency, random));
  }

  /** For the copy of the top in which links can be broken. */
  planFaults(): ScenarioTables[] {
    const { layout, latency, random } = this;
    return linkFaultsOf(layout).map(({ name, quiet, ...conditions }) => {
      const scenario = this.scenario(name, {
        ...conditions,
        clocking: 'in-step',
        mix: { cycles: 160, quiet },
      });
      return tablesOf(layout, scenario, latency, random);
    });
  }

  private scenario(name: string, recipe: Recipe): Scenario {
    const { layout, random } = this;
    const { clocking = 'true', mostPacketBeats = 12, hasStrayPackets = false } = recipe;
    const wanted = { ...USUAL_MIX, ...recipe.mix };
    const share = Math.min(1, Math.max(LEAST_SHARE, FEW_PORTS / layout.stations.length));
    const mix = { ...wanted, cycles: share * wanted.cycles };
    const timing = new Timing(layout, clocking, random);
    const script = new Script(layout, recipe.isLoose);
    const traffic = new BusTraffic(layout, script, timing, random, mix);
    if (recipe.addTransactions) recipe.addTransactions(traffic);
    else traffic.fill(layout.paths);
    const streamMix = { ...mix, mostBeats: mostPacketBeats, hasStrays: hasStrayPackets };
    script.packets.push(...randomPackets(layout, timing, streamMix, random));
    return {
      conductOf: () => this.anyConduct(),
      startsEarly: random.below(2) === 0,
      ...recipe,
      name,
      timing,
      script,
    };
  }

  /** Restless, in a style of its own. */
  private anyConduct(): Conduct {
    const { random } = this;
    return {
      ...RESTLESS,
      waits_for_valid: random.below(4) === 0,
      capacity: random.pick([2, 8, 64, 64]),
      latency: 1 + random.below(6),
      intake: random.pick(Object.values(INTAKES)),
    };
  }

  private commonScenarios(): Scenario[] {
    const slowReceivers = {
      ...CALM,
      stall_percent: 5,
      longest_gap: 30,
      waits_for_valid: true,
      reorders: true,
    };
    const hasClocks = this.layout.domainHz.length > 1;
    const recipes: Record<string, Recipe | false> = {
      'one-by-one': { mix: { cycles: 1, strayPercent: 0 }, conductOf: () => ({ ...CALM, capacity: 1 }) },
      'back-to-back': { mix: { mostBeats: 2, ids: 16 }, mostPacketBeats: 1, conductOf: () => CALM },
      'random-stalls': { mix: { cycles: 300, lead: [-2, 2] }, probes: true },
      'slow-receivers': { mix: { cycles: 100, ids: 8 }, mostPacketBeats: 40, conductOf: () => slowReceivers },
      'slow-senders': {
        clocking: 'in-step',
        mix: { cycles: 60, mostBeats: 4, strayPercent: 30 },
        conductOf: () => ({ ...CALM, pause_percent: 50, longest_gap: 6 }),
      },
      'detuned-clocks': hasClocks && { clocking: 'detuned' },
      'swapped-clocks': hasClocks && { clocking: 'swapped', mix: { cycles: 300, mostBeats: 40 } },
      'unknown-tdest': this.layout.senders.length > 0 && {
        mix: { cycles: 80 },
        hasStrayPackets: true,
        conductOf: () => ({ ...this.anyConduct(), changes_tdest: true }),
      },
      'longest-bursts': {
        clocking: 'in-step',
        mix: { cycles: 400 },
        mostPacketBeats: 300,
        addTransactions: (traffic) => addLongest(this.layout, traffic, this.random),
        conductOf: () => ({
          ...this.anyConduct(),
          pause_percent: 2,
          stall_percent: 2,
          waits_for_valid: false,
        }),
      },
    };
    return this.scenarios(recipes);
  }

  private busScenarios(): Scenario[] {
    const { layout, random } = this;
    const taking = (intake: number, more: Partial<Conduct> = {}): Conduct => ({
      ...this.anyConduct(),
      intake,
      ...more,
    });
    const isManager = (station: Station): boolean => layout.managers.some((own) => own === station);
    const crossed = crossedWrites(layout);
    // Scenarios that do not depend on the clocks' ratios are quickest with the clocks in step.
    const brief = { clocking: 'in-step', mix: { cycles: 40 } } as const;
    return this.scenarios({
      'every-shape': { ...brief, addTransactions: (traffic) => addEveryShape(layout, traffic, random) },
      'same-id': {
        mix: { ids: 1, mostBeats: 4, strayPercent: 20, cycles: 100 },
        conductOf: ({ index }) => ({ ...CALM, reorders: true, latency: index % 2 === 0 ? SLOW_LATENCY : 1 }),
      },
      'interleaved-responses': {
        clocking: 'in-step',
        mix: { ids: 8, mostBeats: 8 },
        conductOf: (station) => ({ ...RESTLESS, latency: 12, pause_percent: isManager(station) ? 0 : 25 }),
      },
      'data-first': {
        clocking: 'in-step',
        mix: { cycles: 100, lead: [1, 10] },
        conductOf: () => taking(INTAKES.data_first),
      },
      'address-first': {
        clocking: 'in-step',
        mix: { cycles: 100, lead: [-16, -4] },
        conductOf: () => taking(INTAKES.both_valid),
      },
      'one-at-a-time': {
        clocking: 'in-step',
        mix: { cycles: 100 },
        conductOf: () =>
          taking(random.pick([INTAKES.both_valid, INTAKES.address_first]), { is_serial: true }),
      },
      crosswise: crossed.length > 0 && {
        clocking: 'in-step',
        mix: { cycles: 160, mostBeats: 40, lead: [-4, 0], ids: 16 },
        addTransactions: (traffic) => traffic.fill(crossed),
        conductOf: (station) => taking(INTAKES.both_valid, { capacity: isManager(station) ? 16 : 1 }),
      },
      'error-responses': {
        clocking: 'in-step',
        addTransactions: (traffic) => {
          traffic.fill(layout.paths);
          traffic.addErrorWindows();
        },
      },
      'region-edges': {
        ...brief,
        conductOf: () => CALM,
        addTransactions: (traffic) => addEdges(layout, traffic, random),
      },
      exclusive: {
        ...brief,
        conductOf: () => CALM,
        addTransactions: (traffic) => addExclusives(layout, traffic, random),
      },
      'dependent-requests': this.dependentCores(true),
      'dependent-responses': this.dependentCores(false),
    });
  }

  private scenarios(recipes: Record<string, Recipe | false>): Scenario[] {
    return Object.entries(recipes).flatMap(([name, recipe]) => (recipe ? this.scenario(name, recipe) : []));
  }

  /** Floods of transactions, while one side in turn stops taking or giving for long enough to fill every queue. */
  private floodScenarios(): Scenario[] {
    const { layout, random } = this;
    const spell = 2 * maxOf(layout.paths, floodLengthOf);
    const flood = (ids: number, stops: Station[], conduct: Partial<Conduct>): Recipe => ({
      clocking: 'in-step',
      isLoose: true,
      mix: { cycles: 40, ids },
      addTransactions: (traffic) => addFloods(layout, traffic, random),
      conductOf: (station) => ({ ...CALM, ...(stops.includes(station) && conduct) }),
    });
    return this.scenarios({
      'blocked-responses': flood(8, layout.managers, { deaf_spell: spell }),
      'blocked-requests': flood(8, layout.subordinates, { deaf_spell: spell }),
      'many-outstanding': flood(1, layout.subordinates, { mute_spell: spell }),
    });
  }

  /** Cores that take a request, or answer it, only after a transaction of their own. */
  private dependentCores(holdsRequest: boolean): Recipe | false {
    const { layout, random } = this;
    const runners = errandRunners(layout, random);
    if (runners.size === 0) return false;
    const busy = new Set<Station>(runners.values());
    const others = layout.paths.filter(({ manager }) => !busy.has(manager));
    const toDependent = others.filter(({ subordinate }) => runners.has(subordinate));
    return {
      clocking: 'in-step',
      isLoose: true,
      mix: { cycles: 100, ids: 8 },
      addTransactions: (traffic) => {
        // Most go to the dependent cores, so that their requests back up into the network.
        traffic.fill([...others, ...range(3).flatMap(() => toDependent)]);
        addErrands(layout, runners, traffic, random);
      },
      conductOf: (station) => ({
        ...RESTLESS,
        intake: INTAKES.address_first,
        capacity: runners.has(station) ? 2 : 64,
        errand_runner: runners.get(station)?.index ?? NONE,
        holds_request: holdsRequest && runners.has(station),
      }),
    };
  }

  /** Each reset strikes with the buffers full. Nothing old may come out after it, in a quiet time or among new traffic. */
  private resetScenarios(): Scenario[] {
    const { clocks = [] } = this.layout.design;
    const sources = [
      { suffix: '', resetFrom: clocks.length > 0 ? undefined : 0 },
      ...(clocks.length > 0 ? ['network', ...clocks.map(({ stem }) => `clock-${stem}`)] : []).map(
        (name, domain) => ({
          suffix: `-of-${name}`,
          resetFrom: domain,
        }),
      ),
    ];
    return sources.flatMap(({ suffix, resetFrom }, index) => {
      const startsEarly = index % 2 === 1;
      const quiet = startsEarly ? 0 : 2 * this.latency + CUT_AT;
      return this.scenarios({
        [`before-reset${suffix}`]: {
          cutAt: CUT_AT + this.random.below(16),
          hasStrayPackets: true,
          conductOf: () => ({ ...this.anyConduct(), stall_percent: 50 }),
        },
        [`after-reset${suffix}`]: { resetFrom, startsEarly, mix: { cycles: 50, quiet } },
      });
    });
  }
}
