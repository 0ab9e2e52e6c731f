import { expect, test } from 'vitest';
import { MULTIPOL, multipol, run, scratchFolder } from '../support/commands.js';
import { range } from '../support/schedules.js';

const { write } = scratchFolder();

test(
  'lines arrive whole and in order, however long and however they were written',
  { tags: ['slow'] },
  async () => {
    const file = write(
      'chatter.mjs',
      `export default (rank) => {
      for (let line = 0; line < 40; line++) {
        process.stdout.write(rank.id + ' ' + line + ' ');
        console.log('é'.repeat(line * 3000));
      }
    }`,
    );
    const lines = (await multipol('run', file, '-n', 4)).stdout.split('\n');
    expect(lines).toHaveLength(161);
    for (const id of range(4)) {
      const own = lines.filter((line) => line.startsWith(`${id} `));
      expect(
        own.join() ===
          range(40)
            .map((line) => `${id} ${line} ${'é'.repeat(line * 3000)}`)
            .join(),
      ).toBe(true);
    }
  },
);

test('a barrier orders the output of different ranks', async () => {
  const file = write(
    'turns.mjs',
    `export default async (rank) => {
      for (let turn = 0; turn < 300; turn++) {
        if (turn % rank.size === rank.id) console.log(turn);
        await rank.barrier();
      }
    }`,
  );
  expect((await multipol('run', file, '-n', 3)).stdout).toBe(`${range(300).join('\n')}\n`);
});

test.each(['return', 'throw new Error()', 'process.exit(3)'])(
  'an unfinished line survives "%s"',
  async (ending) => {
    const file = write(
      'last.mjs',
      `export default () => { console.error('a'); process.stdout.write('b'); ${ending}; }`,
    );
    const { stdout, stderr } = await multipol('run', file, '-n', 1);
    expect(stdout).toBe('b');
    expect(stderr).toMatch(/^a\n/);
  },
);

test.each(['console.log(1)', 'process.stdout.write("1")'])(
  '%s to a full disk fails the run',
  { tags: ['slow'] },
  async (statement) => {
    const file = write('full.mjs', `export default () => void ${statement}`);
    const { code, stderr } = await run('sh', [
      '-c',
      '"$@" >/dev/full',
      'sh',
      process.execPath,
      MULTIPOL,
      'run',
      file,
    ]);
    expect([code, stderr]).toEqual([1, 'multipol: stdout: cannot be written: the disk is full\n']);
  },
);

test('launch works from a script given on the command line', async () => {
  const file = write('id.mjs', 'export default (rank, args) => rank.id + args[0]');
  const script = `import { launch } from 'multipol'; console.log(await launch(${JSON.stringify(file)}, { ranks: 2, args: ['!'] }))`;
  expect((await run(process.execPath, ['--input-type=module', '-e', script])).stdout).toBe(
    "[ '0!', '1!' ]\n",
  );
});
