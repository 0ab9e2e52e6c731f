import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Main } from '../rank/main.js';

interface Module {
  default?: Main | Module;
}

/** The tsconfig.json nearest to a file, as an editor finds it. */
function tsconfigOf(file: string): string | undefined {
  for (let folder = file; folder !== (folder = dirname(folder));)
    if (existsSync(join(folder, 'tsconfig.json'))) return join(folder, 'tsconfig.json');
  return undefined;
}

async function loadTypeScriptHooks(file: string): Promise<void> {
  // Outside a package of type "module", a .ts file is CommonJS and needs the second hook.
  const [esm, cjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
  const chosen = process.env.TSX_TSCONFIG_PATH;
  const tsconfig = chosen ?? tsconfigOf(file);
  process.setSourceMapsEnabled(true);
  esm.register({ tsconfig });
  // That one takes it from the environment alone, where the program's child processes must not find it.
  if (tsconfig !== undefined) process.env.TSX_TSCONFIG_PATH = tsconfig;
  cjs.register();
  if (chosen === undefined) delete process.env.TSX_TSCONFIG_PATH;
}

/** Imports a program and gives its `main`. Each worker does this itself, since loaders are not inherited. */
export async function loadProgram(url: string): Promise<Main> {
  if (/\.[cm]?tsx?$/.test(new URL(url).pathname)) await loadTypeScriptHooks(fileURLToPath(url));
  const { default: exported } = (await import(url)) as Module;
  const main = typeof exported === 'function' ? exported : exported?.default;
  if (typeof main === 'function') return main;
  throw new TypeError(`${fileURLToPath(url)} must have a default export: async function main(rank, args)`);
}
