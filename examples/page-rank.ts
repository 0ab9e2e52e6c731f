// Reads lists of edges, and prints the vertices of highest PageRank and the number of triangles, for which direction does not count.
//
//   multipol run examples/page-rank.ts edges.txt
import { codec, GlobalArray, type Rank, replicate } from 'multipol';
import { readChunks } from 'multipol/io';
import * as kernels from './graph-kernels.js';

/** Collective. Gives each rank the edges that lead to its block of vertices. */
async function sendToTargets(rank: Rank, parts: Uint32Array[], blockSize: number): Promise<Uint32Array[]> {
  const incoming: Uint32Array[] = [];
  const take = rank.handler(codec.u32Array, (edges) => incoming.push(edges));
  await rank.forEach(parts, (edges) =>
    kernels.byTarget(edges, blockSize, rank.size).forEach((some, to) => take.send(to, some)),
  );
  await rank.sync();
  return incoming;
}

/** Collective. A rank adds up the scores of its own vertices, from a copy of what all vertices give. */
async function pageRank(
  rank: Rank,
  parts: Uint32Array[],
  length: number,
  blockSize: number,
): Promise<Record<'degrees' | 'scores', Float64Array>> {
  // Two take turns, so that a rank can fill one while another rank still reads the other.
  const arrays = [0, 1].map(
    () => new GlobalArray(rank, { type: Float64Array, length, layout: { blockSize } }),
  );
  const [degrees, shares, sums] = [0, 1, 2].map(() => new Float64Array(length));
  const own = (all: Float64Array): Float64Array =>
    all.subarray(rank.id * blockSize, (rank.id + 1) * blockSize);

  await rank.forEach(parts, (edges) => kernels.countEdges(edges, degrees));
  arrays[1].addRange(0, degrees);
  await arrays[1].sync();
  await arrays[1].read(0, length, degrees).ready();

  own(sums).fill(1 / length);
  for (let round = 0; ; round++) {
    const array = arrays[round % 2];
    const isLast = round === kernels.ROUNDS;
    array.local.set(own(sums));
    const stranded = await rank.allReduce(
      isLast ? 0 : kernels.divide(array.local, own(degrees)),
      (a, b) => a + b,
    );
    await array.read(0, length, shares).ready();
    if (isLast) return { degrees, scores: shares };
    own(sums).fill(kernels.baseScore(stranded, length));
    await rank.forEach(parts, (edges) => kernels.carry(edges, shares, sums));
  }
}

/** Collective. It follows edges anywhere, so all ranks read one copy of the graph. */
async function countTriangles(rank: Rank, parts: Uint32Array[], degrees: Float64Array): Promise<number> {
  const { id, size } = rank;
  const gathered = id === 0 ? [...parts] : [];
  const gather = rank.handler(codec.u32Array, (edges) => gathered.push(edges));
  await rank.forEach(parts, (edges) => {
    kernels.orient(edges, degrees);
    if (id > 0) gather.send(0, edges);
  });
  await rank.sync();
  const room = kernels.roomFor(gathered, degrees.length);
  const lists = await replicate(rank, Uint32Array, room, (array) =>
    kernels.fillLists(array, gathered, degrees.length),
  );

  const marks = new Uint8Array(degrees.length);
  let own = 0;
  // In blocks, since a graph's numbering can make every other vertex a hub.
  await rank.forEach(degrees.length, (vertex) => {
    if ((vertex >> 6) % size === id) own += kernels.trianglesAt(lists, vertex, marks);
  });
  return rank.allReduce(own, (a, b) => a + b);
}

export default async function main(
  rank: Rank,
  paths: string[],
): Promise<{ scores: Float64Array; triangles: number } | undefined> {
  if (paths.length === 0) throw new Error('Usage: page-rank.ts FILE...');

  const read: Uint32Array[] = [];
  await readChunks(rank, paths, (bytes) => read.push(kernels.parseEdges(bytes)));
  const vertices = await rank.allReduce(kernels.countVertices(read), Math.max);
  const blockSize = Math.ceil(vertices / rank.size) || 1;
  const parts = await sendToTargets(rank, read.splice(0), blockSize);

  const { degrees, scores } = await pageRank(rank, parts, vertices, blockSize);
  const triangles = await countTriangles(rank, parts, degrees);
  if (rank.id > 0) return undefined;
  console.log(kernels.report(scores, triangles));
  return { scores, triangles };
}
