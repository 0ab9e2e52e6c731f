// The option `checkBranches`: its messages, and the programs, caches and commands that it must work with.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { launch, start } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { MODES, outcome, projects } from '../support/branches.js';
import { MPROF, MULTIPOL, multipol, run } from '../support/commands.js';
import { hasMpi, LAUNCHERS, mpirun } from '../support/mpi.js';

const { project, cache } = projects();

const ROUNDS = `export default async function main(rank) {
  for (let i = 0; i < rank.size; i++)
    if (i === rank.id) await rank.barrier();
}`;

test('the error shows the round or the branch, and the collective, where they are in the source', async () => {
  const file = project()({ 'rounds.ts': `interface Erased {\r\n}\r\n${ROUNDS}` });
  const errorOf = async (mode) => (await multipol('run', file, '-n', 2, '--check-branches', mode)).stderr;
  const ending = `and then came to\n${[0, 1].map((id) => `  rank ${id}: barrier()\n    at ${file}:5:35\n`).join('')}`;
  const message = (first, second) =>
    `multipol: AlignmentError: ranks went different ways\n  rank 0: ${first}\n  rank 1: ${second}\n${ending}`;
  expect(await errorOf('weak')).toBe(message(...[1, 2].map((n) => `round ${n} of the loop at ${file}:4:3`)));
  expect(await errorOf('strict')).toBe(
    message(...['then', 'else'].map((side) => `the ${side} branch at ${file}:5:5`)),
  );
});

test('where it cannot apply, it is refused', { tags: ['slow'] }, async () => {
  await expect(simulate(() => {}, { checkBranches: 'weak' })).rejects.toThrow(/no option .checkBranches/);
  const write = project();
  const refusal = (files) => outcome(write(files), MODES.weak);
  expect(await outcome(write({ 'a.js': ROUNDS }), { checkBranches: true })).toMatch(
    /'weak' or 'strict', not true/,
  );
  expect(await refusal({ 'b.js': `await import(process.env.PLUGIN);\n${ROUNDS}` })).toMatch(
    /cannot be compiled to check its branches: .*b\.js imports a name that it computes/,
  );
  expect(await refusal({ 'c.ts': 'if (' })).toMatch(/cannot be compiled[^]*c\.ts:1:4/);
  expect(await refusal({ 'd.cjs': 'module.exports = async () => {};' })).toMatch(/it is CommonJS/);
});

