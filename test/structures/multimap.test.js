import { cpSync, mkdtempSync } from 'node:fs';
import fc from 'fast-check';
import { codec, HashSet, HashTable, Multimap } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { root, scratchFolder } from '../support/commands.js';
import { forAll, range, schedules } from '../support/schedules.js';

const { bool, f32, f64, i16, string, struct, tuple, u8, u16, u32, u64 } = codec;
const { path: folder } = scratchFolder();

/** A column of text as another library would make it, which does not start at its first byte. */
function textColumn(texts) {
  const offsets = new Int32Array(texts.length + 1).fill(2);
  texts.forEach((text, i) => (offsets[i + 1] = offsets[i] + Buffer.byteLength(text)));
  return { length: texts.length, bytes: Buffer.from(`--${texts.join('')}`), offsets, at: (i) => texts[i] };
}

const word = (n) => ['', 'é', '日本', 'x'.repeat(200), 'plain'][n % 5] + (n || '');
const fieldsOf = (types) => (items) =>
  Object.fromEntries(
    Object.entries(types).map(([name, columnOf]) => [name, columnOf(items.map((item) => item[name]))]),
  );
const typed = (Type) => (items) => Type.from(items);

/** Each has a codec, the value that stands for a number, and the way to make columns of values. */
const SHAPES = [
  [u32, (n) => n, typed(Uint32Array)],
  [u64, (n) => BigInt(n) << 33n, typed(BigUint64Array)],
  [string, word, textColumn],
  [tuple(u8, string), (n) => [n % 256, word(n)], (items) => items],
  [
    struct({ a: f64, b: u32 }),
    (n) => ({ a: n / 3, b: n }),
    fieldsOf({ a: typed(Float64Array), b: typed(Uint32Array) }),
  ],
  [
    struct({ is: bool, text: string, small: i16, x: f32 }),
    (n) => ({ is: n % 2 === 0, text: word(n), small: -(n % 999) || 0, x: n / 2 }),
    fieldsOf({ is: typed(Uint8Array), text: textColumn, small: typed(Int16Array), x: (items) => items }),
  ],
];
const shapes = fc.constantFrom(...SHAPES);

function valuesIn(columns, sample) {
  if (typeof sample !== 'object')
    return range(columns.length).map((i) => (typeof sample === 'boolean' ? columns[i] === 1 : columns.at(i)));
  const fields = Object.keys(sample).map((name) => [name, valuesIn(columns[name], sample[name])]);
  return fields[0][1].map((_, i) =>
    Object.assign(
      Array.isArray(sample) ? [] : {},
      Object.fromEntries(fields.map(([name, all]) => [name, all[i]])),
    ),
  );
}

const show = (value) => JSON.stringify(value, (_, one) => (typeof one === 'bigint' ? `${one}` : one));
const listing = (groups) =>
  groups
    .map(([key, values]) => show([key, values]))
    .sort()
    .join('\n');
const groupsIn = (map, sample) =>
  Array.from(map.localGroups(), ([key, columns]) => [key, valuesIn(columns, sample)]);

const keepsOrder = fc.asyncProperty(
  schedules(4),
  schedules(3),
  shapes,
  shapes,
  fc.constantFrom(0, 5, 60, 60, 60, 9000),
  fc.constantFrom(1, 7, 3000),
  fc.boolean(),
  async (
    schedule,
    later,
    [key, keyOf, keyColumns],
    [value, valueOf, valueColumns],
    count,
    keys,
    hasOwner,
  ) => {
    const numberOf = (i) => (i % 3 === 0 ? 0 : (7 * i) % keys);
    const model = new Map(range(count).map((i) => [numberOf(i), []]));
    for (const i of range(count)) model.get(numberOf(i)).push(valueOf(i));
    const expected = listing([...model].map(([n, values]) => [keyOf(n), values]));
    const make = (rank) =>
      new Multimap(rank, {
        key,
        value,
        owner: hasOwner ? (one) => show(one).length % rank.size : undefined,
      });
    const saved = mkdtempSync(`${folder}/`);
    const main = async (rank) => {
      const map = make(rank);
      // One rank adds all of a key's values, so that their order is known.
      const own = range(count).filter((i) => numberOf(i) % rank.size === rank.id);
      for (let at = 0, step = 1; at < own.length; at += step, step *= 3) {
        const some = own.slice(at, at + step);
        const [someKeys, values] = [some.map((i) => keyOf(numberOf(i))), some.map(valueOf)];
        if (step === 3) someKeys.forEach((one, i) => map.add(one, values[i]));
        else
          map.addMany(
            step === 9 ? someKeys : keyColumns(someKeys),
            step === 27 ? values : valueColumns(values),
          );
        const before = model
          .get(numberOf(some[0]))
          .slice(0, own.slice(0, at + step).filter((i) => numberOf(i) === numberOf(some[0])).length);
        expect(show(await map.get(someKeys[0])) === show(before)).toBe(true);
      }
      expect([await map.size(), await map.get(keyOf(5000))]).toEqual([model.size, []]);
      const groups = groupsIn(map, valueOf(0));
      expect(listing(groups.map(([one]) => [one, map.getLocal(one)])) === listing(groups)).toBe(true);
      await saveCheckpoint(rank, saved, { map });
      return groups;
    };
    expect(
      listing((await simulate(main, { ...schedule, channelBytes: undefined })).flat()) === expected,
    ).toBe(true);
    const resume = async (rank) => {
      const map = make(rank);
      await loadCheckpoint(rank, saved, { map });
      return groupsIn(map, valueOf(0));
    };
    expect(listing((await simulate(resume, { ...later, channelBytes: undefined })).flat()) === expected).toBe(
      true,
    );
  },
);

