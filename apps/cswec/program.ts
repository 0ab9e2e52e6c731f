import type { Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { checkOutputs } from '../../io/text/outputs.js';
import { program, readOnce, timed } from '../../tools/command/program.js';
import { writeTextFile } from '../../io/text/write-file.js';
import { filesOf, type Input } from './files.js';
import { type Job, readJob } from './job.js';
import { csvLines } from './output/csv.js';
import { plotLines } from './output/plot.js';
import { report } from './output/report.js';
import { vcdLines } from './output/vcd.js';
import type { Simulation } from './results.js';
import { simulateCircuit } from './simulation.js';
import { spiceLines } from './spice/write-spice.js';
import { extendTables } from './tables/extend.js';
import { type Progress, tabulate } from './tables/tabulate.js';

const progressOn =
  (rank: Rank): Progress =>
  (share, note) =>
    reportProgress(rank, share, () => note);

async function prepare(rank: Rank, input: Input): Promise<Job> {
  const includes: string[] = [];
  // A deck that is refused gets its error alone.
  const warnings: string[] = [];
  let warn = (text: string): unknown => warnings.push(text);
  const job = readJob(input, (text) => warn(text), includes);
  checkOutputs({ ...filesOf(input), reads: includes });
  await tabulate(job.circuit, job.origins, progressOn(rank));
  warn = console.error;
  for (const warning of warnings) warn(warning);
  if (input.exportSpice !== undefined) writeTextFile(input.exportSpice, spiceLines(job.circuit));
  return job;
}

/** Collective. Simulates until a run stays within the transistors' tables. Only rank 0 has the job. */
async function simulateWithinTables(
  rank: Rank,
  job: Job | undefined,
  input: Input,
): Promise<Simulation & { seconds: number }> {
  for (let runs = 1, seconds = 0; ; runs++) {
    const circuit = await readOnce(rank, () => (job as Job).circuit);
    const simulation = await timed(rank, () => simulateCircuit(rank, circuit, input));
    seconds += simulation.seconds;
    if (simulation.excursions.length === 0) return { ...simulation, seconds };
    if (job !== undefined) await extendTables(job, simulation.excursions, runs, progressOn(rank));
  }
}

export default program(async (rank, input: Input) => {
  const job = rank.id === 0 ? await prepare(rank, input) : undefined;
  const { seconds, ...simulation } = await simulateWithinTables(rank, job, input);
  if (job === undefined) return undefined;

  const result = report(job, simulation);
  for (const [path, lines] of [
    [input.csv, csvLines],
    [input.vcd, vcdLines],
    [input.plot, plotLines],
  ] as const) {
    if (path !== undefined) writeTextFile(path, lines(result));
  }
  if (result.logic?.outputs.some((bits) => bits.includes('x')))
    console.error('warning: some outputs have not settled: use a longer --period');
  return { ...result, seconds };
});
