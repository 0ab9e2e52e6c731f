// Debian's build of the HPC Challenge, on two processes.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LAUNCHERS } from '../../test/support/launchers.js';
import type { Sample } from '../harness/comparison.js';
import { buildFile } from '../harness/processes.js';

const SETTINGS = '/usr/share/doc/hpcc/examples/_hpccinf.txt';

export const missingHpcc = (): string | undefined =>
  existsSync(SETTINGS) ? undefined : "Debian's hpcc is not installed";

/** The suite takes the size of its table from the order of its matrix. The answer is its number of errors. */
export async function hpcc(length: number): Promise<Sample> {
  const cwd = buildFile('hpcc');
  const results = join(cwd, 'hpccoutf.txt');
  mkdirSync(cwd, { recursive: true });
  rmSync(results, { force: true });
  const settings = readFileSync(SETTINGS, 'utf8')
    .replace(/^\d+(?= +Ns)/m, `${Math.ceil(1.1 * Math.sqrt(length))}`)
    .replace(/^\d+(?= +Ps)/m, '1');
  writeFileSync(join(cwd, 'hpccinf.txt'), settings);
  const [command, ...args] = [...LAUNCHERS['Open MPI'], '-n', '2', 'hpcc'];
  await promisify(execFile)(command, args, { cwd });
  const figure = (name: string): number =>
    Number(new RegExp(`^${name}=(.*)`, 'm').exec(readFileSync(results, 'utf8'))?.[1]);
  if (figure('MPIRandomAccess_N') !== length)
    throw new Error(`hpcc has taken a table of ${figure('MPIRandomAccess_N')} words`);
  return {
    seconds: (4 * length) / 1e9 / figure('MPIRandomAccess_GUPs'),
    answer: figure('MPIRandomAccess_Errors'),
    alone: figure('SingleRandomAccess_GUPs'),
  };
}
