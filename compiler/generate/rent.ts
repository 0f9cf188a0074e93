import { Random } from '../search/random.js';
import { range, sumOf } from '../support/collections.js';

export interface RentOptions {
  cores: number;
  flows: number;
  layers?: number;
  seed?: number;
  /** Rent's exponent. */
  exponent?: number;
  /** The mean traffic in and out of one core, in MB/s. */
  coreTraffic?: number;
  multicastShare?: number;
}

/** The cores from `low` up to `middle` are one half of a group, and those from there up to `high` are the other. */
interface Cut {
  low: number;
  middle: number;
  high: number;
  traffic: number;
  flows: number;
}

const MOST_EXTRA_DESTINATIONS = 4;

/**
 * A spec whose traffic follows Rent's rule: a group of G cores exchanges k G^exponent with the rest. The cores are
 * halved again and again, and each cut gets the traffic that the rule leaves for it.
 */
export function rentSpec(options: RentOptions): Record<string, unknown> {
  const {
    cores,
    flows,
    layers = 1,
    seed = 1,
    exponent = 0.7,
    coreTraffic = 300,
    multicastShare = 0.1,
  } = options;
  const random = new Random(seed, 'rent');
  const cuts = cutsOf(0, cores, (size) => (size === cores ? 0 : coreTraffic * size ** exponent));
  shareOutFlows(cuts, flows);
  const areaOf = (): string => `${(0.5 + 1.5 * random.next()).toFixed(2)} mm2`;
  return {
    name: `rent_${cores}`,
    stack: { layers },
    cores: Object.fromEntries(range(cores).map((core) => [`core${core}`, { area: areaOf() }])),
    flows: cuts.flatMap((cut) => flowsAcross(cut, multicastShare, random)),
  };
}

function cutsOf(low: number, high: number, boundaryTraffic: (size: number) => number): Cut[] {
  if (high - low < 2) return [];
  const middle = (low + high) >> 1;
  const traffic =
    (boundaryTraffic(middle - low) + boundaryTraffic(high - middle) - boundaryTraffic(high - low)) / 2;
  return [
    { low, middle, high, traffic, flows: 0 },
    ...cutsOf(low, middle, boundaryTraffic),
    ...cutsOf(middle, high, boundaryTraffic),
  ];
}

/** One flow for each cut while they last, and the rest wherever each flow carries most. */
function shareOutFlows(cuts: Cut[], flows: number): void {
  for (let flow = 0; flow < flows; flow++) {
    const busiest = cuts.reduce((best, cut) =>
      cut.traffic / cut.flows > best.traffic / best.flows ? cut : best,
    );
    busiest.flows++;
  }
}

function flowsAcross(
  { low, middle, high, traffic, flows }: Cut,
  multicastShare: number,
  random: Random,
): object[] {
  const halves = [range(middle).slice(low), range(high).slice(middle)];
  const shares = range(flows).map(() => 0.25 + random.next());
  const total = sumOf(shares, Number);
  return shares.map((share) => {
    const [senders, receivers] = random.shuffled(halves);
    // The smallest groups have no room for a multicast, so the others have a few more.
    const extra = random.next() < 1.4 * multicastShare ? 1 + random.below(MOST_EXTRA_DESTINATIONS) : 0;
    const to = random
      .shuffled(receivers)
      .slice(0, 1 + extra)
      .map((core) => `core${core}`);
    const bandwidth = `${Number(((traffic * share) / total).toPrecision(4))} MB/s`;
    return { from: `core${random.pick(senders)}`, to: to.length === 1 ? to[0] : to, bandwidth };
  });
}
