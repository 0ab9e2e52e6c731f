import { statSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { show } from '../errors/show.js';
import { joinable } from '../files/paths.js';
import { CompiledCache } from './compiled-cache.js';
import { isTypeScript } from './tsconfig.js';

/** A program as its ranks load it. */
export interface Program {
  readonly url: string;
  /** The URL of its translation into JavaScript, if it is TypeScript and needs no loader hooks. */
  readonly compiled?: string | undefined;
  /** This is set for `checkBranches`, with which JavaScript is translated too. */
  readonly instrumented?: { readonly isStrict: boolean; readonly sites: string[] };
}

/** With these flags Node finds or loads modules in a way that a translation made beforehand would not follow. */
const LOADER_FLAG =
  /(^|\s)(-C|-r|--(conditions|require|import|(experimental-)?loader|preserve-symlinks|experimental-default-type))(=|\s|$)/;

/** The URL of a program's file, which must exist. */
export function locate(program: string | URL): string {
  if (typeof program !== 'string' && !(program instanceof URL))
    throw new TypeError(
      `start or launch takes the path or URL of a module, which each rank loads, not ${show(program)}`,
    );
  const url =
    program instanceof URL || program.startsWith('file:')
      ? new URL(program)
      : pathToFileURL(joinable(program));
  const path = fileURLToPath(url);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return url.href;
  throw Object.assign(new Error(`There is no program file ${path}`), { code: 'ENOENT' });
}

/** Compiles a program for both modes of `checkBranches`. Loader hooks cannot instrument it, so any obstacle is an error. */
async function prepareInstrumented(url: string, isStrict: boolean, flags: string): Promise<Program> {
  const file = fileURLToPath(url);
  const conditions = [...flags.matchAll(/(?:^|\s)(?:-C|--conditions)[=\s]+(\S+)/g)].map(([, name]) => name);
  try {
    const cache = new CompiledCache(file, ['branches', ...conditions].join());
    let { compiled, sites } = cache.read() ?? {};
    if (compiled === undefined || sites === undefined)
      ({ compiled, sites } = await (await import('./compile.js')).compileInstrumented(cache, conditions));
    return { url, compiled, instrumented: { isStrict, sites } };
  } catch (cause) {
    const message = `${file} cannot be compiled to check its branches: ${(cause as Error).message}`;
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_CHECK_BRANCHES' });
  }
}

/** Compiles a TypeScript program for all ranks, unless the cache has it. README.md says when that cannot be done. */
export async function prepare(url: string, checkBranches?: 'weak' | 'strict'): Promise<Program> {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  if (checkBranches === 'weak' || checkBranches === 'strict')
    return prepareInstrumented(url, checkBranches === 'strict', flags);
  if (checkBranches !== undefined)
    throw new TypeError(`checkBranches must be 'weak' or 'strict', not ${show(checkBranches)}`);
  if (!isTypeScript(url) || process.versions.bun || LOADER_FLAG.test(flags)) return { url };
  try {
    const cache = new CompiledCache(fileURLToPath(url));
    const known = cache.read();
    return { url, compiled: known ? known.compiled : await (await import('./compile.js')).compile(cache) };
  } catch {
    // A fault in the program is for its ranks to report, and a cache that cannot be used costs only time.
    return { url };
  }
}
