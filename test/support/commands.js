import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const MULTIPOL = join(root, 'dist/apps/multipol.js');
export const MPROF = join(root, 'dist/profiler/mprof.js');

/** Runs a command to its end, and gives `{ code, stdout, stderr }`. */
export function run(command, args, options = {}) {
  return new Promise((resolve) => {
    execFile(command, args, { maxBuffer: 2 ** 28, ...options }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

export const multipol = (...args) => run(process.execPath, [MULTIPOL, ...args.map(String)]);

/** The one object that a successful command prints with `--json`. */
export async function json(...args) {
  const { code, stdout, stderr } = await multipol(...args, '--json');
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The one line with which a command refuses its input. */
export async function refusal(...args) {
  const { code, stdout, stderr } = await multipol(...args);
  expect({ code, stdout }).toEqual({ code: 1, stdout: '' });
  expect(stderr.trimEnd().split('\n')).toHaveLength(1);
  return stderr;
}

/** A folder that lasts as long as the test file. `write` gives the path of the file that it makes. */
export function scratchFolder(parent = tmpdir()) {
  const path = mkdtempSync(join(parent, 'multipol-test-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  const write = (name, contents) => {
    writeFileSync(join(path, name), contents);
    return join(path, name);
  };
  return { path, write };
}
