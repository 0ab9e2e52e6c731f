import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import connectFour from '../../examples/connect-four.ts';
import epidemic, { scramble } from '../../examples/epidemic.ts';
import quartiles, { Histogram, sampleAt } from '../../examples/histogram.ts';
import knapsack, { makeInstance } from '../../examples/knapsack.ts';
import tsp from '../../examples/tsp.ts';
import wordCount from '../../examples/word-count.ts';
import { multipol, root, run, scratchFolder } from '../support/commands.js';
import { ascending, forAll, range, rejection, schedules, total } from '../support/schedules.js';

const folder = scratchFolder();
const example = (name) => join(root, 'examples', `${name}.ts`);

const log = vi.spyOn(console, 'log').mockImplementation(() => {});
beforeEach(() => void log.mockClear());

/** The result on which all ranks agree. */
async function resultOf(main, schedule, args = []) {
  const results = await simulate(main, { ...schedule, args: args.map(String) });
  expect(results).toEqual(results.map(() => results[0]));
  return results[0];
}

describe('word-count', () => {
  // Texts are built from known words, so the expected counts need no second tokeniser.
  const spellings = [
    ...['a', 'of', '42', 'слово', '言葉', 'हिन्दी', '𐌰𐌱', 'x'.repeat(5000)].map((word) => [word, word]),
    ['The', 'the'],
    ['THE', 'the'],
    ['ΛΌΓΟΣ', 'λόγος'],
    ['caf\u00e9', 'caf\u00e9'],
    ['cafe\u0301', 'caf\u00e9'],
    ["don't", "don't"],
    ['don’t', "don't"],
  ];
  const token = fc.tuple(fc.constantFrom(...spellings), fc.constantFrom(' ', '\n', '\r\n', ', ', '—', '🙂'));
  const text = fc.record({ tokens: fc.array(token, { maxLength: 40, size: 'max' }), trimmed: fc.boolean() });

  test('agrees with a Map, wherever the files are cut', () =>
    forAll(schedules(), fc.array(text, { minLength: 1, maxLength: 3 }), async (schedule, texts) => {
      const counts = new Map();
      const paths = texts.map(({ tokens, trimmed }, i) => {
        for (const [[, word]] of tokens) counts.set(word, (counts.get(word) ?? 0) + 1);
        const contents = tokens.map(([[spelling], gap]) => spelling + gap).join('');
        return folder.write(`${i}.txt`, trimmed ? contents.trimEnd() : contents);
      });
      const entries = [...counts.keys()].sort().map((word) => [word, counts.get(word)]);
      expect(await resultOf(wordCount, schedule, paths)).toEqual({
        words: total([...counts.values()]),
        distinct: counts.size,
        top: entries.sort((a, b) => b[1] - a[1]).slice(0, 10),
      });
    }));

  test('prints on one rank only', async () => {
    await resultOf(wordCount, { ranks: 3 }, [folder.write('be.txt', 'To be,\nor to\nbe')]);
    expect(log.mock.calls.flat()).toEqual([
      '5 words, 3 distinct',
      '       2 be',
      '       2 to',
      '       1 or',
    ]);
  });
});

test('epidemic counts the infections that a loop over the hours does', () =>
  forAll(schedules(4), fc.nat(50), fc.integer({ min: 1, max: 2500 }), async (schedule, seed, people) => {
    const contacts = range(people).map((person) => range(9).map((i) => (person * (i + 2) + i * i) % people));
    const words = [people, ...range(people + 1).map((person) => people + 2 + 9 * person), ...contacts.flat()];
    const [exposed, immuneUntil, daily] = [
      [range(people).filter((person) => person % 1000 === 0)],
      [],
      Array(30).fill(0),
    ];
    for (const hour of range(24 * 30))
      for (const person of exposed[hour] ?? []) {
        if (immuneUntil[person] > hour) continue;
        const luck = scramble(scramble(scramble(seed) + hour) ^ person);
        immuneUntil[person] = hour + 480 + (luck & 1023);
        daily[Math.floor(hour / 24)]++;
        contacts[person].forEach((contact, i) => {
          const dice = scramble(luck + words[person + 1] + i);
          if ((dice & 255) < 64) (exposed[hour + 24 + ((dice >>> 8) & 127)] ??= []).push(contact);
        });
      }
    expect(
      await resultOf(epidemic, schedule, [folder.write('network', Int32Array.from(words)), 30, seed]),
    ).toEqual(daily);
  }));

