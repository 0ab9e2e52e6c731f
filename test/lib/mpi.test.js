import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codec, HashTable } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { detectLauncher } from '../../dist/lib/mpi/launcher.js';
import { json, MULTIPOL, root, run, scratchFolder } from '../support/commands.js';
import { hasMpi, LAUNCHERS, MPI_CACHE, mpirun } from '../support/mpi.js';
import { range } from '../support/schedules.js';

const folder = scratchFolder();
const FAILURES = join(root, 'test/programs/failures.js');
const MANY = join(root, 'test/programs/many-ranks.js');
const species = folder.write('species.fasta', '>a\nAACGA\n>b\nACCGC\n>c\nCAGGC\n>d\nCCGTA\n>e\nCCATA\n');
const logic = folder.write('logic.bench', 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\nx = XOR(a, b)\ny = AND(x, a)');

describe.each(Object.keys(LAUNCHERS))('under %s', { tags: ['slow'] }, (name) => {
  const it = test.skipIf(!hasMpi(name));

  it('all ranks may build the binding at once, and the number of ranks is the launcher’s', async () => {
    const cache = join(folder.path, name);
    const { code, stderr } = await mpirun(name, 3, [MULTIPOL, 'pipe', '-n', 2], { MULTIPOL_CACHE: cache });
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('2 ranks were asked for, but the MPI job has 3'),
    ]);
    expect(readdirSync(cache)).toEqual([expect.stringMatching(/^mpi-\w+\.node$/)]);
  });

  it('a binding that other users could have changed is not loaded', async () => {
    const cache = join(folder.path, `${name} open`);
    const solve = () => mpirun(name, 2, [MULTIPOL, 'tripuzzle', '--size', 5], { MULTIPOL_CACHE: cache });
    await solve();
    const binding = join(cache, readdirSync(cache)[0]);
    for (const open of [binding, cache, join(cache, 'mpi')]) {
      writeFileSync(binding, 'not a binding');
      chmodSync(open, 0o777);
      expect(await solve(), open).toMatchObject({ code: 0, stdout: expect.stringContaining('solutions') });
    }
  });

  it('peers that are too busy to receive hold up no other traffic', async () =>
    expect(
      await mpirun(name, 7, [MULTIPOL, 'run', MANY, 'busy peers', join(folder.path, `${name}.free`)]),
    ).toMatchObject({ code: 0, stdout: 'released\n' }));

  it('a process that a rank starts runs on threads', async () =>
    expect(await mpirun(name, 2, [MULTIPOL, 'run', MANY, 'child', MULTIPOL])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('14 solutions'),
    }));

  it.each([
    [['tripuzzle', '--size', 5], 'solutions'],
    [['eigenvalue', '--random', 300], 'eigenvalues'],
    [['phylogeny', species], 'maximal'],
    [['pipe', '--items', 500, '--work', 9], 'checksum'],
    [['cswec', logic, '--random', 5], 'waveforms'],
    [['em3d', '--nodes', 5000, '--steps', 5], 'checksum'],
    [['bfs', '--random', 5000], 'levels'],
    [['sssp', '--random', 5000], 'farthest'],
    [['components', '--random', 500], 'largest'],
  ])('%j prints once what it prints on threads', async (args, field) => {
    const { stdout, stderr } = await mpirun(name, 2, [MULTIPOL, ...args, '--json']);
    expect(JSON.parse(stdout)[field], stderr).toEqual((await json(...args, '-n', 2))[field]);
  });

  it.each([
    ['throw while others spin', /RankError: rank 1 failed\n.*over the quota/],
    ['unhandled rejection', /RankError: rank 1 failed\n.*over the quota/],
    ['exit', /RankError: rank 1 failed\n.*process\.exit\(0\)/],
    ['deep result', /RankError: rank 1 failed\n.*must return data that can be copied/],
    ['counter never reached', /DeadlockError: [^]*rank 1:\n +thread porter waits for counter 'gate'/],
    ['other root', /AlignmentError: .*from root 0.*from root 1/],
  ])('%s ends the job with one explanation', async (fault, message) => {
    const { code, stderr } = await mpirun(name, 3, [MULTIPOL, 'run', FAILURES, fault]);
    expect(stderr).toMatch(message);
    expect([code, stderr.match(/^multipol: /gm).length]).toEqual([1, 1]);
  });

  it('MPI does not rewrite the C library, which V8’s threads are running', async () => {
    const program = folder.write(
      'maps.mjs',
      `import { readFileSync } from 'node:fs';
       export default (rank) => rank.id || console.log(readFileSync('/proc/self/smaps', 'utf8'));`,
    );
    const { stdout } = await mpirun(name, 2, [MULTIPOL, 'run', program]);
    // A page of code that has been written to is no longer the file's.
    const written = [...stdout.matchAll(/ r.xp .*libc\.so[^]*?Anonymous: +(\d+)/g)].map(([, size]) =>
      Number(size),
    );
    expect(written).toEqual([0]);
  });

  it('a killed process ends the job, and a slow timer does not', async () => {
    const { code, stdout, stderr } = await mpirun(name, 2, [MULTIPOL, 'run', FAILURES, 'killed']);
    expect([code > 0, stdout + stderr]).toEqual([true, expect.stringMatching(/signal 9/)]);
    expect(await mpirun(name, 2, [MULTIPOL, 'run', FAILURES, 'slow timer'])).toMatchObject({ code: 0 });
  });
});

