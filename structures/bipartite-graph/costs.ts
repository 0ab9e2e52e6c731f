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
    part: (counts) => counts.edges + counts.nodes + counts.ghosts,
    state: (counts) => counts.statesSent,
  },
  categories: { connect: ['part'], validate: ['state'] },
});
