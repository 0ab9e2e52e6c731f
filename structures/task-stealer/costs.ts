import { performanceInterface } from '../../lib/index.js';

export const costs = performanceInterface({
  module: 'TaskStealer',
  statistics: {
    added: 'tasks added',
    hinted: 'those with hints',
    removed: 'tasks taken to be run',
    sent: 'tasks sent to other ranks',
    requests: 'requests for tasks',
  },
  terms: {
    task: (counts) => counts.removed,
    hinted: (counts) => counts.hinted,
    move: (counts) => counts.sent,
  },
  categories: { pool: ['task', 'hinted'], steal: ['move'] },
});
