import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { multipol, root, run, scratchFolder } from '../support/commands.js';

const { write } = scratchFolder();

test.each(['multipol', 'multipol/io', 'multipol/testing'])(
  'importing %s loads only the library',
  async (name) => {
    const hooks = write(
      'hooks.mjs',
      `import { writeSync } from 'node:fs';
     export const load = (url, context, next) => (writeSync(1, url + '\\n'), next(url, context));`,
    );
    const script = `require('node:module').register('file://${hooks}'); import('${name}')`;
    const loaded = (await run(process.execPath, ['-e', script], { cwd: root })).stdout.trim().split('\n');
    expect(loaded.length).toBeGreaterThan(2);
    expect(loaded.filter((url) => !/^node:|\/dist\/joined\//.test(url))).toEqual([]);
  },
);

describe('a TypeScript program loads only the structures that it imports', () => {
  // Inside the project, so that 'multipol' resolves.
  mkdirSync(join(root, 'build'), { recursive: true });
  const folder = scratchFolder(join(root, 'build'));
  /** Runs a program, and gives the line that it prints and the files of structures that its rank has loaded. */
  async function loadedBy(name, imports, printed) {
    const source = `${imports}
      import { Session } from 'node:inspector';
      export default function main() {
        const [session, urls] = [new Session(), [] as string[]];
        session.connect();
        session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
        session.post('Debugger.enable');
        session.disconnect();
        const families = urls.flatMap((url) => /shared-(tables|arrays|graphs|events|tasks|files)\\.js$/.exec(url)?.[1] ?? []);
        console.log(JSON.stringify([${printed}, families.sort()]));
      }`;
    const { stdout, stderr } = await multipol('run', folder.write(`${name}.ts`, source), '-n', 1);
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }

  test.each([
    ['none', "import { codec } from 'multipol';", 'codec.u8.name', ['u8', []]],
    [
      'renamed',
      "import {\n  HashSet as Seen,\n  sort,\n  type Rank,\n} from 'multipol';\nimport { readLines } from 'multipol/io';",
      '[Seen.name, sort.name, readLines.name].join()',
      ['HashSet,sort,readLines', ['arrays', 'files', 'tables']],
    ],
    [
      'whole',
      "import * as all from 'multipol';\nimport { Graph } from 'multipol';",
      'all.Graph === Graph',
      [true, ['arrays', 'events', 'graphs', 'tables', 'tasks']],
    ],
  ])('%s', async (name, imports, printed, expected) =>
    expect(await loadedBy(name, imports, printed)).toEqual(expected),
  );

  test('a name that the package lacks is still an error', async () => {
    const source = "import { codec, HashTabel } from 'multipol';\nexport default () => [codec, HashTabel];";
    const { code, stderr } = await multipol('run', folder.write('typo.ts', source), '-n', 1);
    expect([code, stderr]).toEqual([1, expect.stringContaining("export named 'HashTabel'")]);
  });
});
