import { codec, type Rank } from 'multipol';
import { InputError } from '../../io/text/input-error.js';
import { program, timed } from '../../tools/command/program.js';
import { csvText, writeTextFile } from '../../io/text/write-file.js';
import { breadthFirst } from './bfs.js';
import { connectedComponents } from './components.js';
import { costs } from './costs.js';
import type { Graph } from './graph.js';
import { loadGraph, type Source } from './load.js';
import { shortestPaths } from './sssp.js';

export interface Input extends Source {
  readonly algorithm: 'bfs' | 'sssp' | 'components';
  readonly source?: string;
  readonly delta?: number;
  readonly output?: string;
}

export interface Summary {
  readonly vertices: number;
  /** One for each direction of an edge that has both. */
  readonly edges: number;
  readonly source?: string;
  readonly reached?: number;
  readonly levels?: number[];
  readonly farthest?: number;
  readonly components?: number;
  readonly largest?: number;
  readonly seconds: number;
}

/** What an algorithm found: a value for each of this rank's vertices, which is negative or infinite if there is none. */
interface Found {
  readonly values: Int32Array | Float64Array;
  readonly summary: Partial<Summary>;
}

const sum = (a: number, b: number): number => a + b;

async function findSource(
  rank: Rank,
  { count, vertices }: Graph,
  name?: string,
): Promise<{ start: number | undefined; source: string }> {
  let start = name === undefined ? undefined : vertices.indexOf(name);
  for (let index = 0; name === undefined && start === undefined && index < count; index++)
    if (vertices.placeOf(index) === 0) start = index;
  const source = await rank.allReduce(
    start === undefined ? undefined : vertices.nameOf(start),
    (a, b) => a ?? b,
  );
  if (source === undefined) throw new InputError(`there is no vertex ${JSON.stringify(name)}`);
  return { start, source };
}

async function compute(rank: Rank, graph: Graph, { algorithm, source: name, delta }: Input): Promise<Found> {
  if (algorithm === 'components') {
    const { labels, ...summary } = await connectedComponents(rank, graph);
    return { values: labels, summary };
  }
  const { start, source } = await findSource(rank, graph, name);
  if (algorithm === 'bfs') {
    const { levelOf, levels } = await breadthFirst(rank, graph, start);
    return { values: levelOf, summary: { source, reached: levels.reduce(sum), levels } };
  }
  const values = await shortestPaths(rank, graph, start, delta);
  const finite = values.filter(Number.isFinite);
  const farthest = await rank.allReduce(
    finite.reduce((a, b) => Math.max(a, b), 0),
    Math.max,
  );
  return { values, summary: { source, reached: await rank.allReduce(finite.length, sum), farthest } };
}

async function writeValues(
  rank: Rank,
  { count, vertices }: Graph,
  values: Found['values'],
  algorithm: Input['algorithm'],
  path: string,
): Promise<void> {
  const rows: { place: number; name: string; value: number }[] = [];
  const collect = rank.handler(
    codec.struct({ place: codec.f64, name: codec.string, value: codec.f64 }),
    (row) => rows.push(row),
  );
  await rank.forEach(count, (index) =>
    collect.send(0, { place: vertices.placeOf(index), name: vertices.nameOf(index), value: values[index] }),
  );
  await rank.sync();
  if (rank.id !== 0) return;

  const numbers = new Map<number, number>();
  const numberOf = (label: number): number => numbers.get(label) ?? numbers.set(label, numbers.size + 1).size;
  const cell = (value: number): number | string =>
    algorithm === 'components' ? numberOf(value) : value >= 0 && value < Infinity ? value : '';
  const lines = rows
    .sort((a, b) => a.place - b.place)
    .map(({ name, value }) => `${csvText(name)},${cell(value)}`);
  writeTextFile(path, [
    `vertex,${{ bfs: 'level', sssp: 'distance', components: 'component' }[algorithm]}`,
    ...lines,
  ]);
}

export default program(async (rank, input: Input): Promise<Summary> => {
  const ignoresDirection = input.algorithm === 'components' || input.undirected === true;
  const graph = await loadGraph(rank, { ...input, ignoresDirection }, input.algorithm === 'sssp');
  const edges = graph.targets.length;
  const isSearch = input.algorithm === 'bfs';
  rank.account(costs, () => ({ edges, relaxed: isSearch ? 0 : edges }));
  const { values, summary, seconds } = await timed(rank, () => compute(rank, graph, input));
  if (input.output !== undefined) await writeValues(rank, graph, values, input.algorithm, input.output);
  return {
    vertices: await rank.allReduce(graph.count, sum),
    edges: await rank.allReduce(edges, sum),
    ...summary,
    seconds,
  };
});
