import { codec, Counter, launch, TaskStealer } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { range } from '../support/schedules.js';

/** A machine on which a look at the virtual clock takes a microsecond, and nothing else on a rank takes time. */
const machine = { clock: 'virtual', network: { latency: 1e-3, bandwidth: Infinity } };

/** Keeps a simulated rank busy, and gives for how many virtual milliseconds. */
function compute(milliseconds) {
  const start = performance.now();
  let passed = 0;
  while (passed < milliseconds) passed = performance.now() - start;
  return passed;
}

const LOOPS = {
  forEach: (rank, count, item) => rank.forEach(count, item),
  'a stealer'(rank, count, item) {
    const tasks = new TaskStealer(rank, { task: codec.u32, neighbours: [] });
    for (const i of range(count)) tasks.add(i);
    return tasks.run(item);
  },
};

test.each(
  Object.keys(LOOPS).flatMap((loop) => [
    [loop, 2, 0.01, 'plain'],
    [loop, 0.01, 2, 'plain'],
    [loop, 0.5, 0.5, 'plain'],
    [loop, 0.5, 0.05, 'async'],
  ]),
)(
  '%s and one large packet share the time: messages of %f ms, items of %f ms, a %s handler',
  async (loop, message, item, kind) => {
    const [, share] = await simulate(async (rank) => {
      const spent = { serving: 0, local: 0 };
      let share;
      const spend = (side, milliseconds) => {
        spent[side] += compute(milliseconds);
        if (spent[side] >= 40) share ??= spent.serving / (spent.serving + spent.local);
      };
      const serve = () => spend('serving', message);
      const handler = rank.handler(codec.none, kind === 'async' ? async () => serve() : serve);
      if (rank.id === 0) for (let i = 0; i < 60 / message; i++) handler.send(1);
      await LOOPS[loop](rank, (rank.id * 60) / item, () => spend('local', item));
      await rank.sync();
      return share;
    }, machine);
    expect(share).toBeGreaterThan(0.4);
    expect(share).toBeLessThan(0.6);
  },
);

test('a port may be given a batch in pieces, which stay in order and are one batch to a sync', () =>
  simulate(async (rank) => {
    const got = [];
    const port = rank.port('numbers', (reader, count) =>
      got.push(range(count).map(() => codec.u32.read(reader))),
    );
    for (const i of range(3000)) {
      const writer = port.begin(1 - rank.id);
      codec.u32.write(writer, i);
      port.commit(writer);
    }
    await rank.sync();
    expect(got.flat()).toEqual(range(3000));
    expect(got.length).toBeGreaterThan(2);
  }));

// Only a thread has the alarm that cuts a stride short, so this cannot be simulated.
test.each(['forEach', 'stealer', 'handler', 'fibers'])(
  'others get turns when the cheap items of %s turn slow',
  async (loop) => {
    const program = new URL('../programs/slow-items.js', import.meta.url);
    const [longest] = await launch(program, { ranks: 1, args: [loop] });
    // There are 120 slow items, which would all fit in one stride of the cheap ones.
    expect(longest).toBeLessThan(60);
    expect(longest).toBeGreaterThan(0);
  },
);

test('a message that has waited for its handler gets a turn, although each new message ends one', async () => {
  const main = async (rank) => {
    const pings = new Counter(rank);
    let pingsBeforeLate;
    const ping = rank.handler(codec.none, () => pings.add(), { scheduler: 'urgent' });
    if (rank.id === 1) await pings.wait(500);
    const early = rank.handler(codec.none, () => {}, { scheduler: 'urgent' });
    const late = rank.handler(codec.none, () => (pingsBeforeLate = pings.value));
    if (rank.id === 0) {
      early.send(1);
      late.send(1);
    }
    if (rank.id === 2) for (let i = 0; i < 3000; i++) ping.send(1);
    const pingsAtStart = pings.value;
    await rank.sync();
    return { pingsAtStart, overtakers: pingsBeforeLate - pingsAtStart };
  };
  const [, { pingsAtStart, overtakers }] = await simulate(main, { ...machine, ranks: 3, aggregation: 0 });
  expect(pingsAtStart).toBeLessThan(2000);
  expect(overtakers).toBeLessThan(5);
});
