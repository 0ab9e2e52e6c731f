import { type Command, Option } from 'commander';
import type { Application } from '../../tools/command/application.js';
import {
  excludeOpposite,
  integer,
  positive,
  refuseOptions,
  seedOption,
} from '../../tools/command/arguments.js';
import { InputError } from '../../io/text/input-error.js';
import { counted, grouped, table } from '../../tools/command/table.js';
import type { Format } from './formats/choice.js';
import type { Input, Summary } from './program.js';

const MAX_LEVELS_SHOWN = 30;
const FORMATS: Format[] = ['edges', 'matrix-market', 'dimacs', 'metis'];

function graphApplication(
  algorithm: Input['algorithm'],
  summary: string,
  configure: (command: Command) => unknown,
  findings: (summary: Summary) => string,
): Application<Input, Summary> {
  return {
    name: algorithm,
    summary,
    example: 'edges.csv --output result.csv',
    program: new URL('./program.js', import.meta.url),

    configure(command) {
      configure(command);
      command
        .argument('[file]', 'a list of edges, Matrix Market, DIMACS or METIS')
        .addOption(
          new Option('--format <name>', "the file's format (default: told from the contents)").choices(
            FORMATS,
          ),
        )
        .option('--header', 'the first row of the list names the columns (default: told from the contents)')
        .option('--no-header', 'the first row is an edge')
        .option('--random <edges>', 'use a random graph in place of a file', integer(1, 2 ** 31 - 1))
        .addOption(seedOption())
        .option('-o, --output <file>', 'write the result for each vertex as CSV; - is stdout');
      for (const name of ['header', 'weight']) excludeOpposite(command, name);
    },

    input(command) {
      const input = { ...command.opts<Input>(), algorithm, file: command.args.at(0) };
      if ((input.file === undefined) === (input.random === undefined))
        throw new InputError('give either a file or --random');
      if (input.file === undefined)
        refuseOptions(command, ['format', 'header', 'weight'], 'a file, not for a random graph');
      else refuseOptions(command, ['seed'], 'a random graph, not for a file');
      return input;
    },

    files: ({ file, output }) => ({ reads: [file], writes: [output] }),

    text: (result) =>
      `${counted(result.vertices, 'vertex', 'vertices')}, ${counted(result.edges, 'edge')}\n${findings(result)}, in ${result.seconds.toFixed(3)} s`,
    json: (result) => result,
  };
}

const searchOptions = (command: Command): Command =>
  command
    .option('--source <vertex>', 'where to start (default: the first vertex)')
    .option('--undirected', 'take each edge both ways');

const reachedFrom = ({ reached = 0, source }: Summary): string =>
  `${counted(reached, 'vertex', 'vertices')} reached from ${JSON.stringify(source)}`;

export const bfs = graphApplication('bfs', 'search a graph breadth first', searchOptions, (summary) => {
  const { levels = [] } = summary;
  const rows = levels.slice(0, MAX_LEVELS_SHOWN).map((count, level) => [level, grouped(count)]);
  return `${table(['level', 'vertices'], rows)}\n${reachedFrom(summary)}, the farthest at level ${levels.length - 1}`;
});

export const sssp = graphApplication(
  'sssp',
  'find the shortest paths from one vertex',
  (command) =>
    searchOptions(command)
      .option('--weight <column>', 'the name of the column with the weights, or its number from 1')
      .option('--no-weight', 'give every edge the weight 1')
      .option('--delta <width>', 'the width of a bucket (default: the mean weight)', positive),
  (summary) => `${reachedFrom(summary)}, the farthest at distance ${summary.farthest}`,
);

export const components = graphApplication(
  'components',
  'find the connected components of a graph, ignoring direction',
  () => {},
  ({ components: count = 0, largest = 0 }) =>
    `${counted(count, 'component')}, the largest with ${counted(largest, 'vertex', 'vertices')}`,
);
