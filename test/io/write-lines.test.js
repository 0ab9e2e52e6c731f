import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { writeLines } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/commands.js';
import { forAll, range, rejection, schedules } from '../support/schedules.js';

const { write, path: folder } = scratchFolder();

test('the file has all ranks’ lines, in rank order', () =>
  forAll(
    schedules(5),
    fc.array(fc.array(fc.string({ unit: 'grapheme' })), { minLength: 5, maxLength: 5 }),
    async (options, parts) => {
      const path = join(folder, 'lines');
      await simulate((rank) => writeLines(rank, path, parts[rank.id]), options);
      expect(readFileSync(path, 'utf8')).toBe(
        parts
          .slice(0, options.ranks)
          .flat()
          .map((line) => `${line}\n`)
          .join(''),
      );
    },
  ));

test('also when they do not all stay in memory', async () => {
  const path = join(folder, 'large');
  const lines = (id) => range(id * 400).map((i) => `${i}`.padEnd(100_000));
  await simulate((rank) => writeLines(rank, path, lines(rank.id)));
  expect(readFileSync(path, 'utf8') === `${lines(1).join('\n')}\n`).toBe(true);
});

test.each([0, 2])('if rank %i fails, all reject, and the earlier file is all there is', async (culprit) => {
  const own = join(folder, `failing ${culprit}`);
  mkdirSync(own);
  const path = write(`failing ${culprit}/out`, 'earlier');
  const main = async (rank) =>
    (await rejection(writeLines(rank, path, ['x'.repeat(99_999), rank.id === culprit ? 5 : '']))).message;
  expect(await simulate(main, { ranks: 3 })).toEqual(
    Array(3).fill(expect.stringContaining('A line must be a string or a Uint8Array, not 5')),
  );
  expect([readdirSync(own), readFileSync(path, 'utf8')]).toEqual([['out'], 'earlier']);
});

test('a link and the permissions stay', async () => {
  const [path, link] = [write('private', ''), join(folder, 'link')];
  chmodSync(path, 0o640);
  symlinkSync(path, link);
  await simulate((rank) => writeLines(rank, link, [`${rank.id}`]));
  expect([lstatSync(link).isSymbolicLink(), statSync(path).mode & 0o777, readFileSync(path, 'utf8')]).toEqual(
    [true, 0o640, '0\n1\n'],
  );
});

test.skipIf(process.getuid?.() !== 0)('so do the owner and the group', async () => {
  const path = write('owned', '');
  chownSync(path, 1234, 4321);
  await simulate((rank) => writeLines(rank, path, ['x']));
  expect(statSync(path)).toMatchObject({ uid: 1234, gid: 4321, size: 4 });
});

test('a path through links and .. replaces the file that the system means, and no other', () =>
  forAll(
    fc.array(fc.constantFrom('..', '..', '.', 'a', 'b', 'deep', 'deep', 'missing'), { maxLength: 3 }),
    fc.constantFrom('out', 'new', 'link', 'dangling'),
    async (steps, name) => {
      const [ours, systems] = range(2).map(() => mkdtempSync(join(folder, 'tree-')));
      const folders = ['', 'a', 'a/a', 'a/a/a', 'a/a/a/a', 'a/a/a/b'];
      for (const top of [ours, systems])
        for (const one of folders) {
          mkdirSync(join(top, one), { recursive: true });
          writeFileSync(join(top, one, 'out'), 'old');
          symlinkSync(join(top, 'a/a/a/b'), join(top, one, 'deep'));
          symlinkSync('deep/../out', join(top, one, 'link'));
          symlinkSync('deep/../made', join(top, one, 'dangling'));
        }
      const pathIn = (top) => [top, 'a/a/a', ...steps, name].join('/');
      const contents = (top) =>
        folders
          .flatMap((one) => ['out', 'new', 'made'].map((file) => join(top, one, file)))
          .map((path) => existsSync(path) && readFileSync(path, 'utf8'));
      await Promise.allSettled([
        simulate((rank) => writeLines(rank, pathIn(ours), ['x'])),
        writeFile(pathIn(systems), 'x\nx\n'),
      ]);
      expect(contents(ours)).toEqual(contents(systems));
    },
  ));

test.each([
  [join(folder, 'no/such'), 'there is no such folder'],
  ['/dev/full', 'the disk is full'],
])('%s is refused by name', async (path, cause) =>
  expect((await rejection(simulate((rank) => writeLines(rank, path, ['x'])))).message).toContain(
    `${path}: cannot be written: ${cause}`,
  ),
);

test('a disk that fills with another rank’s lines rejects the call on all ranks, and the run goes on', () =>
  forAll(schedules(4), async (options) => {
    const main = async (rank) => {
      const error = await rejection(writeLines(rank, '/dev/full', rank.id === rank.size - 1 ? ['x'] : []));
      await rank.sync();
      return error.message;
    };
    expect(await simulate(main, options)).toEqual(
      Array(options.ranks).fill('/dev/full: cannot be written: the disk is full'),
    );
  }));
