/** @module-tag slow */
import { expect, test } from 'vitest';
import { multipol, scratchFolder } from '../support/commands.js';

const { write } = scratchFolder();

test.each([
  ['top.cir', 'title', 'top.cir: a program is a TypeScript or JavaScript module'],
  ['empty', '', 'empty must have a default export'],
  ['empty.ts', '', 'empty.ts must have a default export'],
  ['syntax.ts', 'export default (=>', 'syntax.ts:1:16'],
  ['syntax.mjs', 'export default (=>', "SyntaxError: Unexpected token '=>'"],
  ['import.mjs', 'import "./nowhere.js"', 'nowhere.js'],
  ['import.mts', 'import "nowhere"', "'nowhere'"],
  ['import.cts', 'import "nowhere"', "'nowhere'"],
  ['name.mjs', 'import { nothing } from "node:fs"', 'name.mjs:1'],
])('%s cannot be loaded, which is said without frames', async (name, text, message) => {
  const { code, stderr } = await multipol('run', write(name, text), '-n', 2);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test.each([
  ['top.mjs', 'JSON.parse("{")'],
  ['top.ts', 'throw new Error("no")'],
  ['main.mjs', 'import fs from "node:fs"; export default () => fs.readFileSync("nowhere")'],
])('what the code of %s throws keeps its frames', async (name, text) => {
  expect((await multipol('run', write(name, text), '-n', 1)).stderr).toMatch(
    new RegExp(`RankError[^]*\\n +at .*${name}:1`),
  );
});
