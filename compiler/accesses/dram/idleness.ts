/** Counts the cycles in which each bank has no request in the queue. */
export class BankIdleness {
  private readonly banks: { queued: number; idleSince: number; idleCycles: number }[];

  constructor(banks: number) {
    this.banks = Array.from({ length: banks }, () => ({ queued: 0, idleSince: 0, idleCycles: 0 }));
  }

  /** `cycle` is the first with the request in the queue. */
  enter(number: number, cycle: number): void {
    const bank = this.banks[number];
    if (bank.queued++ === 0) bank.idleCycles += cycle - bank.idleSince;
  }

  /** `cycle` is the first without it. */
  leave(number: number, cycle: number): void {
    const bank = this.banks[number];
    if (--bank.queued === 0) bank.idleSince = cycle;
  }

  sharesAfter(cycles: number): number[] {
    return this.banks.map(({ queued, idleSince, idleCycles }) =>
      cycles === 0 ? 1 : (idleCycles + (queued === 0 ? cycles - idleSince : 0)) / cycles,
    );
  }
}
