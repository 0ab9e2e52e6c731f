import { Command } from 'commander';
import { loadApplications } from '../../apps/applications.js';
import { checkProgram } from '../../tools/command/loading.js';
import type { Files } from '../../io/text/outputs.js';
import { showingProgress } from '../../tools/command/progress-bar.js';
import { launchOptions, type RunFlags, withRunFlags } from '../../tools/command/run-flags.js';
import { locate } from '../../lib/loading/program.js';
import { placement } from 'multipol';
import { cachedModel, modelFor } from '../calibration/cached-model.js';
import { readModel } from '../model.js';
import { record, type Recorded } from '../recording/record.js';
import { checkFiles, type OutputFlags, report, withOutputFlags } from './outputs.js';

const applications = await loadApplications();

type Flags = RunFlags & OutputFlags;

interface Target {
  readonly program: string | URL;
  readonly label: string;
  readonly args: string[];
  /** What the program itself reads and writes, as far as the command line shows. */
  readonly files: Files;
  /** What to print of rank 0's result. */
  readonly present?: (result: unknown) => string;
}

const withFlags = (command: Command): Command => withOutputFlags(withRunFlags(command));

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
    model ??= await modelFor(recorded.run, { ...options, checkBranches: undefined });
  } finally {
    // Also if calibration is interrupted.
    if (isFirstProcess) report(recorded, model, flags);
  }
}

/** Collects the options that a command has so far as they are typed, since parsed values read differently. */
function typedOptions(command: Command): string[] {
  const words: string[] = [];
  for (const option of command.options) {
    command.on(`option:${option.name()}`, (value?: string) =>
      words.push(`--${option.name()}`, ...(option.required ? [String(value)] : [])),
    );
  }
  return words;
}

export function runCommand(): Command {
  const run = withFlags(new Command('run'))
    .description('run a program or an application, and show where its time went')
    .enablePositionalOptions()
    .usage('[options] <file or application> [args...]')
    .argument('<file>', 'a program, or in its place one of the applications below')
    .argument('[args...]', 'what main gets as args; put -- before any that starts with a dash')
    .addHelpText(
      'after',
      '\nExamples:\n  mprof run count.ts -n 4 --html report.html\n  mprof run pipe --capacity 10',
    )
    .action((file: string, args: string[], flags: Flags) => {
      checkProgram(file);
      // Any argument may name a file, alone or as in --input=FILE.
      const reads = [file, ...args.map((arg) => arg.replace(/^--?[\w-]+=/, ''))];
      return profile(
        { program: file, label: [file, ...args].join(' '), args, files: { reads, writes: [] } },
        flags,
      );
    });

  for (const application of applications) {
    const command = new Command(application.name).description(application.summary);
    application.configure(command);
    const typed = typedOptions(command);
    withFlags(command).action(() => {
      const input = application.input(command);
      const present = (result: unknown): string => application.text(result, input);
      return profile(
        {
          program: application.program,
          label: [application.name, ...command.args, ...typed].join(' '),
          args: [JSON.stringify(input)],
          files: application.files?.(input) ?? { reads: command.args, writes: [] },
          present,
        },
        command.optsWithGlobals(),
      );
    });
    run.addCommand(command);
  }
  return run;
}
