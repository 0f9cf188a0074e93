import { describe, expect } from 'vitest';
import { range, SourceText, sharedMemory } from '../../compiler/index.js';
import { lockedCounter, producerAndConsumer } from '../../compiler/shared-memory/scenarios.js';
import { build, fixture, itWith } from '../support/index.js';
import { addLoneAccesses, PUBLISHED_CYCLES, sharedSpec } from '../support/shared-memory-cases.mjs';
import { observe, play, sabotaged } from './support.js';

const { refused, unmapped } = sharedMemory.RESPONSE;
const { SYSTEM_WINDOW } = sharedMemory;
const it = itWith('ghdl');
const [LOCK_WINDOW, FENCE_WINDOW, ADD_WINDOW] = [1, 3, 8];
const SKEWS = range(16);

function once(make) {
  let made;
  return () => {
    made ??= make();
    return made;
  };
}

const stock = once(() =>
  build(
    sharedSpec(
      3,
      { program_room: 256, size: '8 KiB' },
      { passes: { 'shared-memory': { script_steps: 512 } } },
    ),
    {
      hdl: ['vhdl'],
    },
  ),
);

/** Only the words that differ from those of the stock microprogram. */
function loadMicrocode(cores, text) {
  const [before, after] = [sharedMemory.stockSource(), new SourceText('test.mc', text)].map((source) =>
    sharedMemory.imageOf(sharedMemory.assemble(source)),
  );
  for (const core of cores)
    for (const [index, data] of after.entries())
      if (data !== before[index]) core.access('write', SYSTEM_WINDOW, 4 * index, { data });
}

/** Nodes 0 and 1 want one lock of node 0, at each distance in time. */
function race(scenario) {
  const [lock, counter] = [scenario.layout.sharedAddress(0), scenario.layout.sharedAddress(2)];
  for (const skew of [0, ...SKEWS]) {
    for (const core of scenario.cores.slice(0, 2)) {
      core.lock(lock, { delay: core.node === 0 ? skew : 0 });
      core.increment(counter);
      core.release(lock);
    }
    scenario.settle();
  }
  scenario.cores[2].read(counter, { label: 'raced' });
  scenario.meet();
}

