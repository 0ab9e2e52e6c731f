export { HashTable, type HashTableOptions, type HashTableStatistics } from './hash-table/hash-table.js';
export type { Neighbours } from './task-stealer/neighbours.js';
export {
  type TaskHints,
  TaskStealer,
  type TaskStealerOptions,
  type TaskStealerStatistics,
} from './task-stealer/task-stealer.js';
export type { EventEdge } from './event-graph/channel.js';
export { EventGraph, type EventGraphOptions, type EventGraphStatistics } from './event-graph/event-graph.js';
export type { Arrival, EventNode } from './event-graph/node.js';
export {
  BipartiteGraph,
  type BipartiteGraphOptions,
  type BipartiteGraphStatistics,
} from './bipartite-graph/bipartite-graph.js';
export type { Colour, LocalNodes, States } from './bipartite-graph/local-nodes.js';
