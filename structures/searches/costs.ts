import { performanceInterface } from '../../lib/index.js';

const requests = 'requests for tasks';
const steals = 'requests that were served';

export const loopCosts = performanceInterface({
  module: 'parallelFor',
  statistics: { indices: 'indices run', sent: 'indices sent to other ranks', steals, requests },
  terms: { index: (counts) => counts.indices, steal: (counts) => counts.steals },
  categories: { tasks: ['index'], steal: ['steal'] },
});

export const forkCosts = performanceInterface({
  module: 'forkJoin',
  statistics: {
    tasks: 'tasks started',
    forks: 'yields',
    sent: 'tasks sent to other ranks',
    steals,
    requests,
  },
  terms: { task: (counts) => counts.tasks, fork: (counts) => counts.forks, move: (counts) => counts.sent },
  categories: { tasks: ['task', 'fork'], steal: ['move'] },
});
