import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'BipartiteGraph',
  statistics: {
    nodes: 'nodes added',
    edges: 'edges added',
    ghosts: 'ghosts kept',
    messages: 'messages sent by validations',
    statesSent: 'states in them',
  },
  terms: {
    edge: (counts) => counts.edges,
    ghost: (counts) => counts.nodes + counts.ghosts,
    state: (counts) => counts.statesSent,
  },
  categories: { connect: ['edge', 'ghost'], validate: ['state'] },
});
