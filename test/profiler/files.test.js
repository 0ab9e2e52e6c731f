/** @module-tag slow */
import { lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readDatabase } from '../../dist/profiler/database.js';
import { readModel } from '../../dist/profiler/model.js';
import { MPROF, root, run, scratchFolder } from '../support/commands.js';

const folder = scratchFolder();
const path = (name) => join(folder.path, name);
const stored = (name) => readFileSync(join(root, 'test/stored', name));
/** With a model, so that nothing is calibrated. */
const mprof = (line) =>
  run(process.execPath, [MPROF, ...line.replace(/^run /, 'run --model model.json -n 1 ').split(' ')], {
    cwd: folder.path,
    env: { ...process.env, MULTIPOL_CACHE: path('cache') },
  });

for (const [name, contents] of Object.entries({
  'model.json': stored('model-1.json'),
  'other-model.json': stored('model-1.json'),
  'runs.jsonl': stored('runs-1.jsonl'),
  'other-runs.jsonl': stored('runs-1.jsonl'),
  'package.json': '{\n  "name": "mine"\n}\n',
  'index.html': '<!doctype html>\n<title>Mine</title>\n',
  'picture.png': Buffer.from([137, 80, 78, 71, 0, 0, 1]),
  'empty.txt': '',
  blank: '',
  'main.mjs': 'export { default } from "./part.mjs";',
  'part.mjs': 'export default () => {};',
  'top.cir': 'title\n.include parts.inc\n.tran 1n 2n\n',
  'parts.inc': 'v1 a 0 1\nr1 a b 1k\nc1 b 0 1p\n',
}))
  folder.write(name, contents);
mkdirSync(path('sub'));

const allFiles = () =>
  readdirSync(folder.path, { withFileTypes: true }).map((entry) => [
    entry.name,
    entry.isFile() && readFileSync(path(entry.name), 'latin1'),
  ]);

test.each([
  ['run pipe --save other-model.json', 'this is a cost model, not a profile database'],
  ['run pipe --save package.json', 'this is not a profile database'],
  ['calibrate package.json', 'this is not a profile database'],
  ['run bfs --random 9 --output runs.jsonl --save runs.jsonl', 'that file already'],
  ['run cswec top.cir --csv new --html new', 'that file already'],
  ['run cswec top.cir --csv model.json', 'that file already'],
  ['run cswec top.cir --html parts.inc', 'this is not a report page, so it is not replaced'],
  ['run main.mjs empty.txt --html empty.txt', 'that file already'],
  ['run main.mjs --trace new -- --log=new', 'that file already'],
  ['run main.mjs --trace part.mjs', 'this is not a trace'],
  ['run pipe --html runs.jsonl', 'this is a profile database, not a report page'],
  ['run pipe --html index.html', 'this is not a report page'],
  ['run pipe --html picture.png', 'this is not a report page'],
  ['report runs.jsonl 1 --html other-runs.jsonl', 'this is a profile database, not a report page'],
  ['fit runs.jsonl -o other-runs.jsonl', 'this is a profile database, not a cost model'],
  ['fit runs.jsonl -o sub', 'it is a folder'],
  ['run pipe --html sub', 'it is a folder'],
  ['run pipe --save -', 'stdout is taken by the report'],
  ['run bfs --random 9 --output /dev/stdout', 'stdout is taken by the report'],
  ['run top.cir', 'top.cir: a program is a TypeScript or JavaScript module'],
  ['run blank', 'blank must have a default export'],
  ['fit --import runs.jsonl', 'before --import'],
  ['report model.json', 'model.json: this is a cost model, not a profile database'],
  ['fit package.json', 'package.json: this is not a profile database'],
  ['report runs.jsonl 1 --model other-runs.jsonl', 'this is not a cost model: it is a profile database'],
])('mprof %s is refused in one line, and no file changes', async (line, message) => {
  const before = allFiles();
  const { code, stdout, stderr } = await mprof(line);
  expect([code, stdout, stderr.trimEnd().split('\n')]).toEqual([1, '', [expect.stringContaining(message)]]);
  expect(allFiles()).toEqual(before);
});

test('an output replaces an empty file, and one of its own kind', async () => {
  folder.write('page', '');
  for (const items of [1, 2]) {
    expect(await mprof(`run pipe --items ${items} --html page --trace trace`)).toMatchObject({ code: 0 });
    for (const name of ['page', 'trace'])
      expect(readFileSync(path(name), 'utf8')).toContain(`pipe --items ${items}`);
  }
});

test('a run is added after a first write that was cut short', async () => {
  const database = folder.write('cut.jsonl', '\n{');
  for (const items of [1, 2]) await mprof(`run pipe --items ${items} --save cut.jsonl`);
  expect(readDatabase(database, () => {})).toHaveLength(2);
});

test('a model is written through a link, which stays', async () => {
  const target = folder.write(
    'sub/model.json',
    JSON.stringify({ ...readModel(path('model.json')), fitted: [] }),
  );
  symlinkSync(target, path('link.json'));
  expect(await mprof('fit runs.jsonl -o link.json')).toMatchObject({ code: 0 });
  expect(lstatSync(path('link.json')).isSymbolicLink()).toBe(true);
  expect(readModel(target).fitted).not.toEqual([]);
  expect(readdirSync(path('sub'))).toEqual(['model.json']);
});

test('fit asks for its databases', async () =>
  expect((await mprof('fit')).stderr).toBe('mprof: name the databases to fit\n'));

test('a fit makes no cost negative, even if an imported one is far too high', async () => {
  const { costs, ...rest } = readModel(path('model.json'));
  const { 'Histogram.sample': sample, ...others } = costs;
  const dear = { ...others, 'Histogram.bin': { seconds: 1e4 * sample.seconds, margin: null } };
  folder.write('dear.json', JSON.stringify({ ...rest, costs: dear }));
  const fitted = JSON.parse((await mprof('fit runs.jsonl --import dear.json --json')).stdout);
  expect([fitted.costs['Histogram.sample'].seconds, fitted.negative]).toEqual([0, []]);
});

test('a run is labelled with the options as they were typed', async () => {
  folder.write('edges.txt', 'a b\n');
  for (const typed of ['sssp edges.txt --no-weight --no-header', 'eigenvalue --random 9 --indices 1-3'])
    expect(JSON.parse((await mprof(`run ${typed} --json`)).stdout).label).toBe(typed);
});