const SCENARIOS = {
  timing(scenario) {
    const [local, remote] = scenario.cores;
    const address = scenario.layout.sharedAddress(0) + 64;
    addLoneAccesses(scenario);
    for (const _ of range(2)) remote.read(address, { label: 'remote alone' });
    for (const skew of SKEWS.slice(0, 10)) {
      scenario.meet();
      local.read(address, { label: 'local together', delay: skew });
      remote.read(address, { label: 'remote together' });
    }
  },

  locks(scenario) {
    const { layout, cores } = scenario;
    race(scenario);
    lockedCounter(scenario, 3);
    const lock = layout.sharedAddress(0);
    cores[2].lock(lock);
    cores[2].read(lock + 4, { label: 'plain' });
    scenario.meet();
    for (const core of cores.slice(0, 2)) core.lock(lock, { label: `waiter ${core.node}` });
    cores[2].read(lock + 4, { label: 'plain', delay: 60 });
    cores[2].release(lock, 0, { delay: 60 });
    for (const core of cores.slice(0, 2)) core.release(lock);
    // The same wait for each release, one cycle longer each time, shows the time between two attempts.
    for (const waiter of cores.slice(0, 2)) {
      for (const skew of range(6)) {
        scenario.settle();
        cores[2].lock(lock);
        scenario.meet();
        waiter.lock(lock, { label: `spin ${waiter.node}` });
        waiter.release(lock);
        cores[2].release(lock, 0, { delay: 20 + skew });
      }
    }
  },

  boundary(scenario) {
    const { layout, cores } = scenario;
    const [owner, writer, reader] = cores;
    const [base, shared] = [4 * layout.firstBase, layout.sharedAddress(0)];
    owner.setBoundary(base);
    writer.write(shared, 41);
    reader.read(shared + 256, { len: 1 });
    scenario.settle();
    for (const _ of range(2)) owner.read(base, { label: 'before' });
    scenario.meet();
    // The write has its response, but is held up behind a long read when the move is announced.
    reader.read(shared + 256, { len: 63 });
    writer.write(shared, 42, { label: 'posted', delay: 6 });
    owner.setBoundary(base + 16, { label: 'move', delay: 16 });
    writer.write(layout.sharedAddress(2), 1, { label: 'held back', delay: 30 });
    scenario.settle();
    owner.read(base, { label: 'after' });
    writer.read(shared, { label: 'foreign', response: refused });
    writer.read(shared + 16, { response: 0 });
    writer.write(shared, 43, { response: 0 });
    writer.fence({ label: 'report', response: refused });
    writer.fence({ response: 0 });
    scenario.meet();
    owner.read(base, { data: 42 });
    owner.setBoundary(base);
    scenario.meet();
    reader.read(shared, { data: 42, response: 0 });
    for (const core of cores) core.setBoundary(base + 4, { label: 'all at once' });
    scenario.meet();
    owner.setBoundary(base);
    scenario.meet();
    producerAndConsumer(scenario, 3, 12);
  },

  errors(scenario) {
    const { layout, cores } = scenario;
    const [core, other] = cores;
    const { bytes, pageBytes } = layout.memory;
    const spare = layout.mappedPages * pageBytes;
    const expects = (response, label, more = {}) => ({ response, label, ...more });
    const asks = (kind, window, address, response, more) =>
      core.access(kind, window, address, expects(response, 'bad', more));
    for (const kind of ['read', 'write']) {
      asks(kind, 0, spare, unmapped, { len: 2 });
      asks(kind, 0, 2 ** 27, unmapped, { len: 2 });
      asks(kind, 12, bytes, unmapped, { len: 2 });
      asks(kind, SYSTEM_WINDOW, 4 * layout.dataStart, unmapped);
      asks(kind, 0, bytes, refused, { size: 3 });
      asks(kind, 0, bytes, refused, { len: 3, burst: 2 });
    }
    asks('write', 0, 0, refused);
    asks('write', LOCK_WINDOW, bytes, refused, { strobes: 3 });
    for (const data of [0, bytes + 4, bytes - 2]) asks('write', 4, 0, refused, { data });
    for (const [mapping, response] of [
      [{ home: 1, offset: -pageBytes }, refused],
      [{ home: 1, offset: bytes / 2 }, refused],
      [{ home: 0, offset: -4 * layout.firstBase }, refused],
      [{ home: 1, offset: 4 * bytes }, unmapped],
      [{ home: 3, offset: 0 }, unmapped],
    ]) {
      core.map(layout.mappedPages, mapping);
      core.setOperand(1);
      for (const window of [0, LOCK_WINDOW, 2]) asks('read', window, spare, response, { checks: 1, data: 0 });
    }
    core.checkRegisters();
    scenario.meet();
    // Routines that stop short, and messages that their home does not know.
    loadMicrocode(
      [core],
      `include stock
      command read 8 strange_read
        lookup
        translate
        call strange 0
        reply answer, end
      command write 8 strange_write
        lookup
        translate
        more: post strange in, take, step, if more goto more else end
      command read 9 deaf
        lookup
        translate
        count = 4
        call read count, end
      command read 10 to_myself
        call read 1
        reply answer, end
      message strange
        end`,
    );
    const remote = layout.sharedAddress(1);
    asks('read', 8, remote, unmapped, { len: 1 });
    asks('write', 8, remote, 0, { len: 3 });
    asks('read', FENCE_WINDOW, 0, refused);
    asks('read', 9, remote, unmapped);
    asks('read', 10, 0, unmapped);
    core.write(remote + pageBytes - 8, 9, { len: 255 });
    core.read(remote + pageBytes - 8, { len: 255, label: 'still works' });
    scenario.settle();
    other.read(remote + pageBytes - 8, { len: 255 });
  },

  adding(scenario) {
    const { layout, cores } = scenario;
    const counter = layout.sharedAddress(0);
    cores[1].access('read', ADD_WINDOW, counter, { response: unmapped });
    scenario.meet();
    loadMicrocode(cores, fixture('microcode/fetch-and-add.mc'));
    for (const core of cores) core.setOperand(5);
    scenario.meet();
    for (const label of ['first', 'second']) cores[1].access('read', ADD_WINDOW, counter, { label });
    for (const skew of SKEWS) {
      scenario.meet();
      for (const core of cores)
        core.access('read', ADD_WINDOW, counter, { label: 'add', delay: core.node ? 0 : skew });
    }
  },
};

