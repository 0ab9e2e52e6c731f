import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root, run } from './commands.js';

/** The start of a command line for each MPI. It keeps all traffic on shared memory and the loopback. */
export const LAUNCHERS = {
  'Open MPI':
    'mpirun.openmpi --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo'.split(
      ' ',
    ),
  MPICH: 'mpirun.mpich -launcher fork -hosts 127.0.0.1 -iface lo -genv UCX_TLS self,sm'.split(' '),
};

export const hasMpi = (name) =>
  [LAUNCHERS[name][0], LAUNCHERS[name][0].replace('mpirun', 'mpicc')].every(
    (tool) => spawnSync(tool, ['--version']).status === 0,
  );

export const MPI_CACHE = join(root, 'build/mpi-cache');

/** Runs a Node script as several processes. */
export function mpirun(name, processes, args, env = {}) {
  const [command, ...flags] = LAUNCHERS[name];
  const line = [...flags, '-np', processes, process.execPath, ...args].map(String);
  return run(command, line, { env: { ...process.env, MULTIPOL_CACHE: MPI_CACHE, ...env }, timeout: 100_000 });
}

/** As `transports`, with `undefined` for an MPI that is not installed. */
export const mpiTransports = Object.fromEntries(
  Object.keys(LAUNCHERS).map((name) => {
    const launch = async (url, options) => {
      const { code, stdout, stderr } = await mpirun(name, options.ranks, [
        join(root, 'test/programs/launch.js'),
        url,
        JSON.stringify(options),
      ]);
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    };
    return [name, hasMpi(name) ? launch : undefined];
  }),
);
