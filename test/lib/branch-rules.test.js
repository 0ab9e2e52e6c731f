// What each mode of `checkBranches` rejects. Compiling takes a second or two, so the cases share one program and an argument picks one.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MODES, outcome, projects } from '../support/branches.js';

const { project } = projects();

/** After Kamil and Yelick, "Enforcing Textual Alignment of Collectives Using Dynamic Checks", by their sections. Each case names the first mode that rejects it. */
const PAPER = [
  ['2.1: even ranks alone', 'check', 'if (id % 2 === 0) await rank.barrier();'],
  [
    '2.1: a barrier in each branch',
    'check',
    'if (id % 2 === 0) await rank.barrier(); else await rank.barrier();',
  ],
  ['2.1: a barrier behind a function', 'check', 'if (id % 2 === 0) await meet(); else await meet();'],
  [
    '3.4: a variable that some have set',
    'check',
    'let x = 0; if (id < 2) x = 1; if (x === 0) await rank.barrier();',
  ],
  [
    '4.1: a barrier that none can reach',
    'strict',
    'if (id % 2 === 0) if (id % 2 === 1) await rank.barrier();',
  ],
  ['4.1: the rounds of a loop', 'weak', 'for (let i = 0; i <= id; i++) if (i === 0) await rank.barrier();'],
  ['4.1: the target of a method', 'strict', 'await [new Base(), new Derived()][id % 2].step();'],
  ['4.1: the root of a broadcast', 'check', 'await rank.broadcast(1, id % 2);'],
  ['4.2: figure 1', 'strict', 'if (id === 0) await fake(); else await fake(); await rank.barrier();'],
  ['4.2: under a rare condition', 'none', 'if (rank.size > 100) if (id === 0) await rank.barrier();'],
  ['4.2: over a rare condition', 'strict', 'if (id === 0) if (rank.size > 100) await rank.barrier();'],
];
const OTHERS = [
  ['for', 'weak', 'for (let i = 0; i < 3; i++) if (i === id) await rank.barrier();'],
  ['for of, through a call', 'weak', 'for (const i of [0, 1, 2]) { if (i !== id) continue; await meet(); }'],
  ['do', 'weak', 'let i = 0; do i === id && (await meet()); while (++i < 3)'],
  ["a loop's condition", 'weak', 'let i = 0; while (i++ === id ? !(await meet()) : i < 4);'],
  [
    'an outer loop',
    'weak',
    'a: for (const i of [0, 1, 2]) for (;;) { if (i === id) await meet(); continue a; }',
  ],
  [
    "the rank's forEach",
    'weak',
    'await rank.forEach(3, async (i) => { if (i === id) await rank.barrier(); });',
  ],
  ['map', 'weak', 'await Promise.all([0, 1, 2].map((i) => (i === id ? rank.barrier() : undefined)));'],
  ['a thread', 'weak', 'for (let i = 0; i < 3; i++) if (i === id) await rank.spawn(() => rank.barrier());'],
  [
    'a call that is awaited later',
    'weak',
    'for (let i = 0; i < 3; i++) if (i === id) await Promise.all([late()]);',
  ],
  [
    'recursion',
    'weak',
    'const down = async (k) => { await rank.yield(); return k ? down(k - 1) : meet(); }; await down(id);',
  ],
  [
    'callers that have returned',
    'weak',
    'const pass = () => late(); await (id ? (() => pass())() : (() => pass())());',
  ],
  [
    'a generator',
    'weak',
    'async function* g() { for (let i = 0; i < 3; i++) if (i === id) yield meet(); } for await (const _ of g());',
  ],
  [
    'a collective of several steps',
    'weak',
    'for (let i = 0; i < 3; i++) if (i === id) await sort(rank, [i], codec.u32, (a, b) => a - b);',
  ],
  ['a switch', 'strict', 'switch (id) { case 0: await fake(); break; default: await fake(); }'],
  ['a catch', 'strict', 'try { if (id) throw 1; } catch { await fake(); }'],
  ['an early return', 'strict', 'if (id) return; await fake();'],
  ['rounds without a collective', 'strict', 'await rank.forEach(id, () => fake());'],
  [
    'a branch in a function that has returned',
    'strict',
    'const f = () => { if (id) return fake(); }; await f(); await meet();',
  ],
  [
    'branches and loops that lead nowhere',
    'none',
    'for (let i = 0; i < id; i++) if (i) await rank.yield(); await meet();',
  ],
  ['labels that share a case', 'none', 'switch (id) { case 0: case 1: default: await meet(); }'],
  [
    'a loop over a result',
    'none',
    'for (const other of await rank.allGather(id)) if (other === id) break; await meet();',
  ],
  ['a caught error', 'none', 'try { await meet(); if (id) throw 1; } catch {} await meet();'],
  [
    'a function that is also used for local work',
    'none',
    'const times = async (n, f) => { for (let i = 0; i < n; i++) await f(); }; await times(id, () => {}); await times(2, meet);',
  ],
  [
    'functions that interleave differently',
    'none',
    'await Promise.all([stir(0), stir(1), stir(2)]); await meet();',
  ],
  [
    'threads that do',
    'none',
    'await Promise.all([0, 1, 2].map((k) => rank.spawn(() => stir(k)))); await meet();',
  ],
  [
    'a caller that goes on meanwhile',
    'none',
    'const begun = stir(0); for (let i = 0; i < 4; i++) { await sleep(2 * id); await meet(); } await begun; await meet();',
  ],
  [
    'a finally that overtakes a return',
    'none',
    'const f = async () => { try { return stir(0); } finally { await stir(1); } }; await f(); await meet();',
  ],
  [
    'a handler that runs in between',
    'none',
    'const h = rank.handler(codec.u32, () => fake(), { scheduler: "preemptive" }); for (let i = 0; i < 3; i++) { h.send(0, i); await rank.sync(); }',
  ],
];
const CASES = [...PAPER, ...OTHERS];

