import type { Graph, Rank } from 'multipol';
import { type GraphFormat, readGraph } from 'multipol/io';
import { program, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import { randomAt } from '../../tools/command/random.js';
import { ANALYSES, type Results, type Settings } from './analyses.js';
import { costs } from './costs.js';
import { generate, kronecker, uniform } from './generators.js';

export interface Input extends Settings {
  readonly algorithm: keyof typeof ANALYSES;
  /** One of these three is given. `random` is a number of edges, and `kronecker` a scale. */
  readonly file?: string;
  readonly random?: number;
  readonly kronecker?: number;
  readonly seed: number;
  readonly format?: GraphFormat;
  readonly header?: boolean;
  readonly undirected?: boolean;
  /** The column with the weights. With `false` every edge weighs 1. */
  readonly weight?: string | false;
  readonly output?: string;
}

export interface Summary extends Results {
  readonly vertices: number;
  /** One for each direction of an edge that has both. */
  readonly edges: number;
  readonly seconds: number;
}

function load(rank: Rank, input: Input): Promise<Graph> {
  const { file, format, header, weight, seed } = input;
  const options = { undirected: input.undirected, ...ANALYSES[input.algorithm].options };
  if (file !== undefined)
    return readGraph(rank, file, {
      ...options,
      weighted: options.weighted && (weight ?? true),
      format,
      header,
      flags: true,
    });
  const generator =
    input.kronecker === undefined ? uniform(input.random ?? 0, seed) : kronecker(input.kronecker, seed);
  return generate(rank, generator, options, (edge) => randomAt(seed, edge, 2));
}

export default program(async (rank, input: Input): Promise<Summary> => {
  const graph = await load(rank, input);
  reportProgress(rank, undefined, () => `${input.algorithm} on ${graph.edgeCount} edges`);
  const edges = graph.edgeCount / rank.size;
  rank.account(costs, () => ({ edges, relaxed: input.algorithm === 'bfs' ? 0 : edges }));
  const { results, column, seconds } = await timed(rank, () => ANALYSES[input.algorithm].run(graph, input));
  if (input.output !== undefined && column !== undefined)
    await (await import('./output.js')).writeColumn(graph, input.output, column);
  return { vertices: graph.vertexCount, edges: graph.edgeCount, ...results, seconds };
});
