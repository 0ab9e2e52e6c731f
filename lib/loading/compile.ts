// The steps from a program's sources to its entry in the cache. This file is loaded only when the cache has no entry.
import type { CompiledCache } from './compiled-cache.js';
import { stampOf } from './fingerprint.js';
import { instrument } from './instrument.js';
import { survey } from './survey.js';
import { translate } from './translate.js';

/** Gives the URL of the translation, or `undefined` if the program needs loader hooks. */
export async function compile(cache: CompiledCache): Promise<string | undefined> {
  const { modules, obstacle, fingerprint } = await survey(cache.file);
  return cache.write(fingerprint, obstacle ? [] : await translate(modules));
}

export async function compileInstrumented(
  cache: CompiledCache,
  conditions: string[],
): Promise<{ compiled: string | undefined; sites: string[] }> {
  const { modules, obstacle, fingerprint } = await survey(cache.file, { conditions });
  if (obstacle !== undefined) throw new Error(obstacle);
  const { modules: changed, sites, consulted } = await instrument(modules);
  for (const path of consulted) fingerprint.stamps[path] ??= stampOf(path);
  return { compiled: cache.write(fingerprint, await translate(changed), sites), sites };
}
