/** Why MPI cannot be used. Having a code, it is shown without a stack. */
export class MpiError extends Error {
  readonly code = 'ERR_MPI';
}

/** What started this process as one of several. */
export interface Launcher {
  readonly name: 'Open MPI' | 'MPICH' | 'Slurm' | 'PMIx' | 'PALS';
  readonly id: number;
  /** The number of processes. Some launchers do not give it, and then only MPI knows. */
  readonly size?: number;
}

// Slurm comes before MPICH's variables, which its PMI sets too, unless MPICH's own launcher is in between.
const VARIABLES = [
  ['Open MPI', 'OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE'],
  ['MPICH', 'PMI_RANK', 'PMI_SIZE', 'MPI_LOCALNRANKS'],
  ['Slurm', 'SLURM_PROCID', 'SLURM_STEP_NUM_TASKS'],
  ['MPICH', 'PMI_RANK', 'PMI_SIZE'],
  ['PALS', 'PALS_RANKID'],
  ['PMIx', 'PMIX_RANK'],
] as const;

/**
 * This variable says which process has joined MPI, and in which job. A process that it starts inherits the launcher's
 * variables, but has no place in that job.
 */
const JOINED_VARIABLE = 'MULTIPOL_MPI_JOINED';
const JOB_VARIABLES = [
  'PMIX_NAMESPACE',
  'PMI_FD',
  'PMI_PORT',
  'PMI_ID',
  'PMI_KVSNAME',
  'SLURM_STEP_ID',
  'PALS_APID',
];

const jobOf = (environment: Record<string, string | undefined>): string =>
  encodeURIComponent(
    [...JOB_VARIABLES, ...VARIABLES.flatMap(([, ...keys]) => keys)].map((key) => environment[key]).join(),
  );

export function markJoined(): void {
  process.env[JOINED_VARIABLE] = `${process.pid} ${jobOf(process.env)}`;
}

/** A batch script, which has no step, and a step of one task, such as an interactive shell, are not launched together with anything. */
export function detectLauncher(
  environment: Record<string, string | undefined> = process.env,
): Launcher | undefined {
  const [owner, job] = environment[JOINED_VARIABLE]?.split(' ') ?? [];
  if (job === jobOf(environment) && owner !== String(process.pid)) return undefined;
  // With -pmi-port, MPICH's launcher gives an address, at which MPI asks for the rest.
  const { PMI_PORT, PMI_ID, PMI_RANK } = environment;
  if (PMI_PORT && !PMI_RANK && /^\d+$/.test(PMI_ID ?? '')) return { name: 'MPICH', id: Number(PMI_ID) };
  for (const [name, ...keys] of VARIABLES) {
    const values = keys.map((key) => Number(environment[key] || NaN));
    if (!values.every(Number.isInteger)) continue;
    const [id, size] = values;
    return name === 'Slurm' && size === 1 ? undefined : { name, id, ...(size !== undefined && { size }) };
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
