import { PACKET_KINDS } from './packets.js';
import type { AccessBeat } from './responder.js';
import { type AccessSystem, banksOf, MEAN_SHIFT, type RequesterStation } from './system.js';
import {
  chanceOf,
  DRAW,
  drawnLineBits,
  memoryDrawn,
  nextRandom,
  saltOf,
  seedWordOf,
  type Workload,
} from './traffic.js';

/** One access that has come back. */
export interface RoundTrip {
  requester: number;
  /** When its request entered the network, and when the last beat of its reply came out. */
  entered: number;
  returned: number;
  /** Cycles for which the core had offered it before that. */
  queued: number;
  isRequestUrgent: boolean;
  isReplyUrgent: boolean;
}

/** A beat that a requester offers. `requester` holds its `tdest`. */
export type RequestBeat = Omit<AccessBeat, 'age'> & { birth: number };

interface Tag {
  isBusy: boolean;
  isWrite: boolean;
  memory: number;
  line: number;
  started: number;
  entered: number;
  isUrgent: boolean;
}

/** A closed-loop core with its requester's interface, cycle for cycle as the RTL has them. */
export class RequesterModel {
  private readonly system: AccessSystem;
  private readonly station: RequesterStation;
  private readonly number: number;
  private readonly chance: number;
  private readonly lines: number;
  private readonly tags: Tag[];
  /** By memory and bank: the cycle from which it counts as idle. */
  private readonly idleFrom: number[][];
  private random: number;
  private toStart: number;
  /** The tag whose request is on offer, and the beats of it that have been taken. */
  private current = -1;
  private beatsSent = 0;
  /** The mean round trip times 2 ** MEAN_SHIFT, once there is one. */
  private scaledMean?: number;
  private isDue = false;
  private announcing?: { memory: number; threshold: number };

  constructor(system: AccessSystem, number: number, workload: Workload) {
    this.system = system;
    this.number = number;
    this.station = system.requesters[number];
    this.chance = chanceOf(workload);
    this.lines = 2 ** drawnLineBits(this.station);
    this.toStart = workload.accesses;
    this.random = (seedWordOf(workload.seed) ^ saltOf(number)) >>> 0;
    this.idleFrom = this.station.memories.map((memory) => new Array<number>(banksOf(memory)).fill(0));
    const unused = {
      isBusy: false,
      isWrite: false,
      memory: 0,
      line: 0,
      started: 0,
      entered: 0,
      isUrgent: false,
    };
    this.tags = Array.from({ length: system.outstanding }, () => ({ ...unused }));
  }

  get hasBeat(): boolean {
    return this.announcing !== undefined || this.current >= 0;
  }

  beatAt(cycle: number): RequestBeat {
    if (this.announcing) {
      const { memory, threshold } = this.announcing;
      return {
        requester: memory,
        kind: PACKET_KINDS.threshold,
        tag: 0,
        line: threshold,
        isLast: true,
        isUrgent: true,
        birth: cycle,
      };
    }
    const own = this.tags[this.current];
    const isHeader = this.beatsSent === 0;
    return {
      requester: own.memory,
      kind: own.isWrite ? PACKET_KINDS.write : PACKET_KINDS.read,
      tag: this.current,
      line: own.line,
      isLast: this.beatsSent === (own.isWrite ? this.system.lineWords : 0),
      isUrgent: isHeader ? this.isBankIdle(own, cycle) : own.isUrgent,
      birth: isHeader ? cycle : own.entered,
    };
  }

  /** The clock edge. `reply` is the last beat of one, if that came out in this cycle. */
  tick(cycle: number, taken: RequestBeat | undefined, reply: AccessBeat | undefined): RoundTrip | undefined {
    const wasAnnouncing = this.announcing !== undefined;
    const isBetweenPackets = !wasAnnouncing && (taken ? taken.isLast : this.current < 0);
    if (taken && this.announcing) this.announceOn(this.announcing);
    else if (taken) this.noteSent(cycle, taken);
    this.keepThresholds(cycle, isBetweenPackets);
    if (this.current < 0) this.mayStart(cycle);
    this.random = nextRandom(this.random);
    return reply && this.finish(cycle, reply);
  }

  private isBankIdle({ memory, line }: Tag, cycle: number): boolean {
    const banks = this.idleFrom[memory];
    return this.system.bankWindow !== undefined && banks.length > 0 && cycle >= banks[line % banks.length];
  }

  private noteSent(cycle: number, { isLast, isUrgent }: RequestBeat): void {
    const own = this.tags[this.current];
    if (this.beatsSent++ === 0) {
      Object.assign(own, { entered: cycle, isUrgent });
      const banks = this.idleFrom[own.memory];
      if (banks.length > 0) banks[own.line % banks.length] = cycle + 1 + (this.system.bankWindow ?? 0);
    }
    if (!isLast) return;
    this.current = -1;
    this.beatsSent = 0;
  }

  private announceOn(announcing: { memory: number }): void {
    if (++announcing.memory === this.station.memories.length) this.announcing = undefined;
  }

  private keepThresholds(cycle: number, isBetweenPackets: boolean): void {
    const { lateResponses: late, ageBits } = this.system;
    if (!late || this.scaledMean === undefined) return;
    if (this.isDue && isBetweenPackets) {
      const threshold = Math.floor(((this.scaledMean >> MEAN_SHIFT) * late.sixtyFourths) / 64);
      this.announcing = { memory: 0, threshold: Math.min(threshold, 2 ** ageBits - 1) };
      this.isDue = false;
    }
    if (cycle % late.period === late.period - 1) this.isDue = true;
  }

  private mayStart(cycle: number): void {
    const { random } = this;
    if (this.toStart === 0 || random % 2 ** DRAW.chance.width >= this.chance) return;
    this.current = this.tags.findIndex(({ isBusy }) => !isBusy);
    if (this.current < 0) return;
    this.toStart--;
    const own = this.tags[this.current];
    Object.assign(own, { isBusy: true, isWrite: !own.isWrite, started: cycle + 1 });
    if (!own.isWrite) return;
    own.memory = memoryDrawn(random >>> DRAW.memory.low, this.station);
    own.line = (random >>> DRAW.line.low) % this.lines;
  }

  private finish(cycle: number, { tag, age, isUrgent }: AccessBeat): RoundTrip {
    const own = this.tags[tag];
    const { scaledMean } = this;
    own.isBusy = false;
    this.scaledMean =
      scaledMean === undefined ? age << MEAN_SHIFT : scaledMean - (scaledMean >> MEAN_SHIFT) + age;
    return {
      requester: this.number,
      entered: own.entered,
      returned: cycle,
      queued: own.entered - own.started,
      isRequestUrgent: own.isUrgent,
      isReplyUrgent: isUrgent,
    };
  }
}
