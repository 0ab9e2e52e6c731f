#!/usr/bin/env node
import { Command } from 'commander';
import { runCommandLine } from '../tools/command/command-line.js';
import { calibrateCommand } from './commands/calibrate.js';
import { fitCommand } from './commands/fit.js';
import { hostCommand } from './commands/host.js';
import { reportCommand } from './commands/report.js';
import { runCommand } from './commands/run.js';
import { scaleCommand } from './commands/scale.js';

await runCommandLine(
  new Command('mprof').description(
    'Shows where the time of a multipol program went, and what its ranks waited for.',
  ),
  [runCommand(), scaleCommand(), hostCommand(), reportCommand(), calibrateCommand(), fitCommand()],
);
