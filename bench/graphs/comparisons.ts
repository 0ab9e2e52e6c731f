import { ok } from 'node:assert';
import { comparison } from '../harness/comparison.js';
import { application, programsOf } from '../harness/contenders.js';

const program = programsOf('./programs.ts', import.meta.url);
const ONE = { ranks: 1 };
const MESH = { nodes: 200_000, degree: 20, remote: 0.1, steps: 300, seed: 1 };
const EDGES = 10e6;

export const EM3D = ['em3d', ...Object.entries(MESH).flatMap(([key, value]) => [`--${key}`, value]), '-n', 2];
const bfs = (edges: number): ReturnType<typeof application> =>
  application(['bfs', '--random', edges, '-n', 2], ({ levels }) => levels);

export const graphs = [
  comparison({
    name: 'em3d',
    contenders: {
      ours: application(EM3D, ({ checksum }) => checksum),
      plain: program('plainEm3d', ONE, MESH),
    },
    rows: (time) => [
      { what: `200,000 nodes of degree 20, ${MESH.steps} steps`, value: time('ours'), unit: 's' },
      { what: 'against typed arrays on one thread', value: time('plain') / time('ours'), atLeast: 1.6 },
    ],
  }),

  comparison({
    name: 'bfs',
    rounds: 3,
    contenders: {
      ours: bfs(EDGES),
      graphology: program('graphologyBfs', { ...ONE, heapMegabytes: 12_000 }, { edges: EDGES }),
      plain: program('plainBfs', ONE, { edges: EDGES }),
    },
    rows: (time) => [
      { what: '10M random edges', value: time('ours'), unit: 's' },
      { what: 'against graphology', value: time('graphology') / time('ours'), atLeast: 3 },
      { what: 'against typed arrays on one thread', value: time('plain') / time('ours') },
    ],
  }),

  comparison({
    name: 'bfs-scaling',
    rounds: 3,
    contenders: { small: bfs(EDGES), large: bfs(10 * EDGES) },
    check(answers) {
      // With ten edges to a vertex on average, all but e^-10 of them have one and are reached.
      for (const [name, vertices] of [
        ['small', EDGES / 10],
        ['large', EDGES],
      ] as const) {
        const missed = 1 - (answers[name] as number[]).reduce((a, b) => a + b) / vertices;
        ok(Math.abs(missed / Math.exp(-10) - 1) < 0.5, `${name} misses ${missed} of the vertices`);
      }
    },
    rows: (median) => [
      { what: 'time of 100M edges over that of 10M', value: median('large') / median('small'), atMost: 12 },
      {
        what: 'peak memory over that',
        value: median('large', 'megabytes') / median('small', 'megabytes'),
        atMost: 12,
      },
    ],
  }),
];