test.skipIf(!hasMpi('Open MPI'))(
  'mprof calibrates and reports once under MPI',
  { tags: ['slow'] },
  async () => {
    const { stdout, stderr } = await mpirun(
      'Open MPI',
      2,
      [join(root, 'dist/profiler/mprof.js'), 'run', 'pipe', '--items', 500, '--json'],
      { MULTIPOL_CACHE: join(folder.path, 'models') },
    );
    expect(stderr.match(/Calibrating the costs|500 items/g)).toHaveLength(2);
    expect(JSON.parse(stdout)).toMatchObject({
      platform: { transport: 'mpi' },
      ranks: { length: 2 },
      unpriced: [],
    });
  },
);

test.skipIf(!hasMpi('MPICH'))("MPICH's -pmi-port makes one job", { tags: ['slow'] }, async () => {
  const program = folder.write('ranks.mjs', 'export default (rank) => console.log(rank.id, rank.size);');
  const [command, ...flags] = LAUNCHERS.MPICH;
  const line = [...flags, '-pmi-port', '-np', '2', process.execPath, MULTIPOL, 'run', program];
  const { stdout, stderr } = await run(command, line, { env: { ...process.env, MULTIPOL_CACHE: MPI_CACHE } });
  expect(stdout.trim().split('\n').sort(), stderr).toEqual(['0 2', '1 2']);
});

test.skipIf(!hasMpi('Open MPI') || !hasMpi('MPICH'))(
  'processes that MPI does not join fail, and do not each run the job',
  { tags: ['slow'] },
  async () => {
    const { code, stdout, stderr } = await mpirun('Open MPI', 2, [MULTIPOL, 'tripuzzle', '--size', 4], {
      MPICC: 'mpicc.mpich',
      UCX_TLS: 'self,sm',
    });
    expect({ code, stdout, stderr }).toEqual({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('Open MPI started 2 processes, but MPI joined 1'),
    });
  },
);

test('a missing compiler is named, and --transport overrides the launcher', async () => {
  const env = { ...process.env, SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '2', MPICC: 'no-such-mpicc' };
  const tripuzzle = (...args) =>
    run(process.execPath, [MULTIPOL, 'tripuzzle', '--size', '4', ...args], { env });
  expect(await tripuzzle()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^multipol: .*no-such-mpicc.*libopenmpi-dev.*\n$/),
  });
  expect((await tripuzzle('--transport', 'threads')).stdout).toContain('14 solutions');
});

