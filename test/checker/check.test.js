import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { check } from '../../dist/tools/checker/check.js';
import { multipol, root, scratchFolder } from '../support/commands.js';
import { findingsAmong } from './verdicts.js';

// Outside the project, so there is no tsconfig, no TypeScript and no multipol to find.
const folder = scratchFolder();
const PARTS = `import { DistributedObject, type Rank } from 'multipol';
   export async function meet(rank: Rank, times: number) { for (let i = 0; i < times; i++) await rank.barrier(); }
   class Base { constructor(protected object: DistributedObject) {} total(n: number) { return this.object.allReduce(n, Math.max); } }
   export class Tally extends Base { local = 0; constructor(rank: Rank) { super(new DistributedObject(rank, 'Tally')); } add(n: number) { this.local += n; } }`;
folder.write(
  'typed.d.ts',
  '/** Collective. */ export function settle(): Promise<void>; export function unknown(x?: unknown): number;',
);
// Programs that reach the same fault in one module would share a finding, so each gets its own copy of the parts.
const program = (
  body,
  i,
) => `import { codec, DistributedObject, HashTable, type Rank, TaskStealer, uniform } from 'multipol';
import { meet, Tally } from './${basename(folder.write(`parts${i}.ts`, PARTS))}'; import { parseArgs } from 'node:util';
import { settle, unknown } from './typed.js';
export default async function main(rank: Rank, args: string[]) {
  const random = () => Math.random() < 0.5, work = () => {}, b = () => rank.barrier(), n = Number(args[0]);
  const table = new HashTable(rank, { key: codec.u32, value: codec.u32 });
  ${body}
}`;

