import { performanceInterface } from '../../lib/index.js';

const BOTH = { calls: 'calls', steals: 'requests that were served', requests: 'requests for tasks' };

export const loopCosts = performanceInterface({
  module: 'parallelFor',
  statistics: { ...BOTH, indices: 'indices run', sent: 'indices sent to other ranks' },
  terms: { call: (counts) => counts.calls, index: (counts) => counts.indices },
  categories: { tasks: ['call', 'index'] },
});

export const forkCosts = performanceInterface({
  module: 'forkJoin',
  statistics: { ...BOTH, tasks: 'tasks started', forks: 'yields', sent: 'tasks sent to other ranks' },
  terms: {
    call: (counts) => counts.calls,
    task: (counts) => counts.tasks,
    fork: (counts) => counts.forks,
    move: (counts) => counts.sent,
  },
  categories: { tasks: ['call', 'task', 'fork'], steal: ['move'] },
});
