import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { simulate, start } from 'multipol/testing';
import { expect, test, vi } from 'vitest';
import kmers from '../../examples/kmers.ts';
import { explore, goBackN } from '../../examples/model-checker.ts';
import revenue from '../../examples/revenue.ts';
import routes from '../../examples/route-ranks.ts';
import sessions from '../../examples/sessions.ts';
import { root, scratchFolder } from '../support/commands.js';
import { forAll, range, schedules, total } from '../support/schedules.js';

const { write, path: folder } = scratchFolder();
vi.spyOn(console, 'log').mockImplementation(() => {});

const lines = (name, rows) => write(name, rows.map((row) => `${row}\n`).join(''));
const tally = (items) => items.reduce((map, item) => map.set(item, (map.get(item) ?? 0) + 1), new Map());
const pairs = (vertices) =>
  fc.array(fc.tuple(fc.nat(vertices - 1), fc.nat(vertices - 1)), { maxLength: 50, size: 'max' });

test('kmers agrees with counting strings', () => {
  const genome = fc.string({
    unit: fc.constantFrom(...'ACGTACGTACGTACGTacgtACGTACGTACGTN'),
    minLength: 70,
    maxLength: 70,
  });
  const reverse = (text) =>
    [...text].reduce((back, base) => 'TGCAN'['ACGTN'.indexOf(base.toUpperCase())] + back, '');
  const cuts = fc.array(fc.tuple(fc.nat(30), fc.nat(70), fc.boolean()));
  return forAll(schedules(4), genome, cuts, async (schedule, bases, places) => {
    const reads = places.map(([from, to, isBack]) => (isBack ? reverse : String)(bases.slice(from, to)));
    const all = reads
      .flatMap((read) => range(Math.max(0, read.length - 20)).map((i) => read.slice(i, i + 21).toUpperCase()))
      .filter((kmer) => !kmer.includes('N'))
      .map((kmer) => [kmer, reverse(kmer)].sort()[0]);
    const file = lines(
      'reads.fastq',
      reads.flatMap((read) => ['@r', read, '+', '@'.repeat(read.length)]),
    );
    const [histogram] = await simulate(kmers, { ...schedule, args: [file] });
    expect(histogram).toEqual([...tally([...tally(all).values()])].sort(([a], [b]) => a - b));
  });
});

test('the model checker finds every state, and a shortest path if the window is too large', () =>
  forAll(
    schedules(4),
    fc.constantFrom([1, 1, 2], [1, 2, 2], [2, 2, 2], [2, 3, 1]),
    async (schedule, sizes) => {
      const model = goBackN(...sizes);
      const after = (state, all = []) => (model.successors(state, (next) => all.push(next)), all);
      const depths = new Map([[model.initial, 1]]);
      for (const [state, depth] of depths)
        for (const next of after(state)) if (!depths.has(next)) depths.set(next, depth + 1);

      const [{ states, path }] = await simulate((rank) => explore(rank, model), schedule);
      expect([states, path.length, path.length > 0]).toEqual([
        depths.size,
        depths.get('!') ?? 0,
        sizes[0] >= sizes[1],
      ]);
      path.forEach((state, i) => expect(i === 0 ? [model.initial] : after(path[i - 1])).toContain(state));
    },
  ));

test('revenue agrees with nested loops', () =>
  forAll(
    schedules(4),
    fc.array(fc.constantFrom('Peru', 'Österreich', '日本')),
    pairs(6),
    async (schedule, countries, sales) => {
      const customers = countries.map((country, id) => ({ name: 'x', id, country }));
      const orders = sales.map(([customer, product], i) => ({
        customer,
        product,
        quantity: 2,
        cents: i % 3,
        tags: [],
      }));
      const expected = [...new Set(countries)].sort().flatMap((country) =>
        range(6).flatMap((product) => {
          const own = orders.filter((one) => countries[one.customer] === country && one.product === product);
          return own.length > 0 ? { country, product, cents: 2 * total(own.map(({ cents }) => cents)) } : [];
        }),
      );
      expected.sort((a, b) => b.cents - a.cents || a.product - b.product);
      const output = join(folder, 'revenue.jsonl');
      const inputs = [customers, orders].map((rows, i) =>
        lines(
          `${i}.jsonl`,
          rows.map((row) => JSON.stringify(row)),
        ),
      );
      await simulate(revenue, { ...schedule, args: [...inputs, output] });
      expect(readFileSync(output, 'utf8')).toBe(expected.map((row) => `${JSON.stringify(row)}\n`).join(''));
    },
  ));

