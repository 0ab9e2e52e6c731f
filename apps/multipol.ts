#!/usr/bin/env node
import { Command } from 'commander';
import { applications } from './applications.js';
import { applicationCommand } from '../command/application.js';
import { checkCommand } from './commands/check.js';
import { runCommandLine } from '../command/command-line.js';
import { buildMpiCommand, runCommand } from './commands/run.js';

await runCommandLine(
  new Command('multipol').description('Runs parallel programs: your own, and the bundled applications.'),
  [runCommand(), ...applications.map(applicationCommand), checkCommand(), buildMpiCommand()],
);