const FIGURE_1 = [
  ['(a) ranks left behind', false, 'if (random()) await b(); work(); await b();'],
  ['(b) ranks trapped in a loop', false, 'while (random()) await b(); await b(); await b();'],
  ['(c) a barrier against a broadcast', false, 'if (random()) await b(); else await rank.broadcast(0);'],
  [
    '(d) right, but not in its structure',
    false,
    'const a = random(); if (a) await b(); work(); if (!a) await b();',
  ],
  [
    '(e) a condition that all agree on',
    true,
    'const x = await rank.broadcast(random()); if (x) await b(); else work();',
  ],
  ['(f) a counted loop', true, 'let i = 0; while (i < 10) { if (i === 1) await b(); i = i + 1; } await b();'],
  [
    '(g) branches that match',
    true,
    'if (random()) { await b(); await b(); } else { work(); await b(); work(); await b(); }',
  ],
  [
    '(h) right, but past telling',
    false,
    'let i = 0; if (random()) while (i < 10) { await b(); i++; } else for (let j = i + 10; j < 20; j++) await b();',
  ],
];
const ACCEPTED = [
  'if (parseArgs({ args, options: { v: { type: "boolean" } } }).values.v) await b();',
  'if (rank.size > 2 && args.length > 1 && args[1] === "x") await b();',
  'if (new DistributedObject(rank, "Part").rank.size > 2) await b();',
  'if (await rank.mustAwait("vote", rank.broadcast(rank.id))) await b();',
  'let x = rank.id; x = 1; if (x) await b();',
  'while ((await rank.allReduce(table.localSize, Math.max)) > 0) await table.sync();',
  'for (const size of await rank.allGather(rank.id)) if (size) await b();',
  'if (uniform(table.localSize)) await b();',
  'for (let i = 0; i < n; i++) { await b(); if (rank.id) continue; work(); }',
  'for (let i = 0; i < rank.id; i++) { if (random()) break; } await b();',
  'if (rank.id > 99) throw new Error(); await b();',
  'try { if (rank.id > 99) throw 1; } finally { await b(); } await b();',
  'try { if (rank.id > 99) throw 1; await b(); } finally { work(); }',
  'await b(); if (rank.id) return; console.log(args);',
  'switch (n) { case 1: await b(); case 2: await b(); break; default: work(); }',
  'switch (rank.id) { case 1: await b(); break; default: await b(); }',
  'await meet(rank, n); await meet(rank, 2);',
  'const down = async (k: number): Promise<void> => { if (k > 0) { await b(); await down(k - 1); } }; await down(n);',
  'const t = new Tally(rank); t.add(rank.id); if (await t.total(t.local)) await b();',
  'const o = { same: n, own: rank.id }; if (o.same) await b();',
  'await rank.forEach(n, () => b()); await Promise.all([1, 2].map(() => b())); await rank.spawn(b);',
  'try { work(); } catch { console.log(1); } finally { await b(); }',
];
const REJECTED = [
  'if (parseArgs({ args: [String(rank.id)] }).positionals[0]) await b();',
  'let x = 0; if (rank.id) x = 1; if (x) await b();',
  'let x = 0, y = 0; for (let i = 0; i < n; i++) { if (y) await b(); y = x; x = rank.id; }',
  'if (rank.id) return; await b();',
  'for (let i = 0; i < n; i++) { await b(); if (rank.id) break; }',
  'for (let i = 0; i < n; i++) { if (rank.id) continue; await b(); }',
  'outer: for (;;) { for (;;) { if (random()) break outer; break; } await b(); }',
  'do await b(); while (table.localSize > 0);',
  'switch (rank.id) { case 1: await b(); default: await b(); }',
  'await (rank.id ? b() : work());',
  'rank.id > 0 && (await b());',
  '(await table.get(1)) ?? (await b());',
  'if (await rank.scan(1, Math.max)) await b();',
  'await rank.broadcast(1, rank.id);',
  'await meet(rank, rank.id);',
  'if (rank.id) await meet(rank, 1); else await meet(rank, 2);',
  'const down = async (k: number): Promise<void> => { if (k > 0) { await down(k - 1); await b(); } }; await down(rank.id);',
  'const pick = () => { if (rank.id) return 1; return 0; }; if (pick()) await b();',
  'const t = new Tally(rank); if (rank.id) await t.total(1);',
  'const t = new Tally(rank); t.add(rank.id); if (t.local) await b();',
  'if (rank.id) await table.sync(); else await rank.sync();',
  'await [table, new HashTable(rank, { key: codec.u32, value: codec.u32 })][rank.id].sync();',
  'if (rank.id) await new TaskStealer(rank, { task: codec.u32 }).run(work);',
  'let seen = 0; rank.handler(codec.none, () => seen++); if (seen) await b();',
  'rank.handler(codec.none, () => b());',
  'const list: number[] = []; const alias = list; if (rank.id) alias.push(1); for (const _ of list) await b();',
  'const o = { x: 0 }; unknown(o); if (o.x) await b();',
  'if (unknown()) await b();',
  'if (Date.now() % 2) await settle();',
  'const f = rank.id ? b : work; await f();',
  'await rank.forEach(table.localEntries(), () => b());',
  'try { if (rank.id) throw 1; await b(); } catch { work(); }',
  'try { await table.get(0); } catch { await b(); }',
  'try { if (rank.id) throw 1; await rank.sync(); } finally { await b(); }',
];

const cases = [
  ...FIGURE_1,
  ...ACCEPTED.map((body) => [body, true, body]),
  ...REJECTED.map((body) => [body, false, body]),
].map(([name, accepted, body], i) => [name, accepted, folder.write(`case${i}.ts`, program(body, i))]);
const withoutMain = folder.write(
  'own.ts',
  `import type { Graph, Rank } from 'multipol';
   export class Own { constructor(private r: Rank) {} async f() { if (this.r.id) await this.r.sync(); } }
   export async function whole(graph: Graph) { if (graph.vertexCount) await graph.rank.barrier(); }
   export async function part(graph: Graph) { if (graph.localCount) await graph.rank.barrier(); }`,
);
const simulated = folder.write(
  'simulated.mjs',
  `import { simulate, start } from 'multipol/testing';
   await simulate(async (rank) => { if (rank.size) await rank.barrier(); if (rank.id) await rank.sync(); });
   await start(async (rank) => { if (rank.size) await rank.barrier(); if (rank.id) await rank.sync(); });`,
);
const parts = folder.write('parts.ts', PARTS);
const findingsIn = findingsAmong([...cases.map(([, , file]) => file), parts, withoutMain, simulated]);