const seen = once(async () => observe(await stock(), SCENARIOS));

describe('a controller', () => {
  it('takes no more cycles than published, and one for a private word', async () => {
    const { timing } = await seen();
    const cyclesOf = (kind) => [0, 1].map((home) => timing.controllerCycles(`${kind} at ${home}`, home));
    for (const [kind, published] of Object.entries(PUBLISHED_CYCLES)) {
      const [local, remote] = cyclesOf(kind);
      expect(local).toBeLessThanOrEqual(published[0]);
      expect(remote).toBeLessThanOrEqual(published[1]);
      expect(remote).toBeGreaterThan(local);
    }
    for (const kind of ['read', 'write']) {
      expect(cyclesOf(`${kind} of 9`)).toEqual(cyclesOf(`${kind} of 8`).map((cycles) => cycles + 1));
      expect(timing.one(`private ${kind}`).cycles).toBe(1);
    }
  });

  it('serves a local and a remote command of one cycle in their own times', async () => {
    const { timing } = await seen();
    const together = timing.all('local together');
    expect(
      together.filter(({ start }) => timing.cyclesOf('request_received', 0).includes(start)),
    ).toHaveLength(1);
    for (const { cycles } of together) expect(cycles).toBe(timing.one('read at 0').cycles);
    for (const { cycles } of timing.all('remote together'))
      expect(cycles).toBe(timing.one('remote alone').cycles);
  });

  it('answers every bad access with an error, and goes on working', async () => {
    const { errors } = await seen();
    expect(errors.all('bad')).toHaveLength(37);
    expect(errors.one('still works').value).not.toBe(0);
  });
});

describe('a lock', () => {
  it('loses no update, even when both engines try it at once', async () => {
    const { locks } = await seen();
    expect(locks.one('raced').value).toBe(2 * (1 + SKEWS.length));
    expect(locks.all('total').map(({ value }) => value)).toEqual([9, 9, 9]);
    expect(locks.cyclesOf('sc_lost', 0).length).toBeGreaterThan(1);
  });

  it('does lose one without the reservations', async () => {
    const broken = sabotaged(await stock(), 'local_memory', /(_is_reserved) <= .*;/g, "$1 <= '1';");
    expect((await play(broken, { race })).verdict.problem.message).toContain('wrong_data');
  });

  it('is polled at its home, for one request and one grant, while plain reads go on', async () => {
    const { locks } = await seen();
    const waiter = locks.one('waiter 1');
    expect(locks.cyclesOf('requeued', 0, waiter).length).toBeGreaterThan(10);
    expect(locks.cyclesOf('request_sent', 1, waiter)).toHaveLength(1);
    expect(locks.cyclesOf('reply_received', 1, waiter)).toHaveLength(1);
    const [alone, amid] = locks.all('plain');
    expect(amid.end).toBeLessThan(Math.min(waiter.end, locks.one('waiter 0').end));
    expect(amid.cycles).toBeLessThanOrEqual(alone.cycles + 4);
  });

  it('is tried again after 3 cycles locally and 4 remotely, where 8 and 12 are published', async () => {
    const { locks } = await seen();
    const gaps = (cycles) => new Set(cycles.slice(1).map((cycle, index) => cycle - cycles[index]));
    expect(gaps(locks.all('spin 0').map(({ cycles }) => cycles))).toEqual(new Set([0, 3]));
    expect(Math.min(...gaps(locks.cyclesOf('requeued', 0, locks.one('spin 1'))))).toBe(4);
  });
});

