// For each thing that the checker knows, pairs of programs that differ in little but their verdict.
import { relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { multipol, scratchFolder } from '../support/commands.js';
import { findingsAmong, verdictsOf } from './verdicts.js';

const folder = scratchFolder();
folder.write('steps.js', 'export const meet = (rank) => rank.barrier(); export const idle = () => {};');

/** Each is [what it is about, accepted, rejected]. */
const PAIRS = [
  ['share', 'await table.share(() => b());', 'if (id) await table.share(() => {});'],
  [
    'what is shared',
    'await table.share(async (all) => { if (all.size && all.get(n)) await b(); });',
    'await table.share(async (all) => { if (all.get(id)) await b(); });',
  ],
  [
    'the result of share',
    'if (await table.share((all) => all.has(n))) await b();',
    'if (await table.share(() => id)) await b();',
  ],
  [
    'a named reduction',
    'if (await rank.allReduce(id, "sum")) await b();',
    'if (id) await rank.allReduce(id, "sum");',
  ],
  [
    'a pure function of Node',
    'if (path.join(args[0], "x")) await b();',
    'if (path.join(args[0], `${id}`)) await b();',
  ],
  [
    'one under another name',
    'const { dirname: up } = path; if (args.map(up)[0]) await b();',
    'if (args.map(fs.existsSync)[0]) await b();',
  ],
  ['a constant of Node', 'if (path.sep) await b();', 'if (process.env.X) await b();'],
  [
    'a method of what it makes',
    'if (createHash("md5").update(args[0]).digest("hex")) await b();',
    'const h = createHash("md5"); h.update(`${id}`); if (h.digest("hex")) await b();',
  ],
  [
    'arguments of Node',
    'const a = new Uint8Array(4); fs.writeFileSync("f", a); if (a[0]) await b();',
    'const a = new Uint8Array(4); fs.readSync(0, a); if (a[0]) await b();',
  ],
  [
    'a name of the program',
    'const URL = () => 1; if (URL()) await b();',
    'const URL = () => id; if (URL()) await b();',
  ],
  [
    'chance as a callback',
    'for (const _ of Array.from({ length: n }, Math.random)) await b();',
    'if (Array.from({ length: n }, Math.random)[0] < 0.5) await b();',
  ],
  [
    'chance under another name',
    'const f = Math.floor; if (f(n)) await b();',
    'const f = Math.random; if (f() < 0.5) await b();',
  ],
  [
    'an element',
    'const a = new Float64Array(n); a[id] = 1; for (const _ of a) await b();',
    'const a = new Float64Array(n); a[id] = 1; if (a[0]) await b();',
  ],
  [
    'an array that grows',
    'const a = []; a.push(id); a[id] = 1; if (a.length) await b();',
    'const a = []; a[id] = 1; if (a.length > 1) await b();',
  ],
  [
    'a length that is set',
    'const a = [1]; a.length = n; if (a.length) await b();',
    'const a = [1]; a.length = id; if (a.length) await b();',
  ],
  [
    'spread',
    'const a = [0]; a.push(...[id]); if (a.length > 1) await b();',
    'const a = [0]; a.push(...new Array(id)); if (a.length > 1) await b();',
  ],
  [
    'filter',
    'for (const _ of [id, 1].map((x) => x)) await b();',
    'for (const _ of [id, 1].filter(Boolean)) await b();',
  ],
  [
    'a tuple',
    'const [x] = [n, id]; if (x) await b();',
    'const a = [n, id]; a.reverse(); const [x] = a; if (x) await b();',
  ],
  [
    'the rest of a tuple',
    'const [, ...r] = [id, n]; if (r.length) await b();',
    'const [, ...r] = [n, id]; if (r[0]) await b();',
  ],
  [
    'a map',
    'const m = new Map(); m.set("k", id); for (const [k] of m) if (k) await b();',
    'const m = new Map(); m.set(id % 2, 1).set(0, 1); for (const _ of m) await b();',
  ],
  [
    'a set',
    'const s = new Set([n]); if (s.size) await b();',
    'const s = new Set([n, id]); if (s.size > 1) await b();',
  ],
  [
    'keys',
    'const o = { x: 0 }; if (id) o.x = 1; for (const _ in o) await b();',
    'const o = { x: 0 }; if (id) o.y = 1; for (const _ in o) await b();',
  ],
  [
    'a key that is deleted',
    'const o = { x: id }; if (Object.keys(o).length) await b();',
    'const o = { x: 0 }; if (id) delete o.x; if (Object.keys(o).length) await b();',
  ],
  ['a string', 'if (args[0].slice(n)) await b();', 'if (args[0].slice(id)) await b();'],
  [
    'reduce',
    'if ([n].reduce((s, x) => s + x, 0)) await b();',
    'if ([n].reduce((s, x) => s + x, id)) await b();',
  ],
  [
    'sort',
    'const a = [1, 2]; a.sort((x, y) => x - y); if (a[0] > 1) await b();',
    'const a = [1, 2]; a.sort(() => id - 1); if (a[0] > 1) await b();',
  ],
  [
    "a helper's array",
    'const range = (k) => [...new Array(k).keys()]; range(id); for (const _ of range(n)) await b();',
    'const range = (k) => [...new Array(k).keys()]; range(n); for (const _ of range(id)) await b();',
  ],
  [
    'a result in a shared variable',
    'let c = 0; await rank.forEach(id, () => c++); c = await max(c); await b(); if (c) await b();',
    'let c = 0; c = await max(c); await rank.forEach(id, () => c++); if (c) await b();',
  ],
  [
    'one that a handler assigns',
    'let c = 0; rank.handler(codec.none, () => c++); c = await max(c); if (c) await b();',
    'let c = 0; rank.handler(codec.none, () => c++); c = await max(c); await b(); if (c) await b();',
  ],
  [
    'one that a call in the background assigns',
    'let c = 0; const f = async () => { await b(); c = id; }; await f(); c = 0; await b(); if (c) await b();',
    'let c = 0; const f = async () => { await b(); c = id; }; f(); c = 0; await b(); if (c) await b();',
  ],
  [
    'a result in a property',
    'const s = { e: 1 }; while (s.e) { s.e = id; s.e = await max(s.e); }',
    'const s = { e: 1 }, t = s; while (s.e) { s.e = await max(s.e); t.e = id; }',
  ],
  [
    'one of another object',
    'let s = { e: id }; s.e = 0; if (s.e) await b();',
    'let s = { e: 1 }; s.e = 0; s = [{ e: id }][0]; if (s.e) await b();',
  ],
  [
    'one that an async callback assigns',
    'let c = 0; [1].forEach(() => { c = id; }); c = 0; await b(); if (c) await b();',
    'let c = 0; [1].forEach(async () => { await rank.yield(); c = id; }); c = 0; await b(); if (c) await b();',
  ],
  [
    'one that a loop in the background assigns',
    'let c = 0; await rank.forEach(id, () => c++); c = 0; await b(); if (c) await b();',
    'let c = 0; rank.forEach(id, () => c++); c = 0; await b(); if (c) await b();',
  ],
  [
    'one of many objects',
    'await args.map(() => new Snapshot(rank))[n].sync();',
    'await args.map(() => new Snapshot(rank))[id].sync();',
  ],
  ['a main that never returns', 'for (;;) await b();', 'for (;;) if (id) await b();'],
  ['owner', 'await rank.broadcast(1, table.owner(n));', 'await rank.broadcast(1, table.owner(id));'],
  [
    'a generator',
    'function* g() { yield id; } for (const _ of g()) await b();',
    'function* g() { if (id) yield 1; } for (const _ of g()) await b();',
  ],
  [
    'collectives in one',
    'async function* g() { for (;;) yield max(id); } for await (const x of g()) if (x) break;',
    'async function* g() { for (;;) yield max(id); } for await (const x of g()) if (x > id) break;',
  ],
  ['a module as an object', 'await steps[args[0]](rank);', 'if (id) await steps[args[0]](rank);'],
  [
    'one that is imported late',
    'await (await import("./steps.js")).meet(rank);',
    'if (id) await (await import("./steps.js")).meet(rank);',
  ],
  ['a call that throws', 'try { await b(); read(); } catch {}', 'try { read(); await b(); } catch {}'],
  [
    'one that does so everywhere',
    'try { JSON.parse(args[0]); await b(); } catch {}',
    'try { JSON.parse(args[id]); await b(); } catch {}',
  ],
  [
    'a throw in a callee',
    'const f = (x) => { if (x) throw 1; }; try { f(n); await b(); } catch {}',
    'const f = (x) => { if (x) throw 1; }; try { f(id); await b(); } catch {}',
  ],
  [
    'a collective in that callee',
    'const f = async () => { read(); await b(); }; await f();',
    'const f = async () => { read(); await b(); }; try { await f(); } catch {}',
  ],
  [
    'a catch that ends the run',
    'try { read(); await b(); } catch { process.exit(1); }',
    'try { read(); await b(); } catch { process.exitCode = 1; }',
  ],
  [
    'one that throws again',
    'try { read(); await b(); } catch (e) { throw e; }',
    'try { try { read(); await b(); } catch (e) { throw e; } } catch {}',
  ],
  [
    'one that makes up for it',
    'try { read(); await max(1); } catch { await max(0); }',
    'try { read(); await max(1); read(); } catch { await max(0); }',
  ],
  [
    'a function that never returns',
    'const die = () => process.exit(1); try { read(); await b(); } catch { die(); }',
    'const spin = async () => { for (;;) await rank.yield(); }; spin(); if (id) await b();',
  ],
  [
    "a promise's catch",
    'await (async () => { read(); await b(); })().catch((e) => { throw e; });',
    'await (async () => { read(); await b(); })().catch(() => {});',
  ],
  [
    'a promise from before',
    'const p = fs.promises.readFile("f"); try { await b(); await p; } catch {}',
    'const p = fs.promises.readFile("f"); try { await p; await b(); } catch {}',
  ],
  [
    "a handler's throw",
    'try { rank.handler(codec.none, () => read()); await b(); } catch { console.log(1); }',
    'try { await rank.forEach(1, () => read()); await b(); } catch { console.log(1); }',
  ],
  [
    'files',
    'try { await writeLines(rank, "f", []); await b(); } catch {}',
    'try { await readLines(rank, "f", () => {}); await b(); } catch {}',
  ],
  ['a construction', 'if (id) new Counter(rank);', 'if (id) new Snapshot(rank);'],
  [
    'one with a name',
    'if (id) rank.handler(codec.u32, () => {}, { name: "x" });',
    'if (id) table.handler(codec.u32, () => {});',
  ],
  [
    'one in each branch',
    'id ? rank.handler(codec.u32, () => {}) : rank.handler(codec.u32, () => {});',
    'if (id) { new Snapshot(rank); rank.handler(codec.u32, () => {}); } else { rank.handler(codec.u32, () => {}); new Snapshot(rank); }',
  ],
  [
    'a subclass',
    'class P extends DistributedObject { constructor() { super(rank, "P"); } } if (new P().rank.size) await b();',
    'class P extends DistributedObject { constructor() { super(rank, "P"); } } if (id) new P();',
  ],
  [
    'one without a constructor',
    'class P extends DistributedObject {} await new P(rank, "P").barrier();',
    'class P extends DistributedObject {} if (new P(rank, "P").rank.id) await b();',
  ],
];

const program = (
  body,
  parameters,
) => `import fs from 'node:fs'; import * as path from 'path'; import { createHash } from 'node:crypto';
  import { codec, Counter, DistributedObject, HashTable, Snapshot } from 'multipol';
  import { readLines, writeLines } from 'multipol/io'; import * as steps from './steps.js';
  export default async function main(${parameters}) {
    const { id } = rank, n = Number(args[0]), table = new HashTable(rank, { key: codec.u32, value: codec.u32 });
    const b = () => rank.barrier(), max = (x) => rank.allReduce(x, Math.max), read = () => fs.readFileSync('f');
    ${body}
  }`;
const pairsIn = (extension, parameters) =>
  PAIRS.map(([, ...bodies], i) =>
    bodies.map((body, side) =>
      folder.write(`pair${i}-${side}-${extension}.${extension}`, program(body, parameters)),
    ),
  );
const files = {
  ts: pairsIn('ts', "rank: import('multipol').Rank, args: string[]"),
  js: pairsIn('js', 'rank, args'),
};

const CHAIN = `import { readFileSync } from 'node:fs';
const total = (rank) => rank.allReduce(1, Math.max);
const report = (rank) => total(rank);
async function step(rank) {
  if (rank.id) await report(rank);
  try { readFileSync('f'); await total(rank); } catch {}
}
export default (rank) => step(rank);`;
const chain = folder.write('chain.mjs', CHAIN);
const findingsIn = findingsAmong([...files.ts.flat(), chain]);

for (const [extension, tags, findings] of [
  ['ts', [], findingsIn],
  ['js', ['slow'], findingsAmong(files.js.flat())],
])
  describe(`in a .${extension} file`, { tags }, () => {
    test.each(PAIRS.map(([name], i) => [name, i]))('%s', async (_, i) =>
      expect(await verdictsOf(files[extension][i], findings)).toEqual([true, false]),
    );
  });

test('each fault that a helper has a part in is a finding, with the calls that lead to it', async () => {
  const findings = await findingsIn(chain);
  expect(
    findings.map(({ line, cause, calls }) => [line, cause, calls.map((call) => `${call.line} ${call.text}`)]),
  ).toEqual([
    [2, 'value', ['3 total(rank)', '5 report(rank)', '8 step(rank)']],
    [2, 'exception', ['6 total(rank)', '8 step(rank)']],
  ]);
});

test('the command shows them', { tags: ['slow'] }, async () => {
  const { stdout } = await multipol('check', chain);
  expect(stdout.replaceAll(relative('', chain), 'F').split('\n').slice(4, 7)).toEqual([
    "F:2:25: allReduce() depends on whether `readFileSync('f')` (F:6:9) throws, which may differ between ranks",
    '    called from `total(rank)` (F:6:34)',
    '    called from `step(rank)` (F:8:26)',
  ]);
});
