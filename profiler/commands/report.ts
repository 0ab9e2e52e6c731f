import { Command } from 'commander';
import { integer } from '../../tools/command/arguments.js';
import { InputError } from '../../io/text/input-error.js';
import { checkOutputs } from '../../io/text/outputs.js';
import { writeTextFile } from '../../io/text/write-file.js';
import { cachedModel } from '../calibration/cached-model.js';
import { readDatabase } from '../database.js';
import { checkReplaceable } from '../file-kinds.js';
import { costsDuring } from '../fitting/drift.js';
import { readModel } from '../model.js';
import { analyse } from '../reports/analysis.js';
import { page } from '../reports/page.js';
import { comparisonText, listText, runText } from '../reports/terminal.js';

interface Flags {
  readonly model?: string;
  readonly html?: string;
  readonly full?: boolean;
  readonly json?: boolean;
}

function report(database: string, first: number | undefined, second: number | undefined, flags: Flags): void {
  const all = readDatabase(database);
  const numbers = [first, second].filter((number) => number !== undefined);
  if (numbers.some((number) => number > all.length))
    throw new InputError(`${database}: there is no run ${Math.max(...numbers)}, only ${all.length}`);
  if (flags.html !== undefined && numbers.length !== 1)
    throw new InputError('--html needs the number of one run');
  checkOutputs({ reads: [database, flags.model], writes: [flags.html] }, 'the report');
  checkReplaceable(flags.html, 'report page');
  if (numbers.length === 0 && !flags.json) return console.log(listText(all));

  const runs = numbers.length === 0 ? all : numbers.map((number) => all[number - 1]);
  const given = flags.model === undefined ? undefined : readModel(flags.model);
  const models = runs.map(({ platform }) => given ?? cachedModel(platform));
  if (models.includes(undefined))
    console.error(
      'warning: there is no model of the machine that a run was made on, so it has no costs: use --model',
    );
  const analyses = runs.map((run, i) => analyse(run, costsDuring(run, models[i])));
  if (flags.json) console.log(JSON.stringify({ runs: analyses }));
  else
    console.log(
      analyses.length === 1 ? runText(analyses[0], flags.full) : comparisonText(analyses[0], analyses[1]),
    );
  if (flags.html !== undefined)
    writeTextFile(flags.html, [page(analyses[0], models[0], runs[0].explanation)]);
}

export const reportCommand = (): Command =>
  new Command('report')
    .description('list saved runs, show one, or compare two')
    .argument('<database>', 'what mprof run --save wrote')
    .argument('[run]', 'the number of a run, from 1', integer(1))
    .argument('[other]', 'the run to compare it with', integer(1))
    .option('--model <file>', 'the cost model to use (default: that of the machine which made the run)')
    .option('--html <file>', 'write the report of one run as a page')
    .option('--full', 'print all tables of one run, and not only the summary')
    .option('--json', 'print the reports as one JSON object')
    .addHelpText('after', '\nExample:\n  mprof report runs.jsonl 1 2')
    .action(report);
