import fc from 'fast-check';
import { codec, HashTable, Snapshot } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { forAll, range, schedules, sum, total } from '../support/schedules.js';

const sent = ({ statistics }) => statistics.messagesSent + statistics.localMessages;
/** Each key comes twice running, so there is always something to combine. Many keys make them share lines. */
const keyLists = fc.array(fc.oneof(fc.nat(5), fc.nat(1e5)), { minLength: 1, maxLength: 150, size: 'max' });
const endings = fc.constantFrom('rank', 'sync', 'freeze', 'quiesce');

/** Has `act` called for each key from main and from a handler, and then ends the phase. */
function phaseOf(rank, snapshot, ending, act) {
  const relay = rank.handler(codec.u32, (key) => [act(key), act(key)], { snapshot });
  return async (keys, check) => {
    await rank.forEach(keys, (key) => [act(key), act(key), relay.send(key % rank.size, key)]);
    await (ending === 'rank' ? rank.sync() : snapshot[ending]());
    check();
    if (ending === 'freeze') await snapshot.unfreeze();
  };
}

test('a combining handler gives the same sums, by every kind of sync, in fewer messages', () =>
  forAll(
    schedules(5),
    keyLists,
    endings,
    fc.constantFrom(Number, String),
    async (options, keys, ending, keyOf) => {
      const messages = async (combine) => {
        const main = async (rank) => {
          const snapshot = new Snapshot(rank);
          const sums = new Map();
          const add = rank.handler(
            codec.struct({ key: codec.u32, n: codec.u32 }),
            ({ key, n }) => sums.set(key, (sums.get(key) ?? 0) + n),
            { snapshot, combine },
          );
          const phase = phaseOf(rank, snapshot, ending, (key) =>
            add.send((key >> 1) % rank.size, { key, n: 1 }),
          );
          const mine = keys.filter((key) => (key >> 1) % rank.size === rank.id);
          for (const round of [1, 2]) {
            await phase(keys, () =>
              expect(sums).toEqual(
                new Map(
                  mine.map((key) => [
                    key,
                    4 * round * rank.size * mine.filter((other) => other === key).length,
                  ]),
                ),
              ),
            );
          }
          return sent(rank);
        };
        return total(await simulate(main, options));
      };
      expect(
        await messages({ key: ({ key }) => keyOf(key), merge: (a, b) => ({ key: a.key, n: a.n + b.n }) }),
      ).toBeLessThan(await messages());
    },
  ));

test('dropping duplicates loses no key, and forgets at each sync', () =>
  forAll(schedules(5), keyLists, endings, async (options, keys, ending) => {
    let handled = 0;
    await simulate(async (rank) => {
      const snapshot = new Snapshot(rank);
      const marked = new Set();
      const mark = rank.handler(codec.u32, (key) => marked.add(key, handled++), {
        snapshot,
        dropDuplicates: (key) => key,
      });
      const phase = phaseOf(rank, snapshot, ending, (key) =>
        range(rank.size).forEach((to) => mark.send(to, key)),
      );
      for (let round = 0; round < 2; round++)
        await phase(keys, () => (expect(marked).toEqual(new Set(keys)), marked.clear()));
    }, options);
    expect(handled).toBeLessThan(2 * 4 * keys.length * options.ranks ** 2);
  }));

test('a duplicate is not forgotten too late when the tags come round again', async () => {
  let handled = 0;
  await simulate(async (rank) => {
    const once = rank.handler(codec.u32, () => handled++, { dropDuplicates: (key) => key });
    for (const round of range(65)) await (round % 64 === 0 && once.send(0, 1), rank.sync());
  });
  expect(handled).toBe(4);
});

test('what a cache holds when main returns is still delivered', async () => {
  let received = 0;
  await simulate((rank) => {
    const add = rank.handler(codec.u32, (n) => (received += n), { combine: { key: () => 0, merge: sum } });
    const relay = rank.handler(codec.u32, (n) => add.send(0, n));
    for (const n of range(5)) relay.send(1, n);
    expect(() => add.send(0, -1)).toThrow(/does not fit/);
    expect(() => add.send(2, 1)).toThrow(/no rank 2/);
  });
  expect(received).toBe(20);
});

test.each([
  [codec.u32, Number],
  [codec.u64, BigInt],
  [codec.string, String],
  [codec.array(codec.u32), (key) => [key]],
])('a combining table with $name keys behaves as one without', (key, keyOf) =>
  forAll(schedules(4), keyLists, async (options, keys) => {
    const run = (combine) =>
      simulate(async (rank) => {
        const table = new HashTable(rank, { key, value: codec.u32, onDuplicate: sum, combine });
        const own = keyOf(1e6 + rank.id);
        table.insert(own, 1);
        table.delete(own);
        table.insert(own, 2);
        expect(() => table.insert(own, -1)).toThrow(/does not fit/);
        expect(await table.get(own)).toBe(2);
        await rank.forEach(keys, (n) => [table.insert(keyOf(n), 1), table.insert(keyOf(n), n)]);
        if (rank.id === 0 && keys[0] === 0) for (const n of range(6000)) table.insert(keyOf(n), 1);
        await table.sync();
        return { entries: [...table.localEntries()].map(String).sort() };
      }, options);
    const [combined, plain] = [await run(true), await run(false)];
    expect(combined.map(({ entries }) => entries.join(' '))).toEqual(
      plain.map(({ entries }) => entries.join(' ')),
    );
  }),
);
