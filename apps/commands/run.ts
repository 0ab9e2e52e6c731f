import { Command } from 'commander';
import { launch } from '#runtime';
import { checkProgram } from '../../tools/command/loading.js';
import { launchOptions, type RunFlags, withRunFlags } from '../../tools/command/run-flags.js';

export function runCommand(): Command {
  return withRunFlags(new Command('run'))
    .description('run a program of your own on every core')
    .argument('<file>', 'a TypeScript or JavaScript module whose default export is main(rank, args)')
    .argument('[args...]', 'what main gets as args; put -- before any that starts with a dash')
    .addHelpText('after', '\nExample:\n  multipol run count.ts -n 4 -- --verbose words.txt')
    .action(async (file: string, args: string[], flags: RunFlags) => {
      checkProgram(file);
      await launch(file, launchOptions(flags, args));
    });
}
