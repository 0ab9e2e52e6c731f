/**
 * @module-tag slow
 * @module-tag sampled
 */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';

mkdirSync(join(root, 'build'), { recursive: true });
const folder = scratchFolder(join(root, 'build'));
const CURABLE = join(root, 'test/programs/curable.ts');

async function mprof(...args) {
  const model = join(root, 'test/stored/model-1.json');
  const { code, stdout, stderr } = await run(process.execPath, [
    MPROF,
    'run',
    ...args,
    '-n',
    '2',
    '--model',
    model,
  ]);
  expect(code, stderr).toBe(0);
  return stdout;
}
const report = async (...args) => JSON.parse(await mprof(...args, '--json'));

test.each([
  ['untyped', /codec of handler readings \(.*curable.ts:\d+\), which is any\. Replace codec.any/],
  ['wideVisits', /codec of HashTable "pages" \(.*curable.ts:\d+\).* a table of their own/],
  ['tinyTasks', /The 8,388,607 tasks of forkJoin are too small/],
  ['evenKeys', /Rank 0 gets 100% .*"even".* owner function/],
  ['smallWindows', /windows are too small to pay: .* is 2,/],
])('the advice on %s names the cause, which goes when that is taken', async (name, cause) => {
  expect((await report(CURABLE, name)).advice[0]).toMatch(cause);
  expect((await report(CURABLE, name, 'cured')).advice.join()).not.toMatch(cause);
});

// Other tests share the cores, which can put a line about waiting before these.
test.each([
  ['lateRank', /Rank 1 is late, .*Move some of its work/],
  ['singleGets', /waiting in get at .*getMany/],
  ['hotKey', /The key 7 gets .* Merge its operations/],
  ['flushes', /handling of packets.*Flush less often/],
  ['deaf', /Rank 1 cannot answer .*rank.forEach/],
  ['timers', /waiting for a timer.*Have several under way/],
  ['garbage', /garbage collection.*typed arrays/],
  ['collectives', /waiting in barrier at .*Do more between collectives/],
])('the advice on %s has the cause, which goes when that is taken', async (name, cause) => {
  expect((await report(CURABLE, name)).advice.join('\n')).toMatch(cause);
  expect((await report(CURABLE, name, 'cured')).advice.join('\n')).not.toMatch(cause);
});

test("a multimap's time is its own, and a callback is not named after a later argument", async () => {
  const program = folder.write(
    'grouping.mjs',
    `import { codec, Multimap } from 'multipol';
     const apply = (fn, { times }) => fn(times);
     export default async function main(rank) {
       const groups = new Multimap(rank, { key: codec.string, value: codec.f64 });
       const names = Array.from({ length: 999 }, (_, i) => 'name ' + i);
       await rank.forEach(3e6, (i) => groups.add(names[i % 999], i));
       await groups.size();
       await apply((times) => { let x = 1; for (let i = 0; i < times; i++) x = Math.sin(x) + 1; return x; }, { times: 1e7 });
     }`,
  );
  const text = await mprof(program, '--full', '--skip-calibration');
  expect(text).toMatch(/Multimap: work.*Multimap #0 \(.*grouping.mjs:4\)/);
  expect(text).toMatch(/\(anonymous\).*grouping.mjs:8/);
  expect(text).not.toMatch(/HashTable(:| #)|apply\.times/);
});

test('the lines after an inline callback are not charged to it', async () => {
  const program = folder.write(
    'after.mjs',
    `function digest(words, seed) {
       const salted = words.map((word) => word ^ seed);
       let hash = 0;
       for (let i = 0; i < 40000; i++) hash = (Math.imul(hash, 33) + salted[i & 63]) | 0;
       return hash;
     }
     export default () => Array.from({ length: 12000 }, (_, seed) => digest([...Array(64).keys()], seed)).length;`,
  );
  const { functions } = await report(program);
  const { self, total } = functions.find(({ name }) => name === 'digest');
  expect(self / total).toBeGreaterThan(0.8);
});

test("a dependency's calls are charged to the function that called it, and to their table", async () => {
  mkdirSync(join(folder.path, 'node_modules/tally'), { recursive: true });
  folder.write(
    'node_modules/tally/index.mjs',
    'export const tally = (table, words) => { for (const word of words) table.insert(word, 1); };',
  );
  const program = folder.write(
    'caller.mjs',
    `import { codec, HashTable } from 'multipol';
     import { tally } from 'tally/index.mjs';
     export default async (rank) => {
       const words = Array.from({ length: 2000 }, (_, i) => 'word ' + i);
       const counts = new HashTable(rank, { key: codec.string, value: codec.u32, onDuplicate: 'sum' });
       await rank.forEach(2000, function countAll() { tally(counts, words); });
       await counts.sync();
     };`,
  );
  const { charges } = await report(program);
  expect(charges.find(({ part }) => part === 'HashTable: send')).toMatchObject({
    subject: { name: 'HashTable #0', file: program, line: 5 },
    caller: { name: 'countAll', file: program },
  });
});

test('the summary fits a screen and starts with the advice, and --full has the tables', async () => {
  const [summary, full] = [await mprof(CURABLE, 'untyped'), await mprof(CURABLE, 'untyped', '--full')];
  for (const text of [summary, full]) expect(text.split('\n')[2]).toBe('Advice');
  expect(summary.split('\n').length).toBeLessThan(24);
  expect(full).toMatch(/What the library works for[^]*handler readings[^]*Balance/);
});
