// What `run` and `scale` take: a program's file with its arguments, or a bundled application with its own options.
import { Command } from 'commander';
import { loadApplications } from '../../apps/applications.js';
import { checkProgram } from '../../tools/command/loading.js';
import type { Files } from '../../io/text/outputs.js';

const applications = await loadApplications();

export interface Target {
  readonly program: string | URL;
  readonly label: string;
  readonly args: string[];
  /** What the program itself reads and writes, as far as the command line shows. */
  readonly files: Files;
  /** What to print of rank 0's result. */
  readonly present?: (result: unknown) => string;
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

/** @param withFlags Adds the command's own flags, which may also follow an application's. */
export function targetCommand<Flags extends object>(
  name: string,
  withFlags: (command: Command) => Command,
  act: (target: Target, flags: Flags) => Promise<void>,
): Command {
  const parent = withFlags(new Command(name))
    .enablePositionalOptions()
    .usage('[options] <file or application> [args...]')
    .argument('<file>', 'a program, or in its place one of the applications below')
    .argument('[args...]', 'what main gets as args; put -- before any that starts with a dash')
    .action((file: string, args: string[], flags: Flags) => {
      checkProgram(file);
      // Any argument may name a file, alone or as in --input=FILE.
      const reads = [file, ...args.map((arg) => arg.replace(/^--?[\w-]+=/, ''))];
      return act(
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
      return act(
        {
          program: application.program,
          label: [application.name, ...command.args, ...typed].join(' '),
          args: [JSON.stringify(input)],
          files: application.files?.(input) ?? { reads: command.args, writes: [] },
          present,
        },
        command.optsWithGlobals<Flags & Record<string, unknown>>(),
      );
    });
    parent.addCommand(command);
  }
  return parent;
}
