import { InvalidArgumentError } from 'commander';
import type { Application } from '../../tools/command/application.js';
import { integer } from '../../tools/command/arguments.js';
import {
  type Checkpointing,
  checkpointingOf,
  withCheckpointOptions,
} from '../../tools/command/checkpoint-options.js';
import { InputError } from '../../io/text/input-error.js';
import { counted, grouped, table } from '../../tools/command/table.js';
import { drawBoard, MAX_SIZE, type Puzzle } from './board.js';
import type { Solution } from './search.js';

function parseHole(text: string): Puzzle['hole'] {
  const match = /^\s*(\d+)\s*,\s*(\d+)\s*$/.exec(text);
  if (match === null) throw new InvalidArgumentError('It must be ROW,COL, such as 3,2.');
  return [Number(match[1]), Number(match[2])];
}

export const tripuzzle: Application<Puzzle & Checkpointing, Solution & { seconds: number }> = {
  name: 'tripuzzle',
  summary: 'count the solutions of triangular peg solitaire',
  example: '--size 6 --hole 1,1',
  program: new URL('./search.js', import.meta.url),

  configure(command) {
    withCheckpointOptions(command)
      .option('--size <rows>', `the rows of the board, up to ${MAX_SIZE}`, integer(2), 7)
      .option('--hole <row,col>', 'the empty hole, counted from 1 at the apex (default: 2,1)', parseHole);
  },

  input(command) {
    const { size, hole = [2, 1] } = command.opts<Pick<Puzzle, 'size'> & Partial<Puzzle>>();
    if (size > MAX_SIZE) {
      throw new InputError(
        `size ${size} is too large: past ${MAX_SIZE} rows there are billions of boards to hold`,
      );
    }
    const [row, column] = hole;
    if (column < 1 || column > row || row > size) {
      throw new InputError(
        `there is no hole ${row},${column}: rows go from 1 to ${size}, and row R has columns 1 to R`,
      );
    }
    return { size, hole, ...checkpointingOf(command) };
  },

  text({ solutions, boards, seconds }, puzzle) {
    const levels = boards.map((count, jumps) => [jumps, boards.length - jumps, grouped(count)]);
    const summary = `${counted(solutions, 'solution')} in ${seconds.toFixed(2)} s`;
    return [drawBoard(puzzle), '', table(['jumps', 'pegs', 'boards'], levels), summary].join('\n');
  },

  json: ({ solutions, boards, seconds }, { size, hole }) => ({
    size,
    hole,
    solutions: String(solutions),
    boards,
    seconds,
  }),
};
