// The graph commands on one thread, in typed arrays. They take a list of small numbers alone, which they use as indices, and check nothing.
import { chunks } from '../harness/chunks.js';

const MAX_EDGES = 2 ** 23;
const STEP = 8192;

const ends = new Int32Array(2 * MAX_EDGES);
let [length, vertices] = [0, 0];

function inSteps(count: number, body: (start: number, end: number) => void): void {
  for (let start = 0; start < count; start += STEP) body(start, Math.min(count, start + STEP));
}

function parse(bytes: Buffer, count: number): number {
  for (let at = 0, value = 0; at < bytes.length; at++) {
    if (bytes[at] >= 48) value = (10 * value + bytes[at] - 48) | 0;
    else {
      if (value >= vertices) vertices = value + 1;
      ends[count++] = value;
      value = 0;
    }
  }
  return count;
}

/** Takes every `step`th end from `first` on as a row. The edges are first sorted by the rows' high bits, so that the rest stays in the cache. */
function compress(first: number, step: number): { offsets: Int32Array; neighbours: Int32Array } {
  const [buckets, offsets] = [new Int32Array((vertices >> 14) + 3), new Int32Array(vertices + 2)];
  const [sorted, neighbours] = [new Int32Array((2 * length) / step), new Int32Array(length / step)];
  inSteps(length, (start, end) => {
    for (let i = start + first; i < end; i += step) buckets[(ends[i] >> 14) + 2] += 2;
  });
  for (let i = 1; i < buckets.length; i++) buckets[i] += buckets[i - 1];
  inSteps(length, (start, end) => {
    for (let i = start + first; i < end; i += step) {
      const at = (buckets[(ends[i] >> 14) + 1] += 2) - 2;
      sorted[at] = ends[i];
      sorted[at + 1] = ends[i ^ 1];
    }
  });
  inSteps(sorted.length, (start, end) => {
    for (let i = start; i < end; i += 2) offsets[sorted[i] + 2]++;
  });
  for (let v = 1; v < offsets.length; v++) offsets[v] += offsets[v - 1];
  inSteps(sorted.length, (start, end) => {
    for (let i = start; i < end; i += 2) neighbours[offsets[sorted[i] + 1]++] = sorted[i + 1];
  });
  return { offsets, neighbours };
}

/** 1 for each number that an edge has. */
function named(): Uint8Array {
  const marks = new Uint8Array(vertices);
  inSteps(length, (start, end) => {
    for (let i = start; i < end; i++) marks[ends[i]] = 1;
  });
  return marks;
}

function bfs(step: number): object {
  const { offsets, neighbours } = compress(0, step);
  const start = performance.now();
  const [seen, queue, levels] = [new Uint8Array(vertices), new Int32Array(vertices), [] as number[]];
  const expand = (first: number, last: number, queued: number): number => {
    for (let i = first; i < last; i++)
      for (let e = offsets[queue[i]], end = offsets[queue[i] + 1]; e < end; e++)
        if (seen[neighbours[e]] === 0) seen[(queue[queued++] = neighbours[e])] = 1;
    return queued;
  };
  seen[(queue[0] = ends[0])] = 1;
  for (let first = 0, last = 1; first < last; [first, last] = [last, expand(first, last, last)])
    levels.push(last - first);
  return { levels, seconds: (performance.now() - start) / 1000 };
}

function components(): object {
  // A root has its set's size, as a negative number.
  const parents = new Int32Array(vertices).fill(-1);
  const rootOf = (v: number): number => {
    while (parents[v] >= 0) v = parents[parents[v]] >= 0 ? (parents[v] = parents[parents[v]]) : parents[v];
    return v;
  };
  inSteps(length, (start, end) => {
    for (let i = start; i < end; i += 2) {
      const a = rootOf(ends[i]);
      const b = rootOf(ends[i + 1]);
      if (a === b) continue;
      const root = parents[a] <= parents[b] ? a : b;
      parents[root] = parents[a] + parents[b];
      parents[a + b - root] = root;
    }
  });
  const marks = named();
  let [count, largest] = [0, 0];
  for (let v = 0; v < vertices; v++) {
    if (parents[v] >= 0 || marks[v] === 0) continue;
    count++;
    largest = Math.max(largest, -parents[v]);
  }
  return { components: count, largest };
}

function pagerank(): object {
  const { offsets, neighbours } = compress(1, 2);
  const [marks, degrees, shares] = [named(), new Int32Array(vertices), new Float64Array(vertices)];
  const count = marks.reduce((a, b) => a + b, 0);
  const [scores, totals] = [new Float64Array(marks).map((mark) => mark / count), new Float64Array(2)];
  inSteps(length, (start, end) => {
    for (let i = start; i < end; i += 2) degrees[ends[i]]++;
  });
  const give = (start: number, end: number): void => {
    for (let v = start; v < end; v++)
      if (degrees[v] > 0) shares[v] = scores[v] / degrees[v];
      else totals[0] += scores[v];
  };
  const take = (start: number, end: number): void => {
    for (let v = start; v < end; v++) {
      let sum = 0;
      for (let e = offsets[v], last = offsets[v + 1]; e < last; e++) sum += shares[neighbours[e]];
      scores[v] = marks[v] * totals[1] + 0.85 * sum;
    }
  };
  for (let round = 0; round < 20; round++) {
    totals[0] = 0;
    inSteps(vertices, give);
    totals[1] = (0.15 + 0.85 * totals[0]) / count;
    inSteps(vertices, take);
  }
  return { top: [{ score: scores.reduce((a, b) => Math.max(a, b)) }] };
}

function kcore(): object {
  const { offsets, neighbours } = compress(0, 1);
  const [degrees, lastRow] = [new Int32Array(vertices), new Int32Array(vertices).fill(-1)];
  // A repeat becomes a loop, which peeling ignores, since its vertex is gone by then.
  inSteps(vertices, (start, end) => {
    for (let v = start; v < end; v++) {
      lastRow[v] = v;
      for (let e = offsets[v]; e < offsets[v + 1]; e++) {
        if (lastRow[neighbours[e]] === v) neighbours[e] = v;
        else degrees[(lastRow[neighbours[e]] = v)]++;
      }
    }
  });
  const [left, stack, cores] = [new Int32Array(vertices), new Int32Array(vertices), [] as number[]];
  let count = 0;
  for (let v = 0; v < vertices; v++) if (offsets[v + 1] > offsets[v]) left[count++] = v;
  const peel = (k: number): number => {
    let [top, kept, peeled] = [0, 0, 0];
    for (let i = 0; i < count; i++)
      if (degrees[left[i]] === k) stack[top++] = left[i];
      else if (degrees[left[i]] > k) left[kept++] = left[i];
    for (count = kept; top > 0; peeled++) {
      const v = stack[--top];
      for (let e = offsets[v], end = offsets[v + 1]; e < end; e++)
        if (degrees[neighbours[e]] > k && --degrees[neighbours[e]] === k) stack[top++] = neighbours[e];
    }
    return peeled;
  };
  while (count > 0) cores.push(peel(cores.length));
  return { cores: cores.slice(0, cores.findLastIndex(Boolean) + 1) };
}

const [name, path, flag] = process.argv.slice(2);
for (const bytes of chunks(path)) length = parse(bytes, length);
const commands: Record<string, () => object> = {
  bfs: () => bfs(flag === '--undirected' ? 1 : 2),
  components,
  pagerank,
  kcore,
};
console.log(JSON.stringify(commands[name]()));
