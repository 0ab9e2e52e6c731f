import { Command } from 'commander';
import { launch, placement } from '#runtime';
import { checkOutputs, type Files, takesStdout } from '../../io/text/outputs.js';
import { showingProgress } from './progress-bar.js';
import { launchOptions, type RunFlags, withRunFlags } from './run-flags.js';

/** The command's side of a bundled application. The ranks' side is an ordinary program, made with `program`. */
export interface Application<Input = unknown, Result = unknown> {
  readonly name: string;
  readonly summary: string;
  /** The arguments of a typical call. */
  readonly example: string;
  readonly program: URL;
  /** Declares the application's own arguments and options. */
  configure(command: Command): void;
  /** Turns those into what the program is given, which must survive JSON. */
  input(command: Command): Input;
  /** The files of a run, if the application can write any. */
  files?(input: Input): Files;
  /** The readable form of what rank 0 returned. */
  text(result: Result, input: Input): string;
  /** The object that `--json` prints. */
  json(result: Result, input: Input): { seconds: number };
}

export function applicationCommand(application: Application): Command {
  const command = new Command(application.name).description(application.summary);
  application.configure(command);
  return withRunFlags(command)
    .option('--json', 'print the result as one JSON object')
    .addHelpText('after', `\nExample:\n  multipol ${application.name} ${application.example}`)
    .action(async () => {
      const flags = command.opts<RunFlags & { json?: true }>();
      const input = application.input(command);
      const files = application.files?.(input);
      if (files !== undefined) checkOutputs(files, flags.json && '--json');
      const options = launchOptions(flags, [JSON.stringify(input)]);
      const [result] = await showingProgress(() => launch(application.program, options));
      if (!placement(options).isFirstProcess) return;
      const print = files?.writes.some(takesStdout) ? console.error : console.log;
      print(flags.json ? JSON.stringify(application.json(result, input)) : application.text(result, input));
    });
}
