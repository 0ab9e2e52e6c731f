// A rank behaves like a Node program.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MULTIPOL, run, scratchFolder } from '../support/commands.js';

const { write, path } = scratchFolder();
let programs = 0;
const program = (body) => write(`${programs++}.mjs`, `export default async (rank) => { ${body} }`);
const command = (body) => `'${process.execPath}' '${MULTIPOL}' run '${program(body)}' -n 2`;
const shell = (line, env) => run('bash', ['-o', 'pipefail', '-c', line], { env: { ...process.env, ...env } });

const ECHO = `let text = ''; for await (const chunk of process.stdin) text += chunk; console.log(rank.id + text.trim());`;

test.each([
  ['a pipe', (line) => `(echo a; sleep 1; echo b) | ${line}`],
  ['a file', (line) => `${line} < '${write('input.txt', 'a\nb\n')}'`],
])('rank 0 reads stdin from %s, and the others find it empty', { tags: ['slow'] }, async (_, feed) => {
  const { code, stdout } = await shell(
    feed(
      command(`if (rank.id === 1) await rank.barrier(); ${ECHO} if (rank.id === 0) await rank.barrier();`),
    ),
  );
  expect([code, stdout]).toEqual([0, '0a\nb\n1\n']);
});

/** Starts a run whose stdin stays open. */
const start = (body) => spawn(process.execPath, [MULTIPOL, 'run', program(body), '-n', '2']);
const text = async (stream) => (await stream.toArray()).join('');

test('a prompt is shown before the answer is read, and stdin that is left open hides no deadlock', async () => {
  const child = start(`if (rank.id > 0) return;
    process.stdout.write('Name? ');
    const lines = (await import('node:readline')).createInterface({ input: process.stdin });
    await new Promise((resolve) => lines.once('line', resolve));
    lines.close();
    await rank.barrier();`);
  expect(String(await once(child.stdout, 'data'))).toBe('Name? ');
  child.stdin.write('x\n');
  expect(await text(child.stderr)).toContain('DeadlockError');
});

test('a failure ends the command while another rank is in a blocking call', { tags: ['slow'] }, async () => {
  const child = start(`const { existsSync, readFileSync, writeFileSync } = await import('node:fs');
    const sign = ${JSON.stringify(join(path, 'reading'))};
    await rank.barrier();
    if (rank.id === 0) return void (process.stdout.write('reading'), writeFileSync(sign, ''), readFileSync(0));
    while (!existsSync(sign)) await new Promise((resolve) => setTimeout(resolve, 10));
    throw new Error('gave up');`);
  const [[code], stdout, stderr] = await Promise.all([
    once(child, 'exit'),
    text(child.stdout),
    text(child.stderr),
  ]);
  expect([code, stdout]).toEqual([1, 'reading']);
  expect(stderr).toMatch(/^multipol: RankError: rank 1 failed\nError: gave up/);
});

test.each([
  ['process.exitCode = 3 * rank.id', 3, '0:0 1:3'],
  [`process.on('exit', () => rank.id && process.exit(4))`, 4, '0:0 1:0'],
  [`await rank.barrier(); if (rank.id) throw new Error(); await rank.forEach(1e15, () => {})`, 1, '0:1 1:1'],
  ['await rank.barrier(); if (rank.id) process.exit(5)', 1, '0:1 1:5'],
])('exit hooks run once on each rank after %s', { tags: ['slow'] }, async (body, status, hooks) => {
  const { code, stdout } = await shell(
    command(`process.on('exit', (code) => console.log(rank.id + ':' + code)); ${body}`),
  );
  expect([code, stdout.trim().split('\n').sort().join(' ')]).toEqual([status, hooks]);
});

test('a hook that throws fails the run', async () =>
  expect(await shell(command(`process.on('exit', () => { throw new Error('in a hook'); })`))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('in a hook'),
  }));

test(
  'a closed pipe ends the run without a word, unless the program listens for that',
  { tags: ['slow'] },
  async () => {
    expect(await shell(`${command('for (;;) console.log(1)')} | head -1`)).toEqual({
      code: 141,
      stdout: '1\n',
      stderr: '',
    });
    const listening = `let code; process.stdout.on('error', (error) => (code = error.code)); while (!code) console.log(1); console.error(code)`;
    expect(await shell(`${command(listening)} | head -1`)).toEqual({
      code: 0,
      stdout: '1\n',
      stderr: 'EPIPE\nEPIPE\n',
    });
  },
);

test.skipIf(spawnSync('script', ['-V']).status !== 0).each([
  ['', '\x1b[33m77\x1b[39m'],
  ['1', '77'],
])('a terminal is a terminal, with NO_COLOR=%s', { tags: ['slow'] }, async (noColor, columns) => {
  const body = `if (rank.id) return; process.stdout.write('a'); process.stdout.clearLine(0); console.log(process.stdout.columns, process.stdin.isTTY + '')`;
  const env = {
    NO_COLOR: noColor || undefined,
    FORCE_COLOR: undefined,
    CI: undefined,
    TERM: 'xterm-256color',
  };
  const { stdout } = await shell(`script -qec "stty cols 77; ${command(body)}" /dev/null </dev/null`, env);
  expect(stdout).toBe(`a\x1b[2K${columns} true\r\n`);
});

test.each(['mts', 'cts'])(
  'the tsconfig beside a .%s program applies from any folder',
  { tags: ['slow'] },
  async (extension) => {
    mkdirSync(join(path, extension, 'src'), { recursive: true });
    write(`${extension}/tsconfig.json`, '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }');
    write(`${extension}/src/x.${extension}`, 'export const x: number = 7;');
    const file = write(
      `${extension}/src/main.${extension}`,
      `import { x } from '@/x.${extension}'; export default () => console.log(x, process.env.TSX_TSCONFIG_PATH);`,
    );
    expect((await run(process.execPath, [MULTIPOL, 'run', file, '-n', '1'])).stdout).toBe('7 undefined\n');
  },
);
