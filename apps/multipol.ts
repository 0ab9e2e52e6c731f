#!/usr/bin/env node
import { Command } from 'commander';
import { runCommandLine } from '../tools/command/command-line.js';
import { runCommand } from './commands/run.js';

// A user's program should not wait for the applications to load.
const others =
  process.argv[2] === 'run'
    ? []
    : await (await import('./commands/others.js')).otherCommands(process.argv[2]);

await runCommandLine(
  new Command('multipol').description('Runs parallel programs: your own, and the bundled applications.'),
  [runCommand(), ...others],
);
