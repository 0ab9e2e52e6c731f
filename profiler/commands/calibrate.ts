import { Command } from 'commander';
import { checkOutputs } from '../../io/text/outputs.js';
import { launchOptions, type RunFlags, transportOption } from '../../tools/command/run-flags.js';
import { placement } from 'multipol';
import { cachedModelPath, calibrate } from '../calibration/cached-model.js';
import { appendRun, checkDatabase } from '../database.js';
import { meanRelativeError } from '../model.js';
import { percent } from '../reports/format.js';

async function calibrateInto(database: string | undefined, flags: RunFlags): Promise<void> {
  checkOutputs({ reads: [], writes: [database] }, 'the summary');
  if (database !== undefined) checkDatabase(database);
  const { fitted, platform } = await calibrate(
    launchOptions(flags, []),
    (run) => database !== undefined && appendRun(database, run),
  );
  if (!placement(flags).isFirstProcess) return;
  console.log(
    `${fitted.length} runs, fitted with a mean relative error of ${percent(meanRelativeError(fitted) ?? 0)}`,
  );
  console.log(`This machine's model is now ${cachedModelPath(platform)}`);
}

export const calibrateCommand = (): Command =>
  new Command('calibrate')
    .description("run the benchmark suite, and make this machine's model from it")
    .argument('[database]', 'add the runs to this profile database')
    .addOption(transportOption())
    .addHelpText('after', '\nExample:\n  mprof calibrate suite.jsonl')
    .action(calibrateInto);
