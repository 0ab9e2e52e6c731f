export type { Entry, LocalEntry } from './hash-table/entry.js';
export { HashSet, type HashSetOptions } from './hash-table/hash-set.js';
export {
  HashTable,
  type HashTableOptions,
  type KeyedHandler,
  type KeyedProcedure,
} from './hash-table/hash-table.js';
export type { HashTableStatistics, KeyedCollection } from './hash-table/keyed-collection.js';
export type { Many } from './hash-table/many.js';
export type { KeyedHandlerOptions, KeyedOptions } from './hash-table/options.js';
export type { SharedSet, SharedTable } from './hash-table/sharing/shared-table.js';
export { Multimap, type MultimapOptions } from './multimap/multimap.js';
export type { TaskHints } from './task-stealer/hints.js';
export type { Neighbours } from './task-stealer/neighbours.js';
export {
  TaskStealer,
  type TaskStealerOptions,
  type TaskStealerStatistics,
} from './task-stealer/task-stealer.js';
export { forkJoin, type ForkJoinOptions } from './searches/fork-join.js';
export { parallelFor } from './searches/parallel-for.js';
export { type BestSolution, Incumbent, type IncumbentOptions } from './incumbent/incumbent.js';
export { SharedCache, type SharedCacheOptions } from './shared-cache/shared-cache.js';
export type { EventEdge } from './event-graph/channel.js';
export { EventGraph, type EventGraphOptions, type EventGraphStatistics } from './event-graph/event-graph.js';
export type { Arrival, EventNode } from './event-graph/node.js';
export {
  EventSimulation,
  type EventSimulationOptions,
  type EventSimulationStatistics,
} from './event-simulation/event-simulation.js';
export {
  BipartiteGraph,
  type BipartiteGraphOptions,
  type BipartiteGraphStatistics,
} from './bipartite-graph/bipartite-graph.js';
export type { Colour, LocalNodes, States } from './bipartite-graph/local-nodes.js';
export { DisjointSets, type DisjointSetsOptions } from './disjoint-sets/disjoint-sets.js';
export type { VertexName } from './graph/vertex-name.js';
export { Graph, type VertexHandler } from './graph/graph.js';
export type { LocalEdges } from './graph/local-edges.js';
export type { GraphOptions } from './graph/options.js';
export type { NumberArray, VertexValues, VertexValuesOptions } from './graph/values/vertex-values.js';
export type { ArrayType, ElementOf, TypedArray } from './global-array/elements.js';
export {
  GlobalArray,
  type GlobalArrayOptions,
  type GlobalArrayStatistics,
  type GlobalPointer,
} from './global-array/global-array.js';
export type { Reading } from './global-array/reading.js';
export {
  RemoteQueue,
  type RemoteQueueOptions,
  type RemoteQueueStatistics,
} from './remote-queue/remote-queue.js';
export { Semaphore, type SemaphoreOptions, type SemaphoreStatistics } from './semaphore/semaphore.js';
export type { SortKey } from './sort/sort-keys.js';
export { sort, type SortOptions } from './sort/sort.js';