describe('knapsack', () => {
  function byDynamicProgramming({ items, capacity }) {
    const best = new Uint32Array(capacity + 1);
    for (const { weight, value } of items) {
      for (let room = capacity; room >= weight; room--)
        best[room] = Math.max(best[room], best[room - weight] + value);
    }
    return best[capacity];
  }

  test('finds a packing that fits, and is worth what dynamic programming gives', () =>
    forAll(schedules(), fc.nat(18), fc.nat(), async (schedule, size, seed) => {
      const instance = makeInstance(size, seed);
      const { value, taken } = await resultOf(knapsack, schedule, [size, seed]);
      const packed = instance.items.filter((_, i) => taken.includes(i));
      expect(value).toBe(byDynamicProgramming(instance));
      expect(total(packed.map((item) => item.value))).toBe(value);
      expect(total(packed.map((item) => item.weight))).toBeLessThanOrEqual(instance.capacity);
    }));
});

test('tsp finds a trip through all points that is as short as any', () => {
  const coordinates = fc.oneof(fc.nat(30), fc.nat(1e6));
  const points = fc.array(fc.tuple(coordinates, coordinates), { minLength: 3, maxLength: 8 });
  return forAll(schedules(4), points, async (schedule, all) => {
    const road = (a, b) => Math.round(Math.hypot(all[a][0] - all[b][0], all[a][1] - all[b][1]));
    const shortest = (last, left) =>
      left.length === 0
        ? road(last, 0)
        : Math.min(...left.map((next, i) => road(last, next) + shortest(next, left.toSpliced(i, 1))));
    const length = await resultOf(tsp, schedule, [folder.write('points.json', JSON.stringify(all))]);
    const trip = /: (.*) \(/.exec(log.mock.lastCall[0])[1].split(' ').map(Number);
    expect(length).toBe(shortest(0, range(all.length).slice(1)));
    expect(ascending(trip)).toEqual(range(all.length));
    expect(total(trip.map((city, i) => road(city, trip.at(i - 1))))).toBe(length);
  });
});

describe('connect-four', () => {
  /** Plain minimax on columns that are strings. It gives the score of each move. */
  function scoresOf(columns, height, known = new Map()) {
    const stones = columns.join('').length;
    return columns.flatMap((column, x) => {
      if (column.length === height) return [];
      const next = columns.with(x, column + (stones % 2));
      const at = (right, up, i) => next[x + i * right]?.[column.length + i * up] ?? '.';
      const lines = [
        [0, 1],
        [1, 0],
        [1, 1],
        [1, -1],
      ].map((way) =>
        range(7)
          .map((i) => at(...way, i - 3))
          .join(''),
      );
      const empty = columns.length * height - stones - 1;
      if (lines.some((line) => line.includes(`${stones % 2}`.repeat(4)))) return empty + 1;
      if (!known.has(`${next}`))
        known.set(`${next}`, empty === 0 ? 0 : 0 - Math.max(...scoresOf(next, height, known)));
      return known.get(`${next}`);
    });
  }

  test.each([
    [4, 4, '2231'],
    [5, 3, '332'],
    [5, 4, '33221115'],
    [4, 5, '12121233'],
    [2, 2, ''],
  ])('scores each move as minimax does (%i by %i, after %s)', async (width, height, moves) => {
    const columns = range(width).map((x) =>
      [...moves].flatMap((digit, i) => (digit - 1 === x ? i % 2 : [])).join(''),
    );
    const expected = scoresOf(columns, height);
    for (const seed of range(4))
      expect(await resultOf(connectFour, { ranks: 1 + seed, seed }, [width, height, moves])).toEqual(
        expected,
      );
  });
});

describe('histogram', () => {
  const bySorting = (samples, fractions) =>
    fractions.map(
      (fraction) => ascending(samples).find((_, i) => i + 1 >= fraction * samples.length) ?? Infinity,
    );

  test('each query sees the samples added before it, and none added during it', () => {
    const batch = fc.array(fc.nat(), { maxLength: 60, size: 'max' });
    const fractions = fc.array(fc.nat(8).map((eighths) => eighths / 8));
    return forAll(
      schedules(),
      fc.integer({ min: 1, max: 40 }),
      batch,
      batch,
      fractions,
      async (schedule, bins, a, b, asked) => {
        const [early, late] = [a, b].map((values) => values.map((value) => value % bins));
        const main = async (rank) => {
          const histogram = new Histogram(rank, { bins });
          const add = (samples) =>
            samples.forEach((sample, i) => i % rank.size === rank.id && histogram.add(sample));
          add(early);
          const first = histogram.quantiles(asked);
          add(late);
          return [await first, await histogram.quantiles(asked)];
        };
        expect(await resultOf(main, schedule)).toEqual([
          bySorting(early, asked),
          bySorting([...early, ...late], asked),
        ]);
      },
    );
  });

  test('the program agrees with sorting', () =>
    forAll(
      schedules(),
      fc.integer({ min: 1, max: 200 }),
      fc.integer({ min: 1, max: 50 }),
      async (schedule, count, bins) => {
        const samples = range(count).map((i) => sampleAt(i, bins));
        expect(await resultOf(quartiles, schedule, [count, bins])).toEqual(
          bySorting(samples, [0.25, 0.5, 0.75]),
        );
      },
    ));

  test.each([-1, 0.5, 10, NaN])('refuses the sample %d', async (sample) => {
    const { cause } = await rejection(simulate((rank) => new Histogram(rank, { bins: 10 }).add(sample)));
    expect(cause).toEqual(new RangeError(`${sample} is not a whole number below 10`));
  });

  test('mprof counts its terms, and can tell them apart in a fit', { tags: ['slow'] }, async () => {
    const [cache, database] = ['cache', 'runs.jsonl'].map((name) => join(folder.path, name));
    const mprof = async (...args) => {
      const command = [join(root, 'dist/profiler/mprof.js'), ...args.map(String), '--json'];
      const { code, stdout, stderr } = await run(process.execPath, command, {
        env: { ...process.env, MULTIPOL_CACHE: cache },
      });
      expect(code, stderr).toBe(0);
      return JSON.parse(stdout);
    };

    // Any model, even an empty one, keeps mprof from calibrating.
    const platform = { machine: 'any', node: process.version, transport: 'threads' };
    const empty = { format: 'mprof model', version: 1, platform, costs: {}, fitted: [], tested: [] };
    const model = folder.write('model.json', JSON.stringify(empty));
    const sizes = [
      [100, 5000],
      [5000, 101],
    ];
    for (const size of sizes) {
      await mprof('run', example('histogram'), ...size, '-n', 2, '--model', model, '--save', database);
    }

    const runs = readFileSync(database, 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    const terms = ({ ranks }) =>
      ranks.flatMap(({ accounts }) =>
        accounts.flatMap(({ module, terms }) =>
          terms.map(({ name, count }) => ({ term: `${module}.${name}`, count })),
        ),
      );
    const countOf = (saved, name) =>
      total(
        terms(saved)
          .filter(({ term }) => term === name)
          .map(({ count }) => count),
      );
    const own = ['Histogram.sample', 'Histogram.bin'];
    expect(runs.map((saved) => own.map((term) => countOf(saved, term)))).toEqual(sizes);

    // Times made from known unit costs replace the measured ones and their samples, so that the fit has one right answer.
    const [perSample, perBin] = [3e-6, 1e-6];
    for (const saved of runs) {
      const seconds = perSample * countOf(saved, own[0]) + perBin * countOf(saved, own[1]);
      const made = { seconds: seconds / saved.ranks.length, idle: 0, reference: undefined };
      for (const rank of saved.ranks) Object.assign(rank, made);
      delete saved.explanation;
    }
    const exact = folder.write('exact.jsonl', runs.map((saved) => `${JSON.stringify(saved)}\n`).join(''));
    const others = runs.flatMap(terms).filter(({ term, count }) => count > 0 && !own.includes(term));
    const { costs } = await mprof(
      'fit',
      exact,
      '--ignore',
      [...new Set(others.map(({ term }) => term))].join(),
    );
    expect(costs[own[0]].seconds / perSample).toBeCloseTo(1);
    expect(costs[own[1]].seconds / perBin).toBeCloseTo(1);
    expect(readdirSync(cache)).toEqual(['programs']);
  });
});

test.each([
  ['word-count', wordCount, [], /^Usage/],
  ['word-count', wordCount, [folder.path], /it is a folder/],
  ['knapsack', knapsack, ['many'], /^Usage/],
  ['tsp', tsp, [], /^Usage/],
  ['epidemic', epidemic, [], /^Usage/],
  ['epidemic', epidemic, [folder.write('cut', Int32Array.of(1, 3, 5, 0)), '1', '1'], /not a whole network/],
  ['tsp', tsp, [folder.write('flat.json', '[[0, 0], [1, 1], [2]]')], /must have an array of 3 to 27 points/],
  ['connect-four', connectFour, ['8', '8'], /^Usage/],
  ['connect-four', connectFour, ['4', '2', '111'], /^Move 3 is in a column that is full/],
  ['connect-four', connectFour, ['4', '4', '1212121'], /^The game is over at move 7/],
  ['histogram', quartiles, ['0'], /^Usage/],
])('%s refuses bad arguments (%#)', async (_, main, args, message) => {
  expect((await rejection(simulate(main, { args }))).cause.message).toMatch(message);
});

test('multipol check accepts the examples', { tags: ['slow'] }, async () => {
  const { code, stdout } = await multipol(
    'check',
    ...readdirSync(join(root, 'examples'))
      .filter((name) => name.endsWith('.ts'))
      .map((name) => example(name.slice(0, -3))),
  );
  expect(code, stdout).toBe(0);
});