test.each([
  [{}, undefined],
  [{ PMIX_RANK: '2' }, { name: 'PMIx', id: 2 }],
  [
    { PALS_RANKID: '0', PMIX_RANK: '0' },
    { name: 'PALS', id: 0 },
  ],
  [{ SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1', PMIX_RANK: '0' }, undefined],
  [{ SLURM_PROCID: '0', SLURM_NTASKS: '8' }, undefined],
  [{ SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1' }, undefined],
  [
    { SLURM_PROCID: '3', SLURM_STEP_NUM_TASKS: '8', PMI_RANK: '3', PMI_SIZE: '8' },
    { name: 'Slurm', id: 3, size: 8 },
  ],
  [
    { SLURM_PROCID: '1', SLURM_STEP_NUM_TASKS: '2', PMI_RANK: '5', PMI_SIZE: '8', MPI_LOCALNRANKS: '4' },
    { name: 'MPICH', id: 5, size: 8 },
  ],
  [
    { SLURM_PROCID: '1', SLURM_STEP_NUM_TASKS: '2', OMPI_COMM_WORLD_RANK: '5', OMPI_COMM_WORLD_SIZE: '8' },
    { name: 'Open MPI', id: 5, size: 8 },
  ],
])('the environment %j is told apart', (environment, launcher) =>
  expect(detectLauncher(environment)).toEqual(launcher),
);

test('on a modelled network a collective takes two trips through a tree of logarithmic depth', async () => {
  for (const [ranks, depth] of [
    [2, 1],
    [9, 1],
    [73, 2],
    [585, 3],
  ]) {
    const main = async (rank) => {
      await rank.barrier();
      const before = rank.statistics.idleSeconds;
      for (let i = 0; i < 4; i++) await rank.barrier();
      return (rank.statistics.idleSeconds - before) / 4e-3;
    };
    const [rounds] = await simulate(main, { ranks, network: { latency: 1e-3, bandwidth: Infinity } });
    expect(Math.round(rounds)).toBe(2 * depth);
  }
});

test('a packet takes its size over the bandwidth, and large messages leave no large buffers behind', async () => {
  const main = async (rank) => {
    const table = new HashTable(rank, { key: codec.u32, value: codec.bytes, owner: (key) => key });
    if (rank.id === 0) for (const to of range(rank.size).slice(1)) table.insert(to, new Uint8Array(1e6));
    await table.sync();
    return rank.statistics;
  };
  const [{ idleSeconds, bufferBytes }] = await simulate(main, {
    ranks: 5,
    network: { latency: 1e-6, bandwidth: 1e6 },
  });
  expect(idleSeconds).toBeCloseTo(4, 1);
  expect(bufferBytes).toBeLessThan(2 ** 16);
});

test.skipIf(!hasMpi('MPICH')).each([
  [{ PALS_RANKID: '1' }, 'PALS started several processes, but MPI joined 1'],
  [{ SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '4', SLURM_PTY_PORT: '1' }, 'the shell of srun --pty'],
])('a process that is alone in spite of %j says why', { tags: ['slow'] }, async (variables, message) => {
  const env = {
    ...process.env,
    ...variables,
    MPICC: 'mpicc.mpich',
    UCX_TLS: 'self,sm',
    MULTIPOL_CACHE: MPI_CACHE,
  };
  expect(await run(process.execPath, [MULTIPOL, 'tripuzzle', '--size', '4'], { env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(message),
  });
});

test('packets stay large when a rank sends to many', async () => {
  const perPacket = async (ranks) => {
    const main = async (rank) => {
      const ignore = rank.handler(codec.u32, () => {});
      await rank.sync();
      const before = rank.statistics.packetsSent;
      // Each look at the clock takes simulated time, so this is a rank that sends slowly.
      await rank.forEach(
        rank.id === 0 ? 60_000 : 0,
        (i) => (performance.now(), ignore.send(1 + (i % (ranks - 1)), i)),
      );
      await rank.sync();
      return 60_000 / (rank.statistics.packetsSent - before);
    };
    return (await simulate(main, { ranks, seed: 1, clock: 'virtual' }))[0];
  };
  expect(await perPacket(64)).toBeGreaterThan(0.5 * (await perPacket(5)));
});