describe('a boundary', () => {
  it('makes a word private without copying it, and refuses it to others', async () => {
    const { boundary } = await seen();
    expect(boundary.one('before').cycles).toBeGreaterThan(1);
    expect(boundary.one('after')).toMatchObject({ cycles: 1, value: 42 });
    expect(boundary.one('foreign').value).toBe(0);
  });

  it('moves after the last acknowledgement, which waits for posted writes, and holds back new ones', async () => {
    const { boundary } = await seen();
    const move = boundary.one('move');
    const [moved] = boundary.cyclesOf('boundary_moved', 0, move);
    const before = (event, node) => boundary.cyclesOf(event, node, { start: move.start, end: moved - 1 });
    expect(boundary.one('posted').end).toBeLessThan(move.start);
    expect(before('requeued', 1).length).toBeGreaterThan(0);
    expect([before('request_sent', 0).length, before('reply_received', 0).length]).toEqual([2, 2]);
    expect(boundary.cyclesOf('request_sent', 0, move)).toHaveLength(4);
    expect(boundary.one('held back').start).toBeLessThan(moved);
    expect(boundary.one('held back').end).toBeGreaterThan(moved);
    expect(boundary.all('all at once')).toHaveLength(3);
  });

  it('has a posted write that it refuses reported by the pin and by the next fence', async () => {
    const { boundary } = await seen();
    const failed = boundary.cyclesOf('write_failed', 1);
    expect(failed.length).toBeGreaterThan(0);
    expect(failed[0]).toBeGreaterThan(boundary.one('foreign').end);
    expect(failed.at(-1)).toBeLessThanOrEqual(boundary.one('report').end);
  });

  it('lets a consumer read one block privately while the next is produced', async () => {
    const { boundary } = await seen();
    for (const block of range(2)) {
      const [consumed, produced] = [boundary.all(`consume ${block}`), boundary.all(`produce ${block + 1}`)];
      expect(consumed.map(({ cycles }) => cycles)).toEqual(Array(12).fill(1));
      expect(consumed[0].start).toBeGreaterThan(produced[0].start);
      expect(consumed[0].end).toBeLessThan(produced.at(-1).end);
      const take = boundary.one(`take ${block}`);
      expect(take.start).toBeGreaterThan(boundary.one(`produce ${block}`).end);
      expect(boundary.cyclesOf('request_sent', 0, take)).toHaveLength(4);
    }
  });
});

describe('a new microprogram in unchanged RTL', () => {
  it('adds fetch-and-add, which is uploaded at its first call only', async () => {
    const { adding } = await seen();
    const uploads = (label) =>
      [0, 1].map((node) => adding.cyclesOf('uploaded', node, adding.one(label)).length);
    expect(Math.min(...uploads('first'))).toBeGreaterThan(3);
    expect(uploads('second')).toEqual([0, 0]);
    const fetched = ['first', 'second', 'add']
      .flatMap((label) => adding.all(label))
      .map(({ value }) => value);
    expect(fetched.sort((a, b) => a - b)).toEqual(range(2 + 3 * SKEWS.length).map((count) => 5 * count));
    expect(adding.cyclesOf('sc_lost', 0).length).toBeGreaterThan(0);
  });

  it('can use every operation of the adder', async () => {
    const text = `include stock
      command read 6 mix
        r1 = operand ^ -1
        r1 = r1 & 0xff0
        r2 = half r1
        r0 = r2 | nodes
        r0 = r0 - self
        test r0 - r1
        if below goto smaller else end
      smaller:
        r0 = r0 + address
        reply r0, end`;
    const mix = ({ cores: [, core] }) => {
      loadMicrocode([core], text);
      core.setOperand(0x1234);
      core.access('read', 6, 40, { label: 'mix' });
    };
    const result = await observe(await stock(), { mix });
    expect(result.mix.one('mix').value).toBe((((~0x1234 & 0xff0) >> 1) | 3) - 1 + 40);
  });
});
