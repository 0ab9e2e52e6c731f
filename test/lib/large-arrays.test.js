import fc from 'fast-check';
import { codec, replicate } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { mpiTransports } from '../support/mpi.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';
import { transports } from '../support/transports.js';

const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

test('a broadcast gives every rank its own copy, with views that share a buffer as the root’s did', () =>
  forAll(
    schedules(11),
    fc.nat(),
    fc.integer({ min: 60_000, max: 90_000 }),
    async (schedule, pick, length) => {
      const root = pick % schedule.ranks;
      const make = () => {
        const words = Uint32Array.from({ length }, (_, i) => Math.imul(i, 0x9e3779b1));
        return {
          words,
          parts: new Map([['view', new DataView(words.buffer, 5, 9)]]),
          small: Int8Array.of(-1),
        };
      };
      const expected = make();
      const main = async (rank) => {
        const own = rank.id === root ? make() : undefined;
        const pending = [rank.broadcast(own, root), rank.broadcast(own?.words, root)];
        own?.words.fill(0);
        const [{ words, parts, small }, again] = await Promise.all(pending);
        const view = parts.get('view');
        const areRight = [words, again].every((array) => bytesOf(array).equals(bytesOf(expected.words)));
        words.fill(rank.id);
        await rank.barrier();
        return [areRight, words[0], view.buffer === words.buffer, view.byteOffset, view.byteLength, small[0]];
      };
      const channelBytes = schedule.channelBytes && 64 * schedule.channelBytes;
      expect(await simulate(main, { ...schedule, channelBytes })).toEqual(
        range(schedule.ranks).map((id) => [true, id, true, 5, 9, -1]),
      );
    },
  ));

test('little of a large broadcast waits anywhere', async () => {
  const main = async (rank) =>
    (await rank.broadcast(rank.id === 0 && new Uint8Array(2 ** 25).fill(3))).at(-1);
  expect(await simulate(main, { ranks: 4, backlogLimit: 2 ** 21 })).toEqual([3, 3, 3, 3]);
});

test.each([
  ['a broadcast', (rank, memory) => rank.broadcast(new Uint8Array(memory))],
  ['allGather', (rank, memory) => rank.allGather({ memory })],
  ['a message', (rank, memory) => rank.handler(codec.any, () => {}).send(0, memory)],
])('shared memory in %s gets an error that points to replicate', async (_, send) => {
  for (const bytes of [8, 2 ** 20])
    await expect(simulate((rank) => send(rank, new SharedArrayBuffer(bytes)))).rejects.toThrow(
      'use replicate()',
    );
});

test('replicate fills on rank 0, and may overlap other collectives', () =>
  forAll(schedules(), fc.nat(300), async (schedule, length) => {
    let fills = 0;
    const main = async (rank) => {
      const fill = async (array) => {
        fills++;
        await rank.yield();
        array.set(range(length).map(BigInt));
      };
      const pending = replicate(rank, BigInt64Array, rank.id === 0 ? length : 0, fill);
      const ids = await rank.allGather(rank.id);
      return [[...(await pending)], ids];
    };
    expect(await simulate(main, { ...schedule, check: true })).toEqual(
      Array(schedule.ranks).fill([range(length).map(BigInt), range(schedule.ranks)]),
    );
    expect(fills).toBe(1);
  }));

test.each([
  [(rank) => replicate(rank, Array, 1, () => {}), 'the class of a typed array'],
  [(rank) => replicate(rank, Uint8Array, 1.5, () => {}), 'length must be a whole number'],
  [(rank) => replicate(rank, Uint8Array, 1), 'a function that fills'],
  [(rank) => (rank.id ? rank.barrier() : replicate(rank, Uint8Array, 1, () => {})), 'called replicate()'],
])('a misuse of replicate is named: %#', (main, message) => expect(simulate(main)).rejects.toThrow(message));

const PROGRAM = new URL('../programs/replicated.js', import.meta.url).href;

test.each(Object.keys(transports))('ranks that are %s have one copy', async (name) =>
  expect(await transports[name](PROGRAM, { ranks: 3 })).toEqual(Array(3).fill([999_999, 1])),
);

test.each(Object.keys(mpiTransports).filter((name) => mpiTransports[name]))(
  'under %s each process has one',
  { tags: ['slow'] },
  async (name) =>
    expect(await mpiTransports[name](PROGRAM, { ranks: 3 })).toEqual(
      [1, 0, 0].map((seen) => [999_999, seen]),
    ),
);

test('a message has its arrays as they were at the send, whatever the channel does with them', () =>
  forAll(
    schedules(3),
    fc.array(fc.constantFrom(0, 9, 8192, 20_001, 140_000), { minLength: 1, maxLength: 3 }),
    fc.constantFrom(undefined, 2 ** 20),
    async (options, lengths, aggregation) => {
      const bytesOf = (length, mark) => new Uint8Array(length).map((_, i) => i * 31 + mark);
      const message = codec.tuple(codec.bytes, codec.u8, codec.bytes);
      const scratch = new Uint8Array(10_000);
      const reusing = {
        name: 'reusing',
        write: (writer) => [1, 2].forEach((mark) => codec.bytes.write(writer, scratch.fill(mark))),
        read: (reader) => [codec.bytes.read(reader)[0], codec.bytes.read(reader)[0]],
      };
      const main = async (rank) => {
        const echo = rank.procedure(message, message, (value) => value);
        expect(await rank.procedure(reusing, codec.any, (marks) => marks).call(0)).toEqual([1, 2]);
        const calls = lengths.map((length) => {
          const arrays = [bytesOf(length, 1), bytesOf(length, 2)];
          const refused = rejection(echo.call(0, [bytesOf(length, 3), -1, arrays[1]]));
          const call = echo.call(0, [arrays[0], 7, arrays[1]]);
          for (const array of arrays) array.fill(0);
          return Promise.all([call, refused]);
        });
        for (const [i, [[first, , second]]] of (await Promise.all(calls)).entries()) {
          expect([
            Buffer.compare(first, bytesOf(lengths[i], 1)),
            Buffer.compare(second, bytesOf(lengths[i], 2)),
          ]).toEqual([0, 0]);
          expect(first.buffer.byteLength).toBe(lengths[i]);
        }
      };
      await simulate(main, {
        ...options,
        aggregation: aggregation ?? options.aggregation,
        channelBytes: options.channelBytes && 16_384,
      });
    },
  ));
