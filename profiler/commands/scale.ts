import { availableParallelism } from 'node:os';
import { type Command, InvalidArgumentError } from 'commander';
import { placement } from 'multipol';
import { integer, positive, real } from '../../tools/command/arguments.js';
import { interruption } from '../../tools/command/command-line.js';
import { showingProgress } from '../../tools/command/progress-bar.js';
import { aggregationOption } from '../../tools/command/run-flags.js';
import { counted } from '../../tools/command/table.js';
import { InputError } from '../../io/text/input-error.js';
import { checkOutputs } from '../../io/text/outputs.js';
import { writeTextFile } from '../../io/text/write-file.js';
import { locate, prepare } from '../../lib/loading/program.js';
import { cachedModel, modelFor } from '../calibration/cached-model.js';
import { checkReplaceable } from '../file-kinds.js';
import { type Model, readModel } from '../model.js';
import { platformOf } from '../recording/record.js';
import { scalingJson, scalingPage, scalingText } from '../reports/scaling.js';
import { type NetworkFigures, predict, type PredictedRun, pricesOf } from '../scaling/predict.js';
import { type Target, targetCommand } from './targets.js';

const USUAL_RANKS = [2, 8, 32];
const MAX_RANKS = 512;

interface Flags extends NetworkFigures {
  readonly ranks?: number[];
  readonly aggregation?: number;
  readonly model?: string;
  readonly html?: string;
  readonly json?: boolean;
}

function rankCounts(text: string): number[] {
  try {
    return [...new Set(text.split(',').map((count) => integer(1, MAX_RANKS)(count.trim())))];
  } catch {
    throw new InvalidArgumentError(
      `It must be whole numbers from 1 to ${MAX_RANKS} with commas between, such as 2,8,32.`,
    );
  }
}

/** Calibration needs two cores. With one, packets cost only the runtime's own work, which is measured in any case. */
async function machineCosts(signal: AbortSignal): Promise<Model['costs']> {
  const options = { transport: 'threads', signal } as const;
  const model =
    availableParallelism() > 1 ? await modelFor(['runtime'], options) : cachedModel(platformOf(options));
  return model?.costs ?? {};
}

async function scale({ program, label, args, files }: Target, flags: Flags): Promise<void> {
  const { ranks = USUAL_RANKS, aggregation, latency, bandwidth, html, json = false } = flags;
  if (placement().transport === 'mpi')
    throw new InputError('scale runs all ranks in one process, so start it without mpirun or srun');
  checkOutputs({ reads: [...files.reads, flags.model], writes: [...files.writes, html] }, 'the prediction');
  checkReplaceable(html, 'report page');
  const request = { program: await prepare(locate(program)), args, stdoutToStderr: json };
  const signal = interruption();
  const costs = flags.model === undefined ? await machineCosts(signal) : readModel(flags.model).costs;
  const prices = await pricesOf(costs, flags);
  const runs: PredictedRun[] = [];
  try {
    await showingProgress(async (show) => {
      const onStart = (count: number): void =>
        show({ fraction: undefined, note: `running on ${counted(count, 'rank')}, one at a time` });
      for await (const run of predict(request, ranks, prices, { signal, aggregation }, onStart))
        runs.push(run);
    }, 'own');
  } finally {
    // The runs before one that fails are still worth having.
    const scaling = { label, latency, bandwidth, runs };
    if (runs.length > 0) console.log(json ? scalingJson(scaling) : scalingText(scaling));
    if (runs.length > 0 && html !== undefined) writeTextFile(html, [scalingPage(scaling)]);
  }
}

const withFlags = (command: Command): Command =>
  command
    .option(
      '-n, --ranks <counts>',
      `the numbers of ranks to predict (default: ${USUAL_RANKS.join()})`,
      rankCounts,
    )
    .option(
      '--latency <seconds>',
      'put the ranks on a network on which a packet takes this long',
      real(0, 10),
    )
    .option('--bandwidth <bytes>', 'put them on one on which each can send this much in a second', positive)
    .addOption(aggregationOption())
    .option('--model <file>', "the cost model that prices packets (default: this machine's)")
    .option('--html <file>', 'draw the curve on a page')
    .option('--json', "print the prediction as one JSON object, and the program's output on stderr");

export const scaleCommand = (): Command =>
  targetCommand('scale', withFlags, scale)
    .description('predict how a program would run on more cores than this machine has')
    .addHelpText(
      'after',
      '\nExamples:\n  mprof scale count.ts -n 2,8,32,128 --html curve.html\n  mprof scale tripuzzle --latency 2e-6 --bandwidth 1e10',
    );
