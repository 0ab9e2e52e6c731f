import { statSync } from 'node:fs';
import { Command } from 'commander';
import { InputError } from '../../io/text/input-error.js';
import { checkOutputs } from '../../io/text/outputs.js';
import { cachedModel } from '../calibration/cached-model.js';
import { readDatabase } from '../database.js';
import { checkReplaceable } from '../file-kinds.js';
import { fit } from '../fitting/fit.js';
import { formulasIn } from '../fitting/formulas.js';
import { meanRelativeError, type Model, readModel, writeModel } from '../model.js';
import type { Run } from '../recording/profile.js';
import { fitText } from '../reports/terminal.js';

interface Flags {
  readonly test?: string[];
  readonly import?: string | true;
  readonly ignore?: string[];
  readonly formulas?: string;
  readonly output?: string;
  readonly json?: boolean;
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** A file that is called "runtime" is a model like any other. */
function importedModel(source: string | true, [{ platform }]: Run[]): Model {
  const isRuntimeAlone = source === 'runtime' && !statSync(source, { throwIfNoEntry: false })?.isFile();
  const model = source === true || isRuntimeAlone ? cachedModel(platform) : readModel(source);
  if (model === undefined)
    throw new InputError('there is no model of the machine that made these runs: name one after --import');
  const costs = Object.entries(model.costs).filter(
    ([term]) => !isRuntimeAlone || term.startsWith('runtime.'),
  );
  return { ...model, costs: Object.fromEntries(costs) };
}

async function fitDatabases(databases: string[], flags: Flags): Promise<void> {
  const { test = [], ignore = [] } = flags;
  if (databases.length === 0) {
    const hint =
      typeof flags.import === 'string' ? ', before --import, which takes the next word for a model' : '';
    throw new InputError(`name the databases to fit${hint}`);
  }
  checkOutputs({ reads: [...databases, ...test, flags.formulas], writes: [flags.output] }, 'the report');
  checkReplaceable(flags.output, 'cost model');
  const recount = flags.formulas === undefined ? (run: Run): Run => run : await formulasIn(flags.formulas);
  const [runs, tests] = [databases, test].map((paths) =>
    paths.flatMap((path) => readDatabase(path).map(recount)),
  );
  if (new Set(runs.map(({ platform }) => JSON.stringify(platform))).size > 1)
    console.error('warning: the runs are from different machines, Node versions or transports');
  const imported = flags.import === undefined ? undefined : importedModel(flags.import, runs);
  const result = fit(runs, {
    tests,
    imported: imported?.costs,
    reference: imported?.reference,
    ignored: ignore.flatMap((terms) => terms.split(',')),
  });
  if (flags.output !== undefined) writeModel(flags.output, result.model);
  if (imported === undefined && result.dependent.some((term) => term.startsWith('runtime.')))
    console.error(
      "warning: these runs do not determine the runtime's costs: take this machine's with --import",
    );

  const { model, ...quality } = result;
  const meanRelativeErrors = {
    fitted: meanRelativeError(model.fitted),
    tested: meanRelativeError(model.tested),
  };
  console.log(
    flags.json ? JSON.stringify({ costs: model.costs, ...quality, meanRelativeErrors }) : fitText(result),
  );
}

export const fitCommand = (): Command =>
  new Command('fit')
    .description('find the unit costs that explain saved runs')
    .usage('<databases...> [options]')
    .argument('[databases...]', 'the runs to fit')
    .option('--test <database>', 'runs to predict, which take no part in the fit; may be repeated', collect)
    .option(
      '--import [model]',
      "take the unit costs of a model as known (default: this machine's); 'runtime' takes only this machine's for the runtime",
    )
    .option('--ignore <terms>', 'take these terms, separated by commas, to cost nothing', collect)
    .option(
      '--formulas <file>',
      'compute the terms anew, by the performance interfaces that a module exports',
    )
    .option('-o, --output <model>', 'write the model, for mprof run --model')
    .option('--json', 'print the fit as one JSON object')
    .addHelpText(
      'after',
      '\nExample, for the terms of a structure of your own:\n  mprof fit runs.jsonl --import -o model.json',
    )
    .action(fitDatabases);