describe('verdicts', () => {
  test.each(cases)('%s: %s', async (_, accepted, file) =>
    expect((await findingsIn(file)).length === 0).toBe(accepted),
  );
});

test('a module without a main has its exports checked', async () => {
  expect(await findingsIn(parts)).toEqual([]);
  expect(await findingsIn(withoutMain)).toMatchObject([
    { collective: 'sync', value: { text: 'this.r.id' } },
    { collective: 'barrier', value: { text: 'graph.localCount' } },
  ]);
});

test('a function that is given to the simulator is checked as a main', async () => {
  expect(await findingsIn(simulated)).toMatchObject([
    { collective: 'sync', line: 2 },
    { collective: 'sync', line: 3 },
  ]);
});

test('the applications pass', { tags: ['slow'] }, () => {
  const files = readdirSync(join(root, 'apps'), { recursive: true }).filter((name) =>
    /^(?!command).*(search|eigenvalues|pipeline|program|propagation)\.ts$/.test(name),
  );
  expect(files).toHaveLength(7);
  expect(check(files.map((name) => join(root, 'apps', name)))).toEqual([]);
});

test('the examples pass', { tags: ['slow'] }, () => {
  const names = readdirSync(join(root, 'examples')).filter((name) => name.endsWith('.ts'));
  expect(names).toContain('word-count.ts');
  expect(check(names.map((name) => join(root, 'examples', name)))).toEqual([]);
});

test('a fault planted deep in each application is found', { tags: ['slow'] }, () => {
  for (const name of ['apps', 'tools/command', 'io/text', 'io/scanner', 'lib'])
    cpSync(join(root, name), join(folder.path, name), { recursive: true });
  const planted = [
    'tripuzzle/search.ts',
    'eigenvalue/eigenvalues.ts',
    'phylogeny/search.ts',
    'pipe/pipeline.ts',
    'em3d/propagation.ts',
    'cswec/results.ts',
    'graphs/sssp.ts',
    'graphs/components.ts',
  ];
  const paths = planted.map((name) => {
    const text = readFileSync(join(root, 'apps', name), 'utf8');
    return folder.write(
      `apps/${name}`,
      text.replace(
        /^ +await (rank\.(sync|spawn)|tasks|checkpoints|(graph|numbers)\.validate|rank\.forEach\(buckets)/m,
        'if (rank.id) await rank.barrier();$&',
      ),
    );
  });
  const findings = check([
    ...paths.slice(0, 5),
    ...['cswec', 'graphs'].map((name) => join(folder.path, 'apps', name, 'program.ts')),
  ]);
  expect(findings.map(({ file }) => file.split('apps/')[1]).sort()).toEqual(planted.toSorted());
});

test('the command names the place, the collective and the value', { tags: ['slow'] }, async () => {
  const bad = folder.write(
    'bad.mjs',
    'export default async (r) => {\n  const first = r.id === 0;\n  if (first) await r.barrier();\n};',
  );
  expect(await multipol('check', bad)).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(
      /bad\.mjs:3:20: barrier\(\) depends on `r\.id` \(.*bad\.mjs:2:17\).*\n +by way of `first`/,
    ),
  });
  expect(JSON.parse((await multipol('check', bad, '--json')).stdout).findings).toMatchObject([
    { line: 3, column: 20, collective: 'barrier', value: { text: 'r.id' } },
  ]);
  expect(await multipol('check', parts)).toMatchObject({
    code: 0,
    stdout: '0 findings in 1 file\n',
  });
  const faulty = 'async (rank) => { if (rank.id) await rank.barrier(); }';
  expect(check([folder.write('old.cjs', `module.exports = ${faulty};`)])).toMatch(
    /old\.cjs:1:1: .* CommonJS/,
  );
  expect(check([folder.write('old.ts', `exports.default = ${faulty};`)])).toMatch(/CommonJS/);
  expect(check([folder.path])).toMatch(/it is a folder/);
  const chain = Array.from({ length: 5000 }, (_, i) => `function f${i}(rank) { return f${i + 1}(rank); }`);
  expect(check([folder.write('deep.mjs', `${chain.join('\n')} export default f0;`)])).toMatch(/too deeply/);
  expect(await multipol('check', folder.write('broken.ts', 'if ('))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('broken.ts:1:5'),
  });
  expect(check([folder.write('lost.ts', "import { f } from './nowhere.js';")])).toContain('cannot be found');
});

