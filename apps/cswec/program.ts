import { checkOutputs } from '../../text/outputs.js';
import { program, readOnce, timed } from '../../command/program.js';
import { writeLines } from '../../text/write-file.js';
import { filesOf, type Input } from './files.js';
import { readJob } from './job.js';
import { csvLines } from './output/csv.js';
import { plotLines } from './output/plot.js';
import { report } from './output/report.js';
import { vcdLines } from './output/vcd.js';
import { simulateCircuit } from './simulation.js';
import { spiceLines } from './spice/write-spice.js';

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