test('sessions agrees with going through each user’s clicks', () => {
  const pages = ['/', '/product/7', '/cart', '/checkout', '/search?q=c'];
  const click = fc.tuple(fc.constantFrom('ann', 'bo', 'é'), fc.nat(300), fc.nat(4), fc.nat(3));
  return forAll(
    schedules(4),
    fc.uniqueArray(click, { selector: ([, minute]) => minute, size: 'large' }),
    async (schedule, clicks) => {
      const expected = [...new Set(clicks.map(([user]) => user))].sort().map((user) => {
        const own = clicks.filter(([one]) => one === user).sort((a, b) => a[1] - b[1]);
        const visits = own
          .map(([, minute, page], i) => `${i > 0 && minute - own[i - 1][1] > 30 ? ' ' : ''}${page}`)
          .join('')
          .split(' ');
        const reached = [/./, /1/, /1.*2/, /1.*2.*3/].map(
          (steps) => visits.filter((visit) => steps.test(visit)).length,
        );
        return [
          user,
          user === 'bo' ? 'NO,pro' : ',',
          own.length,
          2 * own.length,
          total(own.map((one) => one[3])),
          reached,
        ];
      });
      lines('users.csv', ['user,country,plan', 'bo,NO,pro', 'cy,SE,free']);
      lines('clicks.csv', [
        'user,time,url,dwell,cents',
        ...clicks.map(([user, minute, page, cents]) => [user, 60_000 * minute, pages[page], 2, cents]),
      ]);
      await simulate(sessions, { ...schedule, args: [folder, join(folder, 'out.csv')] });
      expect(readFileSync(join(folder, 'out.csv'), 'utf8').split('\n').slice(1, -1)).toEqual(
        expected.sort((a, b) => b[4] - a[4]).map(String),
      );
    },
  );
});

test('the ranks of the route server agree with Floyd and Warshall', () =>
  forAll(schedules(4), pairs(12), pairs(12), async (schedule, some, queries) => {
    const roads = some.slice(0, 18).map(([a, b], i) => [a, b, i % 5]);
    const direct = (a, b) =>
      Math.min(
        ...roads.filter(([x, y]) => (x === a && y === b) || (x === b && y === a)).map((road) => road[2]),
      );
    const far = range(12).map((a) =>
      range(12).map((b) =>
        a === b && roads.some((road) => road[0] === a || road[1] === a) ? 0 : direct(a, b),
      ),
    );
    for (const via of range(12))
      for (const row of far) row.forEach((length, b) => (row[b] = Math.min(length, row[via] + far[via][b])));

    const service = await start(routes, {
      ...schedule,
      args: [
        lines(
          'roads.txt',
          roads.map((road) => road.join(' ')),
        ),
      ],
    });
    for (const [from, to] of queries.slice(0, 4)) {
      const [route] = await service.call({ from: `${from}`, to: `${to}` });
      expect(route?.distance ?? Infinity).toBe(far[from][to]);
      if (route === undefined) continue;
      const path = route.path.map(Number);
      expect([path[0], path.at(-1), total(path.slice(1).map((b, i) => direct(path[i], b)))]).toEqual([
        from,
        to,
        route.distance,
      ]);
    }
    await service.close();
  }));

test('the route server answers over HTTP, and ends when it is asked to', { tags: ['slow'] }, async () => {
  const roads = lines('norway.txt', [
    'Oslo Bergen 463',
    'Oslo Voss 360',
    'Voss Bergen 100',
    'Vardø Kiberg 12',
  ]);
  const server = spawn(process.execPath, ['--import', 'tsx', 'examples/route-server.ts', roads], {
    cwd: root,
  });
  try {
    const [address] = /http\S+/.exec(await once(server.stdout, 'data'));
    const ask = (query) =>
      fetch(`${address}/?${query}`).then(async (reply) => [reply.status, await reply.json()]);
    expect(await Promise.all(['from=Oslo&to=Bergen', 'from=Oslo&to=Vardø', 'from=Oslo'].map(ask))).toEqual([
      [200, { distance: 460, path: ['Oslo', 'Voss', 'Bergen'] }],
      [404, { error: 'There is no route' }],
      [400, { error: 'Give from and to' }],
    ]);
  } finally {
    server.kill();
  }
  expect(await once(server, 'exit')).toEqual([0, null]);
});
