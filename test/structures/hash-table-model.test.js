// Every operation against a Map.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { codec, HashSet, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { kernelKinds, withKernels } from '../support/kernels.js';
import { forAll, schedules } from '../support/schedules.js';
import { KEYS, VALUES } from '../support/tables.js';

const CHANGES = ['insert', 'insert', 'insertMany', 'send', 'send', 'delete', 'deleteMany', 'sendDelete'];
const OTHERS = ['insertAcked', 'deleteAcked', 'insertIfAbsent', 'call', 'get', 'getMany', 'has'];
const operations = (kinds, maxLength) =>
  fc.array(fc.record({ kind: fc.constantFrom(...kinds), n: fc.nat(70), v: fc.nat(9) }), {
    maxLength,
    size: 'max',
  });
const round = fc.record({
  free: operations([...CHANGES, ...OTHERS], 90),
  frozen: fc.option(operations([...CHANGES, 'get', 'getMany', 'has'], 40), { freq: 2 }),
  dropped: fc.nat(4),
});

test('a table behaves as a Map, for all kinds of keys and values, with freezes, a cache and combining', () =>
  forAll(
    schedules(5),
    fc.constantFrom(...KEYS),
    fc.constantFrom(...VALUES),
    fc.record({ combines: fc.boolean(), cache: fc.constantFrom(undefined, 3, 100), tellsNew: fc.boolean() }),
    fc.array(round, { minLength: 1, maxLength: 3 }),
    kernelKinds,
    async (
      options,
      [key, keyOf],
      [value, valueOf, merge, commutes],
      { combines, cache, tellsNew },
      rounds,
      kernels,
    ) => {
      const model = new Map();
      const added = { model: 0, table: 0 };
      const merged = (old, next) => (old === undefined || !merge ? next : merge(old, next));
      const put = (n, v) => {
        if (!model.has(n)) added.model++;
        model.set(n, merged(structuredClone(model.get(n)), valueOf(v)));
      };

      const main = async (rank) => {
        const onNew = tellsNew ? () => added.table++ : undefined;
        const table = new HashTable(rank, {
          key,
          value,
          onDuplicate: merge,
          combine: combines && commutes,
          cache,
          onNew,
        });
        const update = (entry, next) => void (entry.value = merged(entry.value, next));
        const handler = table.handler(value, update);
        const remover = table.handler(codec.none, (entry) => entry.delete());
        const procedure = table.procedure(value, codec.tuple(key, codec.bool), (entry, next) => {
          const { exists } = entry;
          update(entry, next);
          return [entry.key, exists];
        });

        /** @param seen What reads must find. */
        const perform = async ({ kind, n, v }, seen) => {
          const [k, next, had, before] = [keyOf(n), valueOf(v), seen.has(n), seen.get(n)];
          if (/delete/i.test(kind)) model.delete(n);
          else if (/^(insert|send|call)/.test(kind) && !(kind === 'insertIfAbsent' && had)) put(n, v);

          if (kind === 'insertMany') table.insertMany([k], [next]);
          else if (kind === 'deleteMany') table.deleteMany([k, k]);
          else if (kind === 'send') handler.send(k, next);
          else if (kind === 'sendDelete') remover.send(k);
          else if (kind === 'call') expect(await procedure.call(k, next)).toEqual([k, had]);
          else if (kind === 'insertIfAbsent') expect(await table.insertIfAbsent(k, next)).toBe(!had);
          else if (kind === 'has') expect(await table.has(k)).toBe(had);
          else if (kind === 'get') expect(await table.get(k)).toEqual(before);
          else if (kind === 'getMany')
            expect(await table.getMany([k, keyOf(99), k])).toEqual([before, undefined, before]);
          else expect(await table[kind](k, next)).toBeUndefined();
        };
        const own = () => [...model].filter(([n]) => table.owner(keyOf(n)) === rank.id);

        for (const [number, { free, frozen, dropped }] of rounds.entries()) {
          // In each round one rank alone uses a key, so the model knows the order of its operations.
          const isMine = ({ n }) => (n + number) % rank.size === rank.id;
          for (const operation of free.filter(isMine)) await perform(operation, model);
          if (frozen) {
            await table.freeze();
            const still = new Map(model);
            expect(await table.size()).toBe(still.size);
            for (const operation of frozen.filter(isMine)) await perform(operation, still);
            await table.unfreeze();
          }
          expect(await table.size()).toBe(model.size);
          for (const [n, v] of own()) expect(table.getLocal(keyOf(n))).toEqual(v);
          if (dropped % 2 === 0)
            expect(new Set(table.localEntries())).toEqual(new Set(own().map(([n, v]) => [keyOf(n), v])));
          expect(new Set(table.localKeys())).toEqual(new Set(own().map(([n]) => keyOf(n))));
          await rank.barrier();

          const left = own();
          table.updateLocal((entry) => {
            const [[n, v]] = left.splice(
              left.findIndex(([m]) => isDeepStrictEqual(keyOf(m), entry.key)) >>> 0,
              1,
            );
            expect(entry.value).toEqual(v);
            if (n % 5 === dropped) (entry.delete(), model.delete(n));
            else if (n % 2 === 0) (update(entry, valueOf(1)), put(n, 1));
          });
          expect(left).toEqual([]);
          await rank.barrier();
        }
        expect(await table.size()).toBe(model.size);
      };
      await withKernels(kernels, () => simulate(main, options));
      expect(added.table).toBe(tellsNew ? added.model : 0);
    },
  ));

test('a set behaves as a Set', () =>
  forAll(
    schedules(5),
    fc.constantFrom(...KEYS),
    operations(['add', 'addMany', 'addIfAbsent', 'delete', 'deleteMany', 'has'], 150),
    async (options, [key, keyOf], all) => {
      const model = new Set();
      const added = { model: 0, set: 0 };
      await simulate(async (rank) => {
        const set = new HashSet(rank, { key, onNew: () => added.set++ });
        for (const { kind, n } of all.filter((operation) => operation.n % rank.size === rank.id)) {
          if (kind === 'has') expect(await set.has(keyOf(n))).toBe(model.has(n));
          else if (kind === 'addIfAbsent') expect(await set.addIfAbsent(keyOf(n))).toBe(!model.has(n));
          else set[kind](kind.endsWith('Many') ? [keyOf(n), keyOf(n)] : keyOf(n));
          if (kind.startsWith('delete')) model.delete(n);
          else if (kind !== 'has' && !model.has(n)) (model.add(n), added.model++);
        }
        expect(await set.size()).toBe(model.size);
        expect(new Set(set.localKeys())).toEqual(
          new Set([...model].map(keyOf).filter((k) => set.owner(k) === rank.id)),
        );
      }, options);
      expect(added.set).toBe(added.model);
    },
  ));
