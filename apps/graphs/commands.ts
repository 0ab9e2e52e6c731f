import { type Command, Option } from 'commander';
import type { GraphFormat } from 'multipol/io';
import type { Application } from '../../tools/command/application.js';
import {
  excludeOpposite,
  integer,
  positive,
  real,
  refuseOptions,
  seedOption,
} from '../../tools/command/arguments.js';
import { InputError } from '../../io/text/input-error.js';
import { counted, grouped, table } from '../../tools/command/table.js';
import type { Input, Summary } from './program.js';

const MAX_LEVELS_SHOWN = 30;
/** An edge's index then fits in 32 bits. */
const MAX_SCALE = 28;
const FORMATS: GraphFormat[] = ['edges', 'matrix-market', 'dimacs', 'metis'];

function graphApplication(
  algorithm: Input['algorithm'],
  summary: string,
  configure: (command: Command) => unknown,
  findings: (summary: Summary) => string,
): Application<Input, Summary> {
  const hasOutput = algorithm !== 'triangles';
  return {
    name: algorithm,
    summary,
    example: hasOutput ? 'edges.csv --output result.csv' : 'edges.csv',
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
        .option(
          '--kronecker <scale>',
          "use Graph500's random graph of 2^scale vertices",
          integer(1, MAX_SCALE),
        )
        .addOption(seedOption());
      if (hasOutput)
        command.option('-o, --output <file>', 'write the result for each vertex as CSV; - is stdout');
      for (const name of ['header', 'weight']) excludeOpposite(command, name);
    },

    input(command) {
      const input = { ...command.opts<Input>(), algorithm, file: command.args.at(0) };
      if ([input.file, input.random, input.kronecker].filter((given) => given !== undefined).length !== 1)
        throw new InputError('give either a file or --random, or else --kronecker');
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

export const pagerank = graphApplication(
  'pagerank',
  'score the vertices of a graph by PageRank',
  (command) =>
    command
      .option('--undirected', 'take each edge both ways')
      .option('--rounds <count>', 'how many times the scores are passed on', integer(0, 1e9), 20)
      .option('--damping <share>', 'how much of its score a vertex passes on', real(0, 1), 0.85),
  ({ top = [] }) =>
    `${table(
      ['vertex', 'score'],
      top.map(({ vertex, score }) => [JSON.stringify(vertex), score.toPrecision(6)]),
    )}\nthese have the highest scores`,
);

export const triangles = graphApplication(
  'triangles',
  'count the triangles of a graph, ignoring direction, loops and repeats',
  () => {},
  ({ triangles: count = 0 }) => counted(count, 'triangle'),
);

export const kcore = graphApplication(
  'kcore',
  'find the core number of each vertex, ignoring direction, loops and repeats',
  () => {},
  ({ cores = [] }) =>
    `the highest core number is ${cores.length - 1}, with ${counted(cores[cores.length - 1], 'vertex', 'vertices')}`,
);
