import { InvalidArgumentError, Option } from 'commander';
import type { Application } from '../../tools/command/application.js';
import {
  balanceOption,
  integer,
  real,
  refuseOptions,
  seedOption,
  spans,
} from '../../tools/command/arguments.js';
import { InputError } from '../../io/text/input-error.js';
import { counted, grouped } from '../../tools/command/table.js';
import { parseNumber } from '../../io/text/numbers.js';
import type { Input, Spectrum } from './eigenvalues.js';
import { MAX_ORDER } from './matrix.js';

function parseValues(text: string): [number, number] {
  const [low, high, ...more] = text.split(',').map((part) => parseNumber(part.trim()));
  if (low < high && Number.isFinite(low) && Number.isFinite(high) && more.length === 0) return [low, high];
  throw new InvalidArgumentError('It must be two ascending numbers, such as -1.5,2.');
}

function parseIndices(text: string): [number, number] {
  const [span, ...more] = spans(text);
  if (more.length > 0) throw new InvalidArgumentError('It must be one range, such as 1-10.');
  return span;
}

export const eigenvalue: Application<Input, Spectrum & { seconds: number }> = {
  name: 'eigenvalue',
  summary: 'find the eigenvalues of a symmetric tridiagonal matrix',
  example: '--random 4000 --indices 1-10',
  program: new URL('./eigenvalues.js', import.meta.url),

  configure(command) {
    command
      .argument('[file]', 'Matrix Market, STCollection .dat, or CSV of the diagonal and the off-diagonal')
      .option('--random <order>', 'use a random matrix in place of a file', integer(1, MAX_ORDER))
      .addOption(seedOption())
      .option('--values <low,high>', 'only those from low up to, and not including, high', parseValues)
      .addOption(
        new Option('--indices <first-last>', 'only these, counted from 1')
          .argParser(parseIndices)
          .conflicts('values'),
      )
      .option('--tolerance <error>', 'the absolute error allowed (default: full precision)', real(0))
      .addOption(balanceOption());
  },

  input(command) {
    const input = { ...command.opts<Input>(), file: command.args.at(0) };
    if ((input.file === undefined) === (input.random === undefined))
      throw new InputError('give either a file or --random');
    if (input.file !== undefined) refuseOptions(command, ['seed'], 'a random matrix, not for a file');
    return input;
  },

  text({ eigenvalues, firstIndex, order, seconds }) {
    const lines = Array.from(
      eigenvalues,
      (value, i) => `${String(firstIndex + i).padStart(String(order).length)}  ${value}`,
    );
    const summary = `${counted(eigenvalues.length, 'eigenvalue')} of a matrix of order ${grouped(order)}`;
    return [...lines, `${summary} in ${seconds.toFixed(3)} s`].join('\n');
  },

  json: ({ eigenvalues, firstIndex, order, seconds }) => ({
    order,
    firstIndex,
    eigenvalues: [...eigenvalues],
    seconds,
  }),
};
