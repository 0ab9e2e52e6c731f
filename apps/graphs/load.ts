import { codec, type Rank } from 'multipol';
import { reportProgress } from '../../tools/command/progress.js';
import { randomAt } from '../../tools/command/random.js';
import { TextFile } from '../../io/text/text-file.js';
import { checkAnnounced } from './counts.js';
import { readEdgeList } from './edge-list.js';
import { type FileOptions, openNumbered } from './formats/choice.js';
import type { NumberedGraph } from './formats/numbered.js';
import { EdgeBlocks, type Graph, localIndex, numbered, type Vertices } from './graph.js';
import type { Marks } from './marks.js';
import { NamedVertices, ownerOf } from './named-vertices.js';

export interface Source extends FileOptions {
  readonly file?: string;
  /** This many random edges, in place of a file. */
  readonly random?: number;
  readonly seed: number;
  readonly undirected?: boolean;
}

type AddEdge = (from: number, to: number, weight: number, isUndirected: boolean) => void;
type Loaded = Promise<{ count: number; vertices: Vertices }>;

export const randomVertices = (edges: number): number => Math.ceil(edges / 10);
export const randomEnd = (seed: number, edges: number, edge: number, end: 0 | 1): number =>
  Math.floor(randomAt(seed, edge, end) * randomVertices(edges));

async function generate(rank: Rank, edges: number, seed: number, add: AddEdge): Loaded {
  await rank.forEach(Math.max(0, Math.ceil((edges - rank.id) / rank.size)), (i) => {
    const edge = i * rank.size + rank.id;
    add(randomEnd(seed, edges, edge, 0), randomEnd(seed, edges, edge, 1), randomAt(seed, edge, 2), false);
  });
  return numbered(rank, randomVertices(edges), 0);
}

/** @param graph Only rank 0 has it. */
async function loadNumbered(rank: Rank, graph: NumberedGraph | undefined, add: AddEdge): Loaded {
  if (graph !== undefined) {
    let read = 0;
    const reading = graph.read((from, to, weight, isUndirected) => {
      add(from - 1, to - 1, weight, isUndirected);
      read++;
    });
    await rank.forEach(reading, () => reportProgress(rank, Math.min(1, read / graph.edges), () => 'reading'));
  }
  return numbered(rank, await rank.broadcast(graph?.vertices), 1);
}

/** Only a name's own rank knows its number. So an edge goes to the rank of each of its ends in turn. */
async function loadList(rank: Rank, file: TextFile, add: AddEdge, options: FileOptions): Loaded {
  const { id, size } = rank;
  const vertices = new NamedVertices(file);
  const vertexOf = (name: string, place: number): number => vertices.add(name, place) * size + id;
  const { string, u32, f64, bool } = codec;
  const second = rank.handler(
    codec.struct({ from: string, to: u32, weight: f64, place: f64, isUndirected: bool }),
    ({ from, to, weight, place, isUndirected }) => add(vertexOf(from, place), to, weight, isUndirected),
  );
  const first = rank.handler(
    codec.struct({ from: string, to: string, weight: f64, place: f64, isUndirected: bool }),
    ({ from, to, weight, place, isUndirected }) =>
      second.send(ownerOf(from, size), { from, to: vertexOf(to, place + 1), weight, place, isUndirected }),
  );

  let marks: Marks | undefined;
  const list = id === 0 ? readEdgeList(file, options, console.error, (found) => (marks = found)) : [];
  let edges = 0;
  await rank.forEach(list, ({ from, to, weight, isUndirected }) => {
    first.send(ownerOf(to, size), { from, to, weight, place: 2 * edges++, isUndirected });
    if (edges % 4096 === 0) reportProgress(rank, undefined, () => `${edges} edges read`);
  });
  await rank.sync();
  const total = await rank.allReduce(vertices.count, (a, b) => a + b);
  if (marks !== undefined) checkAnnounced(file, marks, { vertices: total, edges }, console.error);
  return { count: vertices.count, vertices };
}

/** Collective. Rank 0 streams a file, and every edge goes to the rank of the vertex that it leaves. */
export async function loadGraph(rank: Rank, source: Source, weighted: boolean): Promise<Graph> {
  const { file: path, random = 0, seed, undirected = false } = source;
  const blocks = new EdgeBlocks(weighted);
  const edge = rank.handler(
    codec.struct({ index: codec.u32, to: codec.u32, weight: codec.f64 }),
    ({ index, to, weight }) => blocks.add(index, to, weight),
  );
  const add: AddEdge = (from, to, weight, isUndirected) => {
    edge.send(from % rank.size, { index: localIndex(from, rank.size), to, weight });
    if ((undirected || isUndirected) && from !== to)
      edge.send(to % rank.size, { index: localIndex(to, rank.size), to: from, weight });
  };

  let loading: Loaded;
  if (path === undefined) loading = generate(rank, random, seed, add);
  else {
    const file = new TextFile(path, 'streamed');
    const options: FileOptions = weighted ? source : { ...source, weight: false };
    const graph = rank.id === 0 ? openNumbered(file, options, console.error) : undefined;
    const isNumbered = await rank.broadcast(graph !== undefined);
    loading = isNumbered ? loadNumbered(rank, graph, add) : loadList(rank, file, add, options);
  }
  const { count, vertices } = await loading;
  await rank.sync();
  return { count, vertices, ...blocks.compress(count) };
}
