import type { Command } from 'commander';
import { showingProgress } from '../../tools/command/progress-bar.js';
import { launchOptions, type RunFlags, withRunFlags } from '../../tools/command/run-flags.js';
import { locate } from '../../lib/loading/program.js';
import { placement } from 'multipol';
import { cachedModel, modelFor } from '../calibration/cached-model.js';
import { readModel } from '../model.js';
import { record, type Recorded } from '../recording/record.js';
import { checkFiles, type OutputFlags, report, withOutputFlags } from './outputs.js';
import { type Target, targetCommand } from './targets.js';

type Flags = RunFlags & OutputFlags & { readonly skipCalibration?: boolean };

const withFlags = (command: Command): Command =>
  withOutputFlags(withRunFlags(command)).option(
    '--skip-calibration',
    'report at once, with whatever model the machine has',
  );

async function profile({ program, label, args, files, present }: Target, flags: Flags): Promise<void> {
  checkFiles(files, flags);
  locate(program);
  const options = launchOptions(flags, []);
  const given = flags.model === undefined ? undefined : readModel(flags.model);
  const subject = {
    program,
    runs: [{ label, args }],
    trace: flags.trace !== undefined,
    stdoutToStderr: flags.json,
  };
  const withoutCalibrating = (recorded: Recorded): void =>
    report(recorded, given ?? cachedModel(recorded.run.platform), flags);
  const [recorded] = await showingProgress(() => record(subject, options, withoutCalibrating));
  const { isFirstProcess } = placement(options);
  if (isFirstProcess && present !== undefined)
    (flags.json ? console.error : console.log)(`${present(recorded.results[0])}\n`);
  let model = given;
  try {
    const modules = recorded.run.ranks.flatMap(({ accounts }) => accounts.map(({ module }) => module));
    model ??= flags.skipCalibration
      ? cachedModel(recorded.run.platform)
      : await modelFor(modules, { ...options, checkBranches: undefined });
  } finally {
    // Also if calibration is interrupted.
    if (isFirstProcess) report(recorded, model, flags);
  }
}

export const runCommand = (): Command =>
  targetCommand('run', withFlags, profile)
    .description('run a program or an application, and show where its time went')
    .addHelpText(
      'after',
      '\nExamples:\n  mprof run count.ts -n 4 --html report.html\n  mprof run pipe --capacity 10',
    );
