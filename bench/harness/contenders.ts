import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { LaunchOptions, Rank } from 'multipol';
import type { Sample } from './comparison.js';

export const pathOf = (relative: string, base = import.meta.url): string =>
  fileURLToPath(new URL(relative, base));

/** Runs a command, and gives its stdout. */
export async function output(command: string, args: string[]): Promise<string> {
  return (await promisify(execFile)(command, args, { maxBuffer: 2 ** 30 })).stdout;
}

/**
 * Makes contenders of a module's exports, each `(rank, input) => Sample`. Every run has a process of its own, so that
 * none inherits another's heap or compiled code, and reports that process's peak memory as `megabytes`.
 */
export function programsOf(relative: string, base: string) {
  const module = new URL(relative, base).href;
  return (name: string, options: LaunchOptions, input: unknown = null, launcher: string[] = []) =>
    async (): Promise<Sample> => {
      const request = JSON.stringify({ ...options, args: [module, name, JSON.stringify(input)] });
      const [command, ...args] = [...launcher, process.execPath, pathOf('./isolate.js'), request];
      return JSON.parse(await output(command, args)) as Sample;
    };
}

/** Times `work` on all ranks from a common start. */
export async function timed(rank: Rank, work: () => unknown): Promise<number> {
  await rank.barrier();
  const start = performance.now();
  await work();
  return rank.allReduce((performance.now() - start) / 1000, Math.max);
}

export const sum = (a: number, b: number): number => a + b;

/** A contender that runs a bundled application, and takes a part of its JSON as the answer. */
export function application(
  args: (string | number)[],
  answerOf: (result: Record<string, unknown>) => unknown,
): () => Promise<Sample> {
  return async () => {
    const command = [
      '--import',
      pathOf('./peak-memory.js'),
      pathOf('../../dist/apps/multipol.js'),
      ...args.map(String),
      '--json',
    ];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 30 });
    const result = JSON.parse(stdout) as Sample;
    return { seconds: result.seconds, answer: answerOf(result), megabytes: stderr.trim().split('\n').at(-1) };
  };
}
