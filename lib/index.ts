export type { Codec, FixedLayout, ValueOf } from './codecs/codec.js';
export { copier } from './codecs/copier.js';
export { Reader, Writer } from './codecs/cursors.js';
export * as codec from './codecs/index.js';
export type { Alignment } from './collectives/alignment.js';
export { AlignmentError, DeadlockError, RankError } from './errors.js';
export { launch, type LaunchOptions } from './launch/launch.js';
export type { Combining } from './messages/caches.js';
export type { Handler, SchedulingOptions, HandlerOptions } from './messages/handler.js';
export type { Port, Receive } from './messages/port.js';
export type { Procedure } from './messages/procedure.js';
/**
 * For the `multipol` command alone.
 * @internal
 */
export { buildMpiAddon } from './mpi/addon.js';
export { placement, type Placement } from './mpi/launcher.js';
export { DistributedObject } from './objects/distributed-object.js';
export type { ObjectOptions, PortOptions, Scope } from './objects/scope.js';
export type { RunOptions } from './options.js';
export { performanceInterface, type PerformanceInterface } from './performance-interface.js';
export type { Main, Rank } from './rank.js';
export { specialise } from './specialise.js';
export type { Statistics } from './statistics.js';
export { Snapshot } from './termination/snapshot.js';
export { Counter } from './threads/counter.js';
export type { Fiber, FiberOptions, Scheduler, Waiter } from './threads/fiber.js';
export type { Suspension } from './threads/suspension.js';
export type { Thread, ThreadOptions } from './threads/threads.js';
export { uniform } from './uniform.js';
