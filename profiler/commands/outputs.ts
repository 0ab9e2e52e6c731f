// The flags and the outputs that `run` and `host` share.
import type { Command } from 'commander';
import { checkOutputs, type Files } from '../../io/text/outputs.js';
import { writeTextFile } from '../../io/text/write-file.js';
import { appendRun, checkDatabase } from '../database.js';
import { STARVED } from '../explaining/explain.js';
import { checkReplaceable } from '../file-kinds.js';
import { costsDuring } from '../fitting/drift.js';
import type { Model } from '../model.js';
import type { Recorded } from '../recording/record.js';
import { analyse } from '../reports/analysis.js';
import { cpuProfile } from '../reports/cpu-profile.js';
import { percent } from '../reports/format.js';
import { page } from '../reports/page.js';
import { runText } from '../reports/terminal.js';
import { traceLines } from '../reports/trace.js';

export interface OutputFlags {
  readonly model?: string;
  readonly html?: string;
  readonly trace?: string;
  readonly cpuprofile?: string;
  readonly save?: string;
  readonly full?: boolean;
  readonly json?: boolean;
}

export const withOutputFlags = (command: Command): Command =>
  command
    .option('--model <file>', "the cost model to use (default: this machine's)")
    .option('--html <file>', 'write the report as a page')
    .option('--trace <file>', 'write a timeline for Perfetto')
    .option('--cpuprofile <file>', 'write the samples for DevTools or speedscope')
    .option('--save <database>', 'add the run to a profile database')
    .option('--full', 'print all tables, and not only the summary')
    .option('--json', "print the report as one JSON object, and the program's output on stderr");

export function checkFiles(
  { reads, writes }: Files,
  { model, html, trace, cpuprofile, save }: OutputFlags,
): void {
  checkOutputs(
    { reads: [...reads, model], writes: [...writes, html, trace, cpuprofile, save] },
    'the report',
  );
  checkReplaceable(html, 'report page');
  checkReplaceable(trace, 'trace');
  checkReplaceable(cpuprofile, 'CPU profile');
  if (save !== undefined) checkDatabase(save);
}

export function report(
  { run, traces, timelines }: Recorded,
  model: Model | undefined,
  flags: OutputFlags,
  print = console.log,
): void {
  const analysis = analyse(run, costsDuring(run, model));
  const { measured, idle } = analysis.seconds;
  const starved = run.explanation?.starved ?? 0;
  if (starved > STARVED * (measured - idle) && starved > 0.1 * measured)
    console.error(
      `warning: the machine was busy: ranks had no core for ${percent(starved / measured)} of their time, which counts as their work`,
    );
  print(flags.json ? JSON.stringify(analysis) : runText(analysis, flags.full));
  if (flags.save !== undefined) appendRun(flags.save, run);
  if (flags.html !== undefined) writeTextFile(flags.html, [page(analysis, model, run.explanation)]);
  if (flags.trace !== undefined) writeTextFile(flags.trace, traceLines(run.label, traces, timelines));
  if (flags.cpuprofile !== undefined) writeTextFile(flags.cpuprofile, [cpuProfile(timelines)]);
}
