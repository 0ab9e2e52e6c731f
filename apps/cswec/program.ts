import type { Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { checkOutputs } from '../../io/text/outputs.js';
import { program, readOnce, timed } from '../../tools/command/program.js';
import { quote } from '../../io/text/text-file.js';
import { writeTextFile } from '../../io/text/write-file.js';
import { filesOf, type Input } from './files.js';
import { type Job, readJob } from './job.js';
import { csvLines } from './output/csv.js';
import { plotLines } from './output/plot.js';
import { report } from './output/report.js';
import { vcdLines } from './output/vcd.js';
import { simulateCircuit } from './simulation.js';
import { spiceLines } from './spice/write-spice.js';
import { tabulate } from './tables/tabulate.js';

async function prepare(rank: Rank, input: Input): Promise<Job> {
  const includes: string[] = [];
  // A deck that is refused gets its error alone.
  const warnings: string[] = [];
  let warn = (text: string): unknown => warnings.push(text);
  const job = readJob(input, (text) => warn(text), includes);
  checkOutputs({ ...filesOf(input), reads: includes });
  await tabulate(job.circuit, job.origins, (share) =>
    reportProgress(rank, share, () => 'sweeping transistors'),
  );
  warn = console.error;
  for (const warning of warnings) warn(warning);
  if (input.exportSpice !== undefined) writeTextFile(input.exportSpice, spiceLines(job.circuit));
  return job;
}

export default program(async (rank, input: Input) => {
  const job = rank.id === 0 ? await prepare(rank, input) : undefined;
  const circuit = await readOnce(rank, () => (job as Job).circuit);
  const { seconds, ...simulation } = await timed(rank, () => simulateCircuit(rank, circuit, input));
  if (job === undefined) return undefined;

  const result = report(job, simulation);
  for (const [path, lines] of [
    [input.csv, csvLines],
    [input.vcd, vcdLines],
    [input.plot, plotLines],
  ] as const) {
    if (path !== undefined) writeTextFile(path, lines(result));
  }
  if (simulation.strayed !== undefined)
    console.error(
      `warning: the node ${quote(simulation.strayed)} goes far past its supply, where the transistors' tables are extrapolated`,
    );
  if (result.logic?.outputs.some((bits) => bits.includes('x')))
    console.error('warning: some outputs have not settled: use a longer --period');
  return { ...result, seconds };
});
