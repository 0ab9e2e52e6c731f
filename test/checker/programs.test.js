// Programs such as users write. Running them says which are correct, and the checker must say the same.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { start } from 'multipol';
import { describe, expect, test } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';
import { check, findingsAmong } from './verdicts.js';

const programsIn = (kind) =>
  readdirSync(join(root, 'test/checker/programs', kind)).map((name) => [
    name,
    join(root, 'test/checker/programs', kind, name),
  ]);
const [correct, wrong] = [programsIn('correct'), programsIn('wrong')];

const folder = scratchFolder();
folder.write('words.txt', `a b\nc\nd e\nf\n${'long '.repeat(9)}\n`);
folder.write('part-0.txt', 'only rank 0 has a part\n');
folder.write('sales.csv', `shop,amount\nOslo,5\nRome,25\nBern,7\n${'Lima,12\n'.repeat(9)}`);
folder.write('events.jsonl', '{"user":"a"}\n{"user":"b"}\n{"user":"a"}\n');
folder.write('settings.json', '{"stages":[{"name":"warm","repeat":2}]}');

/** Gives the error of a run on three ranks, or nothing. */
async function failureOf(path) {
  if (!path.includes('-service')) {
    const args = [MULTIPOL, 'run', path, '-n', '3', '--check'];
    const { code, stderr } = await run(process.execPath, args, { cwd: folder.path });
    return code === 0 ? '' : stderr;
  }
  try {
    const service = await start(path, { ranks: 3, check: true });
    for (const kind of ['put', 'count']) await service.call({ kind, words: ['x', 'yz'] });
    await service.close();
    return '';
  } catch (error) {
    return String(error);
  }
}

describe('the checker', { tags: ['slow'] }, () => {
  // docs/checking.md names this limit: an array whose elements have differed stays tainted.
  test('accepts the correct programs but one', async () => {
    const findings = await check(correct.map(([, path]) => path));
    expect(findings.map(({ calls }) => basename(calls.at(-1).file))).toEqual(['reduced-in-place.ts']);
  });

  const findingsIn = findingsAmong(wrong.map(([, path]) => path));
  test.each(wrong)('rejects %s at the line that is marked', async (_, path) => {
    const findings = await findingsIn(path);
    const lines = readFileSync(path, 'utf8').split('\n');
    const places = findings.flatMap((finding) => [finding, ...finding.calls]);
    expect(places.filter(({ file }) => file === relative('', path)).map(({ line }) => line)).toContain(
      lines.findIndex((line) => line.endsWith('// wrong')) + 1,
    );
  });
});

describe('on real ranks', { tags: ['slow'] }, () => {
  test.each(correct)('%s finishes', async (_, path) => expect(await failureOf(path)).toBe(''));
  test.each(wrong)('%s fails', async (_, path) =>
    expect(await failureOf(path)).toMatch(/AlignmentError|DeadlockError/),
  );
});
