import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** On Linux. A launcher's processes are not all in its group. */
const familyOf = (pid) => [
  pid,
  ...readdirSync(`/proc/${pid}/task`)
    .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean))
    .flatMap((child) => familyOf(Number(child))),
];

/**
 * Runs a checkpointed program, and kills its processes some milliseconds after it has begun. Gives what it prints if it ends first.
 * @param launcher The start of a command line for MPI, or nothing for threads.
 */
export async function runUntilKilled({ folder, nodes, ranks, launcher, milliseconds, ...more }) {
  const { program = 'checkpointed.js', kernels = process.env.MULTIPOL_KERNELS } = more;
  const line = [
    process.execPath,
    pathOf('../../dist/apps/multipol.js'),
    'run',
    pathOf(`../programs/${program}`),
    folder,
    nodes,
  ];
  const [command, ...args] = (launcher ? [...launcher, '-np', ranks, ...line] : [...line, '-n', ranks]).map(
    String,
  );
  const child = spawn(command, args, {
    env: { ...process.env, MULTIPOL_KERNELS: kernels, MULTIPOL_CACHE: pathOf('../../build/mpi-cache') },
  });
  let [stdout, stderr, timer, isKilled] = ['', '', undefined, false];
  const kill = () => {
    isKilled = true;
    try {
      // The launcher is left to clean up after its processes.
      for (const pid of familyOf(child.pid)
        .slice(launcher ? 1 : 0)
        .reverse())
        process.kill(pid, 'SIGKILL');
    } catch {
      child.kill();
    }
  };
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => {
    stderr += text;
    if (milliseconds !== undefined && stderr.includes('running')) timer ??= setTimeout(kill, milliseconds);
  });
  const [code] = await once(child, 'close');
  clearTimeout(timer);
  if (/^multipol: /m.test(stderr) || (code !== 0 && !isKilled)) throw new Error(`The run failed: ${stderr}`);
  return code === 0 ? JSON.parse(stdout) : undefined;
}
