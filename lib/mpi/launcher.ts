/** Why MPI cannot be used. Having a code, it is shown without a stack. */
export class MpiError extends Error {
  readonly code = 'ERR_MPI';
}

/** What started this process as one of several. */
export interface Launcher {
  readonly name: 'Open MPI' | 'MPICH' | 'Slurm';
  readonly id: number;
  readonly size: number;
}

// Slurm comes before MPICH's variables, which its PMI sets too, unless MPICH's own launcher is in between.
const VARIABLES = [
  ['Open MPI', 'OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE'],
  ['MPICH', 'PMI_RANK', 'PMI_SIZE', 'MPI_LOCALNRANKS'],
  ['Slurm', 'SLURM_PROCID', 'SLURM_STEP_NUM_TASKS'],
  ['MPICH', 'PMI_RANK', 'PMI_SIZE'],
] as const;

/** A batch script, which has no step, and a step of one task, such as an interactive shell, are not launched together with anything. */
export function detectLauncher(
  environment: Record<string, string | undefined> = process.env,
): Launcher | undefined {
  for (const [name, ...keys] of VARIABLES) {
    const [id, size, ...others] = keys.map((key) => Number(environment[key]));
    if (![id, size, ...others].every(Number.isInteger)) continue;
    return name === 'Slurm' && size === 1 ? undefined : { name, id, size };
  }
  return undefined;
}

/** The transport of a run, and which of its processes this is. */
export interface Placement {
  readonly transport: 'threads' | 'mpi';
  /** Whether this process should print the results. Under MPI only the first should. */
  readonly isFirstProcess: boolean;
}

/** Says how `launch` will run with these options. Under MPI every process runs the launching script, and gets all results. */
export function placement(
  options: { transport?: 'threads' | 'mpi' | undefined; ranks?: number | undefined } = {},
): Placement {
  const launcher = detectLauncher();
  const isAlone = launcher === undefined || (launcher.size === 1 && (options.ranks ?? 1) > 1);
  const { transport = isAlone ? 'threads' : 'mpi' } = options;
  if (transport !== 'threads' && transport !== 'mpi')
    throw new TypeError(`transport must be 'threads' or 'mpi', not ${String(transport)}`);
  return { transport, isFirstProcess: transport === 'threads' || (launcher?.id ?? 0) === 0 };
}
