// The sequential parts of page-rank.ts. A list of edges is an array of vertices, two for each edge.

export const DAMPING = 0.85;
export const ROUNDS = 20;

let ends = new Uint32Array(0);

/** The edges on whole lines such as `3 17`. Lines that start with # are comments. */
export function parseEdges(bytes: Uint8Array): Uint32Array {
  if (ends.length <= bytes.length / 2) ends = new Uint32Array(bytes.length + 1);
  let [count, lineStart, vertex] = [0, 0, -1];
  for (let at = 0; at <= bytes.length; at++) {
    const byte = at < bytes.length ? bytes[at] : 10;
    if (byte >= 48 && byte <= 57) vertex = 10 * Math.max(0, vertex) + byte - 48;
    else if (byte === 35) at = (bytes.indexOf(10, at) + 1 || bytes.length + 1) - 2;
    else {
      if (vertex >= 0) ends[count++] = vertex;
      const isLast = byte === 10 && count !== lineStart;
      if (byte > 32 || vertex >= 2 ** 31 || (isLast && count !== lineStart + 2))
        throw new Error(
          `A line must have two vertices below 2^31, near ${Buffer.from(bytes.subarray(at, at + 30)).toString()}`,
        );
      if (isLast) lineStart = count;
      vertex = -1;
    }
  }
  return ends.slice(0, count);
}

export function countVertices(parts: Uint32Array[]): number {
  let count = 0;
  for (const edges of parts) for (let i = 0; i < edges.length; i++) count = Math.max(count, edges[i] + 1);
  return count;
}

/** The edges that lead to each block of vertices. */
export function byTarget(edges: Uint32Array, blockSize: number, blocks: number): Uint32Array[] {
  const next = new Uint32Array(blocks + 1);
  for (let i = 1; i < edges.length; i += 2) next[((edges[i] / blockSize) | 0) + 1] += 2;
  for (let block = 1; block <= blocks; block++) next[block] += next[block - 1];
  const sorted = new Uint32Array(edges.length);
  const lists = Array.from({ length: blocks }, (_, block) => sorted.subarray(next[block], next[block + 1]));
  for (let i = 0; i < edges.length; i += 2) {
    const at = (next[(edges[i + 1] / blockSize) | 0] += 2);
    sorted[at - 2] = edges[i];
    sorted[at - 1] = edges[i + 1];
  }
  return lists;
}

/** Counts the edges that leave each vertex. */
export function countEdges(edges: Uint32Array, degrees: Float64Array): void {
  for (let i = 0; i < edges.length; i += 2) degrees[edges[i]]++;
}

/** Turns scores into what each edge of a vertex carries, and gives the sum of those that have no edge. */
export function divide(scores: Float64Array, degrees: Float64Array): number {
  let stranded = 0;
  for (let v = 0; v < scores.length; v++) {
    if (degrees[v] === 0) stranded += scores[v];
    else scores[v] *= DAMPING / degrees[v];
  }
  return stranded;
}

/** What every vertex gets without an edge. */
export const baseScore = (stranded: number, vertices: number): number =>
  (1 - DAMPING + DAMPING * stranded) / vertices;

export function carry(edges: Uint32Array, shares: Float64Array, sums: Float64Array): void {
  for (let i = 0; i < edges.length; i += 2) sums[edges[i + 1]] += shares[edges[i]];
}

/** Points each edge at its end of higher degree, which keeps a hub's list short. It changes `edges`. */
export function orient(edges: Uint32Array, degrees: Float64Array): void {
  for (let i = 0; i < edges.length; i += 2) {
    const [a, b] = [edges[i], edges[i + 1]];
    if ((degrees[a] - degrees[b] || a - b) <= 0) continue;
    edges[i] = b;
    edges[i + 1] = a;
  }
}

export const roomFor = (parts: Uint32Array[], vertices: number): number =>
  parts.reduce((room, edges) => room + edges.length / 2, vertices + 2);

/** Vertex `v` gets its neighbours from `lists[v]` up to `lists[v + 1]`, in the same array. Loops and repeated edges are left out. */
export function fillLists(lists: Uint32Array, parts: Uint32Array[], vertices: number): Uint32Array {
  lists.fill(vertices + 2, 0, 2);
  for (const edges of parts) for (let i = 0; i < edges.length; i += 2) lists[edges[i] + 2]++;
  for (let v = 2; v < vertices + 2; v++) lists[v] += lists[v - 1];
  for (const edges of parts)
    for (let i = 0; i < edges.length; i += 2) lists[lists[edges[i] + 1]++] = edges[i + 1];

  const seenFrom = new Int32Array(vertices).fill(-1);
  for (let v = 0, at = lists[0], kept = at; v < vertices; lists[++v] = kept) {
    for (seenFrom[v] = v; at < lists[v + 1]; at++) {
      const neighbour = lists[at];
      if (seenFrom[neighbour] !== v) lists[kept++] = neighbour;
      seenFrom[neighbour] = v;
    }
  }
  return lists;
}

/** The triangles whose vertex of lowest degree is `v`. `marks` has a 0 for each vertex, before and after. */
export function trianglesAt(lists: Uint32Array, v: number, marks: Uint8Array): number {
  const [first, last] = [lists[v], lists[v + 1]];
  let triangles = 0;
  for (let i = first; i < last; i++) marks[lists[i]] = 1;
  for (let i = first; i < last; i++)
    for (let j = lists[lists[i]], end = lists[lists[i] + 1]; j < end; j++) triangles += marks[lists[j]];
  for (let i = first; i < last; i++) marks[lists[i]] = 0;
  return triangles;
}

export function report(scores: Float64Array, triangles: number): string {
  const top: number[] = [];
  scores.forEach((score, v) => {
    if (top.length < 5 || score > scores[top[4]])
      top.splice(0, 5, ...[...top, v].sort((a, b) => scores[b] - scores[a]).slice(0, 5));
  });
  return [...top.map((v) => `${v}: ${scores[v].toPrecision(6)}`), `${triangles} triangles`].join('\n');
}
