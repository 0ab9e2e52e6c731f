// Contenders that are timed from outside, start-up and all.
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import type { Sample } from './comparison.js';
import { pathOf } from './contenders.js';

export const MULTIPOL = pathOf('../../dist/apps/multipol.js');

export const buildFile = (name: string): string => pathOf(`../../build/${name}`);

/** In MiB, on Linux. A flag that preloads a script would slow every worker's start. */
function peakOf(pid: number | undefined): number {
  try {
    return Number(/^VmHWM:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) / 1024;
  } catch {
    return 0;
  }
}

/** Runs a command, by default Node, and takes what it prints as its answer. Its peak memory is read every 20 ms. */
export function wholeProcess(args: string[], command = process.execPath): () => Promise<Sample> {
  return async () => {
    const start = performance.now();
    const running = promisify(execFile)(command, args, { maxBuffer: 2 ** 30 });
    let megabytes = 0;
    const timer = setInterval(() => (megabytes = Math.max(megabytes, peakOf(running.child.pid))), 20);
    const { stdout } = await running.finally(() => clearInterval(timer));
    return { seconds: (performance.now() - start) / 1000, answer: stdout, megabytes };
  };
}

export const OUTPUT = buildFile('output');

/** Takes what a contender writes to `OUTPUT` as its answer. */
export const withOutput =
  (contender: () => Promise<Sample>, tidy = (text: string): string => text) =>
  async (): Promise<Sample> => ({ ...(await contender()), answer: tidy(readFileSync(OUTPUT, 'utf8')) });

/** Compiles a script into one file. A baseline may take kernels from a program that imports multipol, and must not load that. */
export function compile(source: string, target: string): void {
  const { outputFiles } = buildSync({
    entryPoints: [source],
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['multipol'],
    write: false,
  });
  const [{ text }] = outputFiles;
  writeFileSync(target, text.replace(/^import .* from "multipol.*$/gm, ''));
}
