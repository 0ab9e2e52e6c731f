// What each command asks of a graph, and how it sums up the result.
import { codec, type Graph, HashTable } from 'multipol';
import type { ReadGraphOptions } from 'multipol/io';
import { InputError } from '../../io/text/input-error.js';
import { breadthFirst, UNREACHED } from './bfs.js';
import { connectedComponents } from './components.js';
import { coreNumbers } from './kcore.js';
import type { Column } from './output.js';
import { pageRank } from './pagerank.js';
import { shortestPaths } from './sssp.js';
import { countTriangles } from './triangles.js';

const TOP_VERTICES = 10;

export interface Settings {
  readonly source?: string;
  readonly delta?: number;
  readonly rounds: number;
  readonly damping: number;
}

export interface Results {
  readonly source?: string;
  readonly reached?: number;
  readonly levels?: number[];
  readonly farthest?: number;
  readonly components?: number;
  readonly largest?: number;
  readonly top?: { vertex: string; score: number }[];
  readonly triangles?: number;
  /** How many vertices have each core number. */
  readonly cores?: number[];
}

interface Analysis {
  readonly options: Pick<ReadGraphOptions, 'undirected' | 'loops' | 'repeats' | 'only'> & { weighted?: true };
  run(graph: Graph, settings: Settings): Promise<{ results: Results; column?: Column }>;
}

const SIMPLE = { undirected: true, loops: 'drop', repeats: 'drop' } as const;

/** Collective. The default is the first vertex. */
async function findSource(
  graph: Graph,
  name: string | undefined,
): Promise<{ start: number | undefined; source: string }> {
  const start = name !== undefined ? graph.findLocal(name) : graph.localNumbers[0] === 0 ? 0 : undefined;
  const source = await graph.rank.allReduce(
    start === undefined ? undefined : graph.localName(start),
    (a, b) => a ?? b,
  );
  if (source === undefined) throw new InputError(`there is no vertex ${JSON.stringify(name)}`);
  return { start, source };
}

/** Collective. How many of all ranks' values are 0, 1, 2 and so on. It leaves out `UNREACHED`. */
async function histogram({ rank }: Graph, values: Int32Array): Promise<number[]> {
  const own: number[] = [];
  await rank.forEach(values.length, (v) => {
    if (values[v] === UNREACHED) return;
    while (own.length <= values[v]) own.push(0);
    own[values[v]]++;
  });
  const counts = new Float64Array(await rank.allReduce(own.length, 'max'));
  counts.set(own);
  return [...(await rank.allReduce(counts, 'sum'))];
}

/** Collective. Of equal scores the earlier vertex comes first. */
async function highest(graph: Graph, scores: Float64Array): Promise<Results['top']> {
  const own: number[] = [];
  await graph.rank.forEach(scores.length, (v) => {
    if (own.length === TOP_VERTICES && scores[v] <= scores[own[TOP_VERTICES - 1]]) return;
    own.splice(own.findLastIndex((other) => scores[other] >= scores[v]) + 1, 0, v);
    own.splice(TOP_VERTICES);
  });
  const all = await graph.rank.allGather(
    own.map((v) => ({ vertex: graph.localName(v), score: scores[v], number: graph.localNumbers[v] })),
  );
  const sorted = all.flat().sort((a, b) => b.score - a.score || a.number - b.number);
  return sorted.slice(0, TOP_VERTICES).map(({ vertex, score }) => ({ vertex, score }));
}

export const ANALYSES = {
  bfs: {
    options: {},
    async run(graph, settings) {
      const { start, source } = await findSource(graph, settings.source);
      const { local } = await breadthFirst(graph, start);
      const levels = await histogram(graph, local);
      return {
        results: { source, reached: levels.reduce((a, b) => a + b), levels },
        column: { title: 'level', valueOf: (v) => (local[v] === UNREACHED ? Infinity : local[v]) },
      };
    },
  },
  sssp: {
    options: { only: 'out', weighted: true },
    async run(graph, settings) {
      const { rank, edgeCount } = graph;
      const { start, source } = await findSource(graph, settings.source);
      const mean = await rank.allReduce(
        graph.localEdges().weights.reduce((sum, weight) => sum + weight / edgeCount, 0),
        'sum',
      );
      const { local } = await shortestPaths(graph, start, settings.delta ?? (mean || 1));
      const finite = local.filter(Number.isFinite);
      const farthest = await rank.allReduce(
        finite.reduce((a, b) => Math.max(a, b), 0),
        'max',
      );
      return {
        results: { source, reached: await rank.allReduce(finite.length, 'sum'), farthest },
        column: { title: 'distance', valueOf: (v) => local[v] },
      };
    },
  },
  components: {
    options: { only: 'out', undirected: false },
    async run(graph) {
      const labels = await connectedComponents(graph);
      const sizes = new HashTable(graph.rank, { key: codec.i32, value: codec.u32, onDuplicate: 'sum' });
      // Neighbours in the list mostly have one label, and go as one entry.
      let run = 0;
      await graph.rank.forEach(labels.length, (v) => {
        if (v + 1 < labels.length && labels[v + 1] === labels[v]) return;
        sizes.insert(labels[v], v + 1 - run);
        run = v + 1;
      });
      const components = await sizes.size();
      const own = [...sizes.localEntries()].reduce((most, [, size]) => Math.max(most, size), 0);
      return {
        results: { components, largest: await graph.rank.allReduce(own, 'max') },
        column: { title: 'component', valueOf: (v) => labels[v], isLabel: true },
      };
    },
  },
  pagerank: {
    options: { only: 'in' },
    async run(graph, { rounds, damping }) {
      const scores = await pageRank(graph, rounds, damping);
      return {
        results: { top: await highest(graph, scores) },
        column: { title: 'score', valueOf: (v) => scores[v] },
      };
    },
  },
  triangles: {
    options: SIMPLE,
    run: async (graph) => ({ results: { triangles: await countTriangles(graph) } }),
  },
  kcore: {
    options: SIMPLE,
    async run(graph) {
      const cores = await coreNumbers(graph);
      return {
        results: { cores: await histogram(graph, cores) },
        column: { title: 'core', valueOf: (v) => cores[v] },
      };
    },
  },
} satisfies Record<string, Analysis> as Record<
  'bfs' | 'sssp' | 'components' | 'pagerank' | 'triangles' | 'kcore',
  Analysis
>;
