// Has the checker add the calls of `checkBranches` to a program's sources.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { BRANCHES } from '../collectives/branches.js';
import { packageFile } from '../installation/package-file.js';
import type { SourceModule } from './survey.js';
import { relocationOf } from './translate.js';

interface Instrumented {
  /** The instrumented text of each module. */
  readonly texts: string[];
  readonly sites: string[];
  /** The files from which the checker has learnt what a collective is. */
  readonly declarations: string[];
}

/**
 * The checker runs as a tool, in a thread of its own. So the library imports nothing of it, a host's event loop goes on
 * meanwhile, and TypeScript's memory is free again before the ranks start.
 */
export async function instrument(
  modules: SourceModule[],
): Promise<{ modules: SourceModule[]; sites: string[]; consulted: string[] }> {
  const folder = packageFile('dist/tools/checker');
  const worker = new Worker(join(folder, 'instrument-worker.js'), {
    workerData: {
      modules: modules.map((module) => ({ ...module, relocation: relocationOf(module, modules) })),
      global: BRANCHES,
    },
    execArgv: [],
    resourceLimits: { stackSizeMb: 16 },
  });
  const [{ texts, sites, declarations }] = (await once(worker, 'message')) as [Instrumented];
  await worker.terminate();
  const checker = readdirSync(folder).filter((name) => name.endsWith('.js'));
  return {
    modules: modules.map((module, i) => ({ ...module, text: texts[i] })),
    sites,
    consulted: [...declarations, ...checker.map((name) => join(folder, name))],
  };
}
