import type { Design, Link } from '../design/types.js';
import { byName, entryOf, groupBy, lookUp, maxOf } from '../support/collections.js';
import { stagesOf } from './pins.js';
import type { Barrier, Member } from './types.js';

/** Cycles in which packets pass some point. */
type Times = number[];

/** Packets that wait in a slot and leave it one to a cycle, none in the cycle that it came. */
function inTurn(times: Times): Times {
  let last = 0;
  return times
    .toSorted((a, b) => a - b)
    .map((time) => {
      last = Math.max(last, time) + 1;
      return last;
    });
}

/** Works out one episode in an idle network, in which every member arrives in cycle 0. */
class Episode {
  private readonly design: Design;
  private readonly barrier: Barrier;
  private readonly links: Map<string, Link>;
  private readonly local: Map<string, Member[]>;
  private readonly feeders: Map<string, string[]>;
  private readonly entering: Map<string, string[]>;
  private readonly delivered = new Map<string, Times>();

  constructor(design: Design, barrier: Barrier) {
    this.design = design;
    this.barrier = barrier;
    this.links = byName(design.links);
    this.local = groupBy(barrier.members, ({ router }) => router);
    this.feeders = new Map(barrier.acquires.map(({ link, after }) => [link, after]));
    this.entering = groupBy(this.feeders.keys(), (link) => lookUp(this.links, link).to);
  }

  releases(): Map<Member, number> {
    const { members, master } = this.barrier;
    const atRouter = master === undefined ? undefined : this.releasesFrom(master);
    const freed = ({ router }: Member): number =>
      atRouter ? lookUp(atRouter, router) : this.countedAt(router);
    return new Map(members.map((member) => [member, freed(member) + 1 + stagesOf(this.design, member)[1]]));
  }

  private arrivalsAt(router: string): Times {
    return (this.local.get(router) ?? []).map((member) => 1 + stagesOf(this.design, member)[0]);
  }

  /** Where packets merge, only the last one matters. */
  private deliveredBy(link: string): Times {
    return entryOf(this.delivered, link, () => {
      const { from, stages } = lookUp(this.links, link);
      const passing = lookUp(this.feeders, link).flatMap((feeder) => this.deliveredBy(feeder));
      const offered = [...this.arrivalsAt(from), ...passing];
      const packets = this.barrier.scheme === 'broadcast' ? offered : [maxOf(offered, Number)];
      return inTurn(packets).map((time) => time + stages);
    });
  }

  /** The cycle in which the last arrival is added to a router's counter. */
  private countedAt(router: string): number {
    const remote = (this.entering.get(router) ?? []).flatMap((link) => this.deliveredBy(link));
    const taken = this.barrier.scheme === 'broadcast' ? inTurn(remote) : remote;
    return maxOf([...this.arrivalsAt(router), ...taken], Number);
  }

  /** The master takes one cycle to compare its count, and one to issue the release. */
  private releasesFrom(master: string): Map<string, number> {
    const links = this.barrier.releases.map((link) => lookUp(this.links, link));
    const leaving = groupBy(links, ({ from }) => from);
    const times = new Map([[master, this.countedAt(master) + 2]]);
    for (const [router, time] of times) {
      for (const { to, stages } of leaving.get(router) ?? []) times.set(to, time + 1 + stages);
    }
    return times;
  }
}

/** The cycle in which each member sees its release, if all arrive in cycle 0 and the network is idle. */
export function releaseCycles(design: Design, barrier: Barrier): Map<Member, number> {
  return new Episode(design, barrier).releases();
}

export function completionCycles(design: Design, barrier: Barrier): number {
  return maxOf(releaseCycles(design, barrier).values(), Number);
}
