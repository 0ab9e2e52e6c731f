import { fileURLToPath } from 'node:url';
import { Branches, BRANCHES } from '../collectives/branches.js';
import type { Main } from '../rank/main.js';
import type { Program } from './program.js';
import { isTypeScript, tsconfigOf } from './tsconfig.js';

interface Module {
  default?: Main | Module;
}

async function loadTypeScriptHooks(file: string): Promise<void> {
  // Outside a package of type "module", a .ts file is CommonJS and needs the second hook.
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
  const chosen = process.env.TSX_TSCONFIG_PATH;
  const tsconfig = tsconfigOf(file);
  esm.register({ tsconfig });
  // The CommonJS hook takes the tsconfig from the environment alone, where the program's child processes must not find it.
  if (tsconfig !== undefined) process.env.TSX_TSCONFIG_PATH = tsconfig;
  cjs.register();
  if (chosen === undefined) delete process.env.TSX_TSCONFIG_PATH;
}

/** Imports a program. Each worker does this itself, since loader hooks are not inherited. */
export async function loadModule({ url, compiled }: Program): Promise<object> {
  if (compiled !== undefined || isTypeScript(new URL(url).pathname)) {
    if (compiled === undefined) await loadTypeScriptHooks(fileURLToPath(url));
    process.setSourceMapsEnabled(true);
  }
  return (await import(compiled ?? url)) as object;
}

/** Wraps `main` so that a rank's collectives carry the branches that led to them. */
const following =
  (branches: Branches, main: Main): Main =>
  (rank, args) => {
    if (rank.alignment !== undefined) rank.alignment.branches = branches;
    return branches.enterMain(() => main(rank, args));
  };

/** Imports a program and gives its `main`. */
export async function loadProgram(program: Program): Promise<Main> {
  const { url, instrumented } = program;
  const branches = instrumented && new Branches(instrumented.isStrict, instrumented.sites);
  if (branches) Object.defineProperty(globalThis, BRANCHES, { value: branches });
  const { default: exported } = (await loadModule(program)) as Module;
  const main = typeof exported === 'function' ? exported : exported?.default;
  if (typeof main === 'function') return branches ? following(branches, main) : main;
  throw new TypeError(`${fileURLToPath(url)} must have a default export: async function main(rank, args)`);
}