test('each key has its values in the order of their adding, by every way of reading and after a checkpoint', () =>
  fc.assert(keepsOrder, { numRuns: 12 }));

test('each key keeps that order for many more codecs and sizes', { tags: ['slow'] }, () =>
  fc.assert(keepsOrder, { numRuns: 50 }),
);

test('the stored checkpoint of format 1 loads whole', async () => {
  cpSync(`${root}/test/stored/checkpoint-1-multimap`, `${folder}/stored`, { recursive: true });
  const main = async (rank) => {
    const map = new Multimap(rank, { key: string, value: struct({ n: u16, text: string }) });
    await loadCheckpoint(rank, `${folder}/stored`, { map });
    return [await map.size(), await map.get(`key ${rank.id % 2}`)];
  };
  const values = [1, 2, 3].map((n) => ({ n, text: 'é'.repeat(n) }));
  expect(await simulate(main, { ranks: 3 })).toEqual(Array(3).fill([2, values]));
});

test('full logs, one hot key and a value longer than a log lose nothing', async () => {
  const main = async (rank) => {
    const map = new Multimap(rank, { key: u32, value: u32 });
    const texts = new Multimap(rank, { key: u8, value: string });
    await rank.forEach(600_000, (i) => map.add(i % 2 === 0 ? 0 : i % 50_000, i));
    for (const text of ['\ud800', 'x'.repeat(300_000), 'z']) if (rank.id === 0) texts.add(1, text);
    await rank.sync();
    const sums = Array.from(map.localGroups(), ([key, values]) => [
      key,
      values.length,
      values.reduce((a, b) => a + b),
    ]);
    return { sums, texts: groupsIn(texts, '') };
  };
  const parts = await simulate(main, { ranks: 2 });
  const odd = range(25_000).map((i) => [2 * i + 1, 24, 24 * (2 * i + 1) + 2 * 66 * 50_000]);
  expect(
    listing(parts.flatMap(({ sums }) => sums.map((sum) => [sum]))) ===
      listing([[0, 600_000, 2 * 299_999 * 300_000], ...odd].map((sum) => [sum])),
  ).toBe(true);
  expect(
    listing(parts.flatMap(({ texts }) => texts)) === listing([[1, ['\ud800', 'x'.repeat(300_000), 'z']]]),
  ).toBe(true);
});

test('an iteration sees the values as they were, and its columns are copies', () =>
  simulate(
    async (rank) => {
      const map = new Multimap(rank, { key: u32, value: f64 });
      map.addMany([1, 1], [2, 1]);
      await map.sync();
      const groups = map.localGroups();
      map.add(1, 3);
      await map.sync();
      expect(Array.from(groups, ([key, values]) => [key, [...values.sort()]])).toEqual([[1, [1, 2]]]);
      expect(map.getLocal(1)).toEqual([2, 1, 3]);
      await map.freeze();
      map.add(1, 4);
      expect(await map.get(2)).toEqual([]);
      map.clearLocal();
      await map.unfreeze();
      await map.sync();
      expect([map.localSize, map.getLocal(1)]).toEqual([1, [4]]);
      map.dispose();
      expect(() => map.localGroups()).toThrow('A Multimap was used after it was disposed of');
    },
    { ranks: 1 },
  ));

test('tables and sets take columns as they take items', () =>
  forAll(
    schedules(3),
    shapes,
    shapes,
    fc.constantFrom(0, 3, 700),
    async (schedule, [key, keyOf, keyColumns], [value, valueOf, valueColumns], count) =>
      void (await simulate(async (rank) => {
        const [table, set] = [new HashTable(rank, { key, value }), new HashSet(rank, { key })];
        const [keys, values] = [range(count).map(keyOf), range(count).map(valueOf)];
        if (rank.id === 0) {
          table.insertMany(keyColumns(keys), valueColumns(values));
          set.addMany(keyColumns(keys));
          set.deleteMany(keyColumns(keys.slice(1)));
          expect(show(await table.getMany(key === string ? textColumn(keys) : keys))).toBe(show(values));
        }
        expect(await set.size()).toBe(Math.min(1, count));
      }, schedule)),
  ));

test.each([
  [textColumn(['a']), { n: [1, 2] }, 'addMany was given 1 keys, but 2 values', 0],
  [['a'], {}, "The values of addMany: the column 'n' must be an array or a typed array", 0],
  [['a'], { n: textColumn(['1']) }, 'is a column of text, which is for codec.string and not u32', 0],
  [
    { ...textColumn(['a']), offsets: Int32Array.of(2, 9) },
    [{ n: 1 }],
    'one more offset than texts, in rising order and within',
    0,
  ],
  [
    textColumn([...'abc']),
    { n: Float64Array.of(1, 2, 0.5) },
    '0.5 does not fit u32, which takes an integer from 0 to 4294967295 (at index 2; those before it were sent)',
    2,
  ],
])('wrong columns are refused (%#)', (keys, values, message, sent) =>
  simulate(async (rank) => {
    const map = new Multimap(rank, { key: string, value: struct({ n: u32 }) });
    expect(() => map.addMany(keys, values)).toThrow(message);
    expect(await map.size()).toBe(sent);
    expect(() => new Multimap(rank, { key: u32, value: codec.array(u32) })).toThrow(
      'The values of a Multimap are numbers',
    );
  }),
);
