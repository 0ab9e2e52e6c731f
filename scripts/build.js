// Brings a checkout up to date: installs the dependencies if they are missing or stale, then compiles.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
const manifest = readJson('package.json');

function run(command, args, options) {
  // The output goes to stderr, so that `npm start -- --json` keeps stdout for the result.
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled(name) {
  const path = `node_modules/${name}`;
  if (!existsSync(`${path}/package.json`)) return false;
  return !locked || locked[path]?.version === readJson(`${path}/package.json`).version;
}

const locked = existsSync('package-lock.json') && readJson('package-lock.json').packages;
if (!Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) {
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--global=false', '--dry-run=false'], {
    shell: process.platform === 'win32',
  });
}
run(process.execPath, ['node_modules/typescript/bin/tsc']);
const { compileKernels } = await import('./kernels.js');
await compileKernels('dist');
const { joinModules } = await import('./join.js');
await joinModules('dist');
for (const command of Object.values(manifest.bin)) chmodSync(command, 0o755);
