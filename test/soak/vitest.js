import { join } from 'node:path';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Runs vitest in a project's folder, and gives what `spawnSync` does. */
export function vitest(cwd, args, env, options) {
  const command = [join(root, 'node_modules/vitest/vitest.mjs'), 'run', ...args];
  return spawnSync(process.execPath, command, { cwd, env: { ...process.env, ...env }, ...options });
}
