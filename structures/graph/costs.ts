import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'Graph',
  statistics: {
    vertices: 'vertices owned',
    edges: 'edges in rows',
    ghosts: "other ranks' vertices of which copies are kept",
  },
  terms: {
    vertex: (counts) => counts.vertices,
    edge: (counts) => counts.edges,
  },
  categories: { build: ['vertex', 'edge'] },
});

export const valuesCosts = performanceInterface({
  module: 'VertexValues',
  statistics: {
    updates: 'updates made',
    published: 'values validated',
  },
  terms: {
    update: (counts) => counts.updates,
    value: (counts) => counts.published,
  },
  categories: { update: ['update'], validate: ['value'] },
});
