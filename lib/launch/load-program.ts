import { fileURLToPath } from 'node:url';
import type { Main } from '../rank.js';

interface Module {
  default?: Main | Module;
}

/** Imports a program and gives its `main`. Each worker does this itself, since loaders are not inherited. */
export async function loadProgram(url: string): Promise<Main> {
  if (/\.[cm]?tsx?$/.test(new URL(url).pathname)) {
    // Outside a package of type "module", a .ts file is CommonJS and needs the second hook.
    const hooks = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
    process.setSourceMapsEnabled(true);
    for (const hook of hooks) hook.register();
  }
  const { default: exported } = (await import(url)) as Module;
  const main = typeof exported === 'function' ? exported : exported?.default;
  if (typeof main === 'function') return main;
  throw new TypeError(`${fileURLToPath(url)} must have a default export: async function main(rank, args)`);
}