const value = fc.constantFrom(
  'rank.id',
  'rank.id % 2',
  'rank.size',
  '0',
  '1',
  '2',
  'x',
  'x',
  'y',
  'y',
  'x + 1',
  'box.n',
  'shared',
  'list[0]',
  'list.length - 2',
  '(x < y ? 1 : 0)',
);
const { block } = fc.letrec((tie) => {
  const nested = (make, ...parts) => fc.tuple(value, ...parts).map((picks) => make(...picks));
  const simple = fc.oneof(
    fc.constantFrom('await rank.barrier();', 'await rank.sync();', 'await rank.broadcast(0);'),
    fc
      .tuple(fc.constantFrom('x', 'y', 'box.n', 'shared', 'list[0]'), value)
      .map(([name, v]) => `${name} = ${v};`),
    value.map((v) => `x = await rank.allReduce(${v}, Math.max);`),
    fc
      .tuple(value, fc.constantFrom('return x', 'break', 'continue', 'await rank.barrier()'))
      .map(([v, exit]) => `if (${v}) ${exit};`),
    value.map((v) => `y = await helper(${v});`),
    fc.tuple(fc.constantFrom('list.push', 'failIf', 'share'), value).map(([name, v]) => `${name}(${v});`),
  );
  return {
    block: fc
      .array(tie('statement'), { maxLength: 3, size: 'max' })
      .map((statements) => statements.join(' ')),
    statement: fc.oneof(
      { maxDepth: 2 },
      simple,
      simple,
      nested((v, a, b) => `if (${v}) { ${a} } else { ${b} }`, tie('block'), tie('block')),
      fc.tuple(tie('block'), tie('block')).map(([a, b]) => `try { ${a} } catch { ${b} }`),
      nested((v, a) => `for (let i = 0; i < Math.min(3, ${v}); i++) { ${a} }`, tie('block')),
      nested((v, a, b) => `switch (${v}) { case 0: ${a} case 1: ${b} }`, tie('block'), tie('block')),
    ),
  };
});

test('a generated program that is accepted runs without misalignment', { tags: ['slow'] }, async () => {
  const functionOf = (body) =>
    `let x = k, y = 1; for (let round = 0; round < 2; round++) { ${body} } return y;`;
  const files = fc.sample(fc.tuple(block, block), 400).map(([main, helper], i) =>
    folder.write(
      `generated${i}.mjs`,
      `export default async (rank) => {
      const box = { n: 0 }, list = [0, 1], k = 0;
      let shared = 0;
      const share = (n) => { shared = box.n = n; }, failIf = (n) => { if (n === 1) throw new Error('planned'); };
      async function inner(k) { const helper = (n) => n; ${functionOf(helper)} }
      const helper = inner;
      ${functionOf(main)}
    };`,
    ),
  );
  const rejected = new Set(check(files).map(({ file }) => basename(file)));
  const counts = { accepted: 0, caught: 0 };
  for (const [seed, file] of files.entries()) {
    const { default: main } = await import(pathToFileURL(file).href);
    const failure = await simulate(main, { ranks: 3, seed }).then(
      () => undefined,
      // An error that nothing catches ends the run on all ranks, which is no misalignment.
      (error) => (error.cause?.message === 'planned' ? undefined : error.message),
    );
    if (rejected.has(basename(file))) counts.caught += Number(failure !== undefined);
    else expect([counts.accepted++, failure], String(main)).toEqual([expect.any(Number), undefined]);
  }
  expect(Math.min(counts.accepted, counts.caught)).toBeGreaterThan(20);
});