describe.each(['main.ts', 'main.js'])('in %s', (name) => {
  const file = project()({
    [name]: `import { setTimeout as sleep } from 'node:timers/promises';
      import { codec, DistributedObject, sort } from 'multipol';
      export default async function main(rank${name.endsWith('ts') ? ": import('multipol').Rank" : ''}, [index]) {
        const { id } = rank;
        const meet = () => rank.barrier();
        const late = async () => { await sleep(1); await rank.barrier(); };
        const fake = async () => { if (rank.size > 100) await rank.barrier(); };
        class Base { step() { return fake(); } }
        class Derived extends Base { step() { return fake(); } }
        const objects = [0, 1, 2].map(() => new DistributedObject(rank, 'Part'));
        const stir = async (k) => {
          for (let i = 0; i < 4; i++) { if ((id + k + i) % 3) await sleep(((id + k) % 3) * 2); await objects[k].barrier(); }
        };
        switch (index) { ${CASES.map(([, , body], i) => `case '${i}': { ${body}\n break; }`).join('\n')} }
      }`,
  });
  const judge = async (first, i) => {
    const verdicts = [];
    for (const options of Object.values(MODES))
      verdicts.push(await outcome(file, { ...options, args: [String(i)] }));
    const passing = [...Object.keys(MODES), 'none'].indexOf(first);
    const rejected = expect.stringMatching(/^AlignmentError/);
    expect(verdicts).toEqual([0, 1, 2].map((mode) => (mode < passing ? 'passes' : rejected)));
  };
  for (const [i, [title, first]] of CASES.entries()) {
    const isQuick = name === 'main.ts' && title === '4.2: figure 1';
    test(`${title}: first rejected by ${first}`, { tags: isQuick ? [] : ['slow'] }, () => judge(first, i));
  }
});

/** Statements as data. A `test` is JavaScript of the rank's `id` and the innermost loop's `i`. */
const { statements } = fc.letrec((tie) => {
  const condition = fc.constantFrom('i === id', 'i === 1 - id', 'id > 0', 'i > 0', 'id > 9', 'id < 9');
  const nested = (kind, test) => fc.record({ kind: fc.constant(kind), test, body: tie('statements') });
  return {
    statements: fc.array(tie('statement'), { minLength: 1, maxLength: 2 }),
    statement: fc.oneof(
      { maxDepth: 3, depthIdentifier: 'nesting' },
      fc.constantFrom({ kind: 'barrier' }, { kind: 'barrier' }, { kind: 'work' }),
      nested('if', condition),
      nested('if', condition),
      nested('for', fc.constantFrom('2', '2', '2 + id')),
      nested('call', fc.constant('1')),
    ),
  };
});

function textOf({ kind, test, body = [] }) {
  const inner = body.map(textOf).join(' ');
  return {
    barrier: 'await rank.barrier();',
    work: 'if (id) await rank.yield();',
    if: `if (${test}) { ${inner} }`,
    for: `for (let i = 0; i < ${test}; i++) { ${inner} }`,
    call: `await (async () => { ${inner} })();`,
  }[kind];
}

/** A rank's whole history as the paper defines it: the weak mode takes back a statement that has executed no collective. */
function historyOf(body, mode, id, i = 0, path = '') {
  return body.flatMap((statement, index) => {
    const { kind, test } = statement;
    const place = `${path}/${index}`;
    if (!textOf(statement).includes('barrier')) return [];
    if (kind === 'barrier') return [`barrier ${place}`];
    const times = Number(new Function('id', 'i', `return ${test}`)(id, i));
    const entries = Array.from({ length: times }, (_, round) => [
      place,
      ...historyOf(statement.body, mode, id, kind === 'for' ? round : i, place),
    ]).flat();
    return mode === 'strict' || entries.some((entry) => entry.startsWith('barrier')) ? entries : [];
  });
}

test("generated programs get the verdicts of the paper's rules", { tags: ['slow'] }, async () => {
  const bodies = fc.sample(statements, 60);
  const cases = bodies.map((body, i) => `case '${i}': ${body.map(textOf).join(' ')} break;`);
  const file = project()({
    'main.js': `export default async (rank, [index]) => { const { id } = rank, i = 0; switch (index) { ${cases.join('\n')} } };`,
  });
  const seen = new Set();
  for (const [i, body] of bodies.entries()) {
    const expected = ['weak', 'strict'].map(
      (mode) => `${historyOf(body, mode, 0)}` === `${historyOf(body, mode, 1)}`,
    );
    const verdicts = [];
    for (const mode of [MODES.weak, MODES.strict])
      verdicts.push((await outcome(file, { ...mode, ranks: 2, args: [String(i)] })).replace(/:[^]*/, ''));
    expect(verdicts, cases[i]).toEqual(expected.map((passes) => (passes ? 'passes' : 'AlignmentError')));
    seen.add(String(expected));
  }
  expect([...seen].sort()).toEqual(['false,false', 'true,false', 'true,true']);
});
