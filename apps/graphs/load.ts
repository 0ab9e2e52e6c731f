import { codec, type Rank } from 'multipol';
import { reportProgress } from '../../command/progress.js';
import { randomAt } from '../../command/random.js';
import { isMatrixMarket, MatrixMarket } from '../../text/matrix-market.js';
import { TextFile } from '../../text/text-file.js';
import type { ListOptions } from './columns.js';
import { readEdgeList } from './edge-list.js';
import { EdgeBlocks, type Graph, localIndex, numbered, type Vertices } from './graph.js';

const MAX_VERTICES = 2 ** 28;
const MAX_NAMES = 2 ** 24 - 1;

export interface Source extends ListOptions {
  readonly file?: string;
  /** This many random edges, in place of a file. */
  readonly random?: number;
  readonly seed: number;
  readonly undirected?: boolean;
}

type AddEdge = (from: number, to: number, weight: number) => void;
type Loaded = Promise<{ count: number; vertices: Vertices }>;

export const randomVertices = (edges: number): number => Math.ceil(edges / 10);
export const randomEnd = (seed: number, edges: number, edge: number, end: 0 | 1): number =>
  Math.floor(randomAt(seed, edge, end) * randomVertices(edges));

async function generate(rank: Rank, edges: number, seed: number, add: AddEdge): Loaded {
  await rank.forEach(Math.max(0, Math.ceil((edges - rank.id) / rank.size)), (i) => {
    const edge = i * rank.size + rank.id;
    add(randomEnd(seed, edges, edge, 0), randomEnd(seed, edges, edge, 1), randomAt(seed, edge, 2));
  });
  return numbered(rank, randomVertices(edges), 0);
}

async function loadMatrix(
  rank: Rank,
  file: TextFile,
  add: AddEdge,
  { header, weight, undirected }: Source,
): Loaded {
  const matrix = rank.id === 0 ? new MatrixMarket(file) : undefined;
  if (matrix !== undefined) {
    const { rows, columns, sizeLine, symmetry, entries } = matrix;
    if (typeof weight === 'string') file.fail(undefined, '--weight is for a list of edges, not for a matrix');
    if (header !== undefined)
      file.fail(undefined, `--${header ? '' : 'no-'}header is for a list of edges, not for a matrix`);
    if (rows !== columns)
      file.fail(sizeLine, `the matrix of a graph must be square, not ${rows} by ${columns}`);
    if (rows < 1 || rows > MAX_VERTICES)
      file.fail(sizeLine, `a graph has from 1 to ${MAX_VERTICES} vertices, not ${rows}`);
    let read = 0;
    const reading = matrix.read((row, column, entry, line) => {
      const value = weight === false ? 1 : entry;
      if (weight !== false && (value < 0 || (symmetry === 'skew-symmetric' && value > 0)))
        file.fail(line, `the weight ${-Math.abs(value)} is negative`);
      add(row - 1, column - 1, value);
      if (symmetry !== 'general' && row !== column && !undirected) add(column - 1, row - 1, value);
      read++;
    });
    await rank.forEach(reading, () => reportProgress(rank, read / entries, () => 'reading'));
  }
  return numbered(rank, await rank.broadcast(matrix?.rows), 1);
}

/** Only a name's own rank knows its number. So an edge goes to the rank of each of its ends in turn. */
async function loadList(rank: Rank, file: TextFile, add: AddEdge, options: ListOptions): Loaded {
  const indices = new Map<string, number>();
  const names: string[] = [];
  const places: number[] = [];
  const ownerOf = (name: string): number => {
    let hash = 0;
    for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x9e3779b1);
    return Math.floor(((hash >>> 0) / 2 ** 32) * rank.size);
  };
  const vertexOf = (name: string, place: number): number => {
    let index = indices.get(name);
    if (index === undefined) {
      if (names.length === MAX_NAMES)
        file.fail(undefined, `there are more than ${MAX_NAMES} vertices for one rank: use more ranks`);
      indices.set(name, (index = names.push(name) - 1));
    }
    places[index] = Math.min(places[index] ?? place, place);
    return index * rank.size + rank.id;
  };
  const { string, u32, f64 } = codec;
  const second = rank.handler(
    codec.struct({ from: string, to: u32, weight: f64, place: f64 }),
    ({ from, to, weight, place }) => add(vertexOf(from, place), to, weight),
  );
  const first = rank.handler(
    codec.struct({ from: string, to: string, weight: f64, place: f64 }),
    ({ from, to, weight, place }) =>
      second.send(ownerOf(from), { from, to: vertexOf(to, place + 1), weight, place }),
  );

  let edges = 0;
  await rank.forEach(
    rank.id === 0 ? readEdgeList(file, options, console.error) : [],
    ({ from, to, weight }) => {
      first.send(ownerOf(to), { from, to, weight, place: 2 * edges++ });
      if (edges % 4096 === 0) reportProgress(rank, undefined, () => `${edges} edges read`);
    },
  );
  await rank.sync();
  return {
    count: names.length,
    vertices: {
      nameOf: (index) => names[index],
      placeOf: (index) => places[index],
      indexOf: (name) => indices.get(name),
    },
  };
}

/** Collective. Rank 0 streams a file, and every edge goes to the rank of the vertex that it leaves. */
export async function loadGraph(rank: Rank, source: Source, weighted: boolean): Promise<Graph> {
  const { file: path, random = 0, seed, undirected = false } = source;
  const blocks = new EdgeBlocks(weighted);
  const edge = rank.handler(
    codec.struct({ index: codec.u32, to: codec.u32, weight: codec.f64 }),
    ({ index, to, weight }) => blocks.add(index, to, weight),
  );
  const add: AddEdge = (from, to, weight) => {
    edge.send(from % rank.size, { index: localIndex(from, rank.size), to, weight });
    if (undirected && from !== to)
      edge.send(to % rank.size, { index: localIndex(to, rank.size), to: from, weight });
  };

  let loading: Loaded;
  if (path === undefined) loading = generate(rank, random, seed, add);
  else {
    const file = new TextFile(path, 'streamed');
    const isMatrix = await rank.broadcast(rank.id === 0 && isMatrixMarket(file));
    loading = (isMatrix ? loadMatrix : loadList)(
      rank,
      file,
      add,
      weighted ? source : { ...source, weight: false },
    );
  }
  const { count, vertices } = await loading;
  await rank.sync();
  return { count, vertices, ...blocks.compress(count) };
}
