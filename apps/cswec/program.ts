import { checkOutputs } from '../command/outputs.js';
import { program, readOnce, timed } from '../command/program.js';
import { writeLines } from '../command/write-file.js';
import { filesOf } from './files.js';
import { type JobOptions, readJob } from './job.js';
import { csvLines } from './output/csv.js';
import { plotLines } from './output/plot.js';
import { report } from './output/report.js';
import { vcdLines } from './output/vcd.js';
import { type Method, simulateCircuit } from './simulation.js';
import { spiceLines } from './spice/write-spice.js';

export interface Input extends JobOptions, Method {
  readonly exportSpice?: string;
  readonly csv?: string;
  readonly vcd?: string;
  readonly plot?: string;
}

export default program(async (rank, input: Input) => {
  const warnings: string[] = [];
  const job = await readOnce(rank, () => {
    const includes: string[] = [];
    const read = readJob(input, (text) => warnings.push(text), includes);
    checkOutputs({ ...filesOf(input), reads: includes });
    return read;
  });
  for (const warning of warnings) console.error(warning);
  if (rank.id === 0 && input.exportSpice !== undefined)
    writeLines(input.exportSpice, spiceLines(job.circuit));
  const { seconds, ...simulation } = await timed(rank, () => simulateCircuit(rank, job.circuit, input));
  if (rank.id !== 0) return undefined;

  const result = report(job, simulation);
  for (const [path, lines] of [
    [input.csv, csvLines],
    [input.vcd, vcdLines],
    [input.plot, plotLines],
  ] as const) {
    if (path !== undefined) writeLines(path, lines(result));
  }
  if (result.logic?.outputs.some((bits) => bits.includes('x')))
    console.error('warning: some outputs have not settled: use a longer --period');
  return { ...result, seconds };
});