describe('programs', { tags: ['slow'] }, () => {
  test('ranks that parted long ago are shown by their latest steps', async () => {
    const file = project()({
      'long.js': `export default async (rank) => {
        for (let i = 0; i < 500 * (rank.id + 1); i++) if (i < 0) await rank.barrier();
      };`,
    });
    expect(await outcome(file, { ...MODES.strict, ranks: 2 })).toMatch(
      /rank 0: its latest steps were[^]*round 500 of the loop[^]*rank 1: [^]*round 1000 of the loop/,
    );
  });

  test.each(['module', 'commonjs'])('a %s does what it does unchecked', async (type) => {
    const file = project(type)({
      'main.ts': `import { DistributedObject, type Rank } from 'multipol'
        import { count } from './count.mjs'
        import { seven } from 'p'
        import data from './data.json' with { type: 'json' }
        class Base { met: Promise<void>; constructor(rank: Rank) { this.met = rank.barrier() } }
        class Part extends Base { field = 1; constructor(public rank: Rank) { super(rank,) } }
        const wrap = (rank: Rank) => ({ sum: rank.allReduce(2, (a, b) => a + b) })
        export default async function main(rank: Rank, args: string[], early = rank.barrier()) {
          const log: unknown[] = [seven, data.n, await early, await wrap(rank).sum]
          const part = new Part(rank)
          await(part).met
          let absent: DistributedObject | undefined
          if (args.length) absent = new DistributedObject(rank, 'Absent')
          log.push(part.field, await absent?.allGather(1).then((all) => all.length), await count(rank, 1, 2,))
          if (!absent) if (args.length) await rank.barrier()
          else log.push('inner else')
          log.push(await rank.spawn(async function named() { await rank.barrier(); return rank.thread?.name }))
          log.push(await Promise.all([1].map(function (this: number) { return rank.broadcast(Number(this)) }, 5)))
          const { late } = await import('./late.js')
          try { await late(rank) } catch (error) { log.push(/late.ts:\\d+:\\d+/.exec((error as Error).stack!)![0]) }
          return log
        }`,
      'late.ts': `export const late = async (rank: any) => { await rank.barrier(); throw new Error(); };`,
      'count.mjs': `export async function count(rank) { await rank.sync(); return arguments.length; }`,
      'data.json': '{ "n": 3 }',
      'node_modules/p/package.json': '{ "main": "index.js" }',
      'node_modules/p/index.js': `exports.seven = require(['.', 'seven.js'].join('/'));`,
      'node_modules/p/seven.js': 'module.exports = 7;',
    });
    const log = [7, 3, undefined, 4, 1, undefined, 3, 'inner else', 'named', [5], 'late.ts:1:72'];
    expect(await launch(file, { ranks: 2, ...MODES.strict })).toEqual([log, log]);
  });

  test('JavaScript that leads to no collective stays as it is written, and knows where it is', async () => {
    const hot = '(x) => { const twice = (y) => 2*y; return twice(x) }';
    const file = project()({
      'main.js': `#!/usr/bin/env node\nimport { hot } from './all.js'; export default async (rank) => { await rank.barrier();
        return [String(hot), (await import('./hot.js')).hot === hot, import.meta.filename]; };`,
      'all.js': `export * from './hot.js';`,
      'hot.js': `export const hot = ${hot};`,
    });
    expect(await launch(file, { ranks: 1, ...MODES.strict })).toEqual([[hot, true, file]]);
  });

  test('the cache keeps both translations, and notices a change to JavaScript or to a declaration', async () => {
    const write = project();
    const file = write({
      'main.ts': `import { step } from './step.js'; export default (rank: any) => step(rank);`,
      'step.js': ROUNDS.replace('default async function main', 'async function step'),
      'node_modules/p/package.json': '{ "type": "module", "main": "index.js" }',
      'node_modules/p/index.js': 'export const settle = (rank) => rank.barrier();',
      'node_modules/p/index.d.ts': 'export function settle(rank: unknown): Promise<void>;',
    });
    const cached = () => readdirSync(join(cache, 'programs'));
    const verdicts = async () => [await outcome(file, MODES.weak), await outcome(file, MODES.check)];
    const caught = [expect.stringContaining('different ways'), 'passes'];
    expect(await verdicts()).toEqual(caught);
    const before = cached();
    expect(await verdicts()).toEqual(caught);
    expect(await outcome(file, MODES.strict)).toMatch('the else branch');
    expect(cached()).toEqual(before);

    const viaPackage = ROUNDS.replace('default async function main', 'async function step').replace(
      'rank.barrier()',
      'settle(rank)',
    );
    write({ 'step.js': `import { settle } from 'p';\n${viaPackage}` });
    expect(await verdicts()).toEqual(['passes', 'passes']);
    write({
      'node_modules/p/index.d.ts': '/** Collective. */ export function settle(rank: unknown): Promise<void>;',
    });
    expect(await verdicts()).toEqual(caught);
  });

  test('a service is checked in each call', async () => {
    const file = project()({
      'kernel.js': `import { serve } from 'multipol';
        export default (rank) => serve(rank, async (step) => {
          for (let i = 0; i < 2; i++) if (i === step * rank.id) await rank.barrier();
        });`,
    });
    const service = await start(file, { ranks: 2, ...MODES.strict });
    await service.call(0);
    await expect(service.call(1)).rejects.toThrow(/the then branch at .*kernel\.js:3:39/);
  });

  test('the profiler takes the flag', async () => {
    const args = [MPROF, 'run', project()({ 'main.js': ROUNDS }), '-n', '2', '--check-branches', 'weak'];
    expect(await run(process.execPath, args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('rank 1: round 2 of the loop'),
    });
  });

  test('TypeScript is loaded only to compile for this option', async () => {
    const write = project();
    const spy = write({
      'spy.cjs': `process.on('worker', (w) => w.once('message', (m) => m?.sites && console.log('compiled')));
      process.on('exit', () => Object.keys(require.cache).some((name) => /node_modules.typescript./.test(name)) && console.log('loaded'));`,
    });
    const file = write({ 'main.js': 'export default (rank) => rank.barrier();' });
    const prints = async (...flags) =>
      (await run(process.execPath, ['-r', spy, MULTIPOL, 'run', file, '-n', '1', ...flags])).stdout;
    expect(await prints('--check')).toBe('');
    expect(await prints('--check-branches', 'weak')).toBe('compiled\n');
    expect(await prints('--check-branches', 'weak')).toBe('');
  });

  test.each(Object.keys(LAUNCHERS).filter(hasMpi))(
    'under %s, with the program in two folders',
    async (name) => {
      const files = [0, 1].map(() =>
        project()({ 'main.js': ROUNDS.replace('i === rank.id', 'i === rank.id * process.env.APART') }),
      );
      const host = project()({
        'host.js': `import { launch, placement } from 'multipol';
        await launch(${JSON.stringify(files)}[Number(placement().isFirstProcess)], { checkBranches: 'weak' })
          .catch((error) => { console.error(error.message); process.exitCode = 1; });`,
      });
      expect(await mpirun(name, 2, [host], { APART: '0' })).toMatchObject({ code: 0 });
      expect((await mpirun(name, 2, [host], { APART: '1' })).stderr).toMatch(
        /rank 1: round 2 of the loop at .*main\.js:2:3/,
      );
    },
  );
});
