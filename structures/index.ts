export { HashTable, type HashTableOptions, type HashTableStatistics } from './hash-table/hash-table.js';
export type { Neighbours } from './task-stealer/neighbours.js';
export {
  type TaskHints,
  TaskStealer,
  type TaskStealerOptions,
  type TaskStealerStatistics,
} from './task-stealer/task-stealer.js';
