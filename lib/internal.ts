// What the bundled structures and readers share with the runtime besides its public interface. The package exports none of it.
export { copierThrough } from './codecs/copier.js';
export { hasClasses } from './cloning/clone-bytes.js';
export { copyPlainData, keepArrays } from './cloning/kept.js';
export { checkSerialised } from './cloning/platform-objects.js';
export { bytesOf, copyOf, countTowardsGc } from './cloning/views.js';
export { COLUMN_TYPES, isTextColumn, type ScalarColumn, Texts } from './codecs/columns.js';
export { checkCodec, type Description, type ScalarType } from './codecs/codec.js';
export { composed } from './codecs/composition.js';
export { copyBytes, copyRange } from './codecs/cursors.js';
export { descriptionOf, hasKind, hasScalar, type ScalarField, scalarsOf } from './codecs/description.js';
export { decoded, encoded } from './codecs/encoded.js';
export { latin1At, utf8At, utf8Of } from './codecs/text-bytes.js';
export { compile } from './compiling/specialise.js';
export { lazily } from './compiling/lazily.js';
export { withArticle } from './errors/article.js';
export { attempt } from './errors/attempt.js';
export { addCallers, callers } from './errors/callers.js';
export {
  checkArray,
  checkInteger,
  checkOptions,
  checkRank,
  checkSynchronous,
  isArray,
} from './errors/checks.js';
export { type ErrorRecord, packError, unpackError } from './errors/error-record.js';
export { show } from './errors/show.js';
export { cacheKernelsOn, type CacheKernels } from './kernels/cache-kernels.js';
export { calendarKernelsOn, type CalendarKernels } from './kernels/calendar-kernels.js';
export * from './kernels/calendar-layout.js';
export { graphKernelsOn, type GraphKernels } from './kernels/graph-kernels.js';
export * from './kernels/layout.js';
export { KERNEL_OPERATIONS, KERNEL_TYPES } from './kernels/codes.js';
export { sortKernelsOn, type SortKernels } from './kernels/sort-kernels.js';
export { FLOATING, RADIX_BYTES, SIGNED, SPLITTER_BYTES, UNSIGNED } from './kernels/sort-layout.js';
export { shuffles, tableKernelsOn, type TableKernels } from './kernels/table-kernels.js';
export { aligned, type KernelMemory, MAX_HEAP_BYTES, sharedKernelMemory } from './memory/heap.js';
export type { Heaps } from './memory/heaps.js';
export { type Region, Space } from './memory/space.js';
export type { Postponement } from './messages/postponed.js';
export type { Staged } from './messages/stages.js';
export { MAX_BATCH_COUNT } from './messages/wire.js';
export { type Advance, inSlices, loopFor, STEPS, type Steps, type StepsMaker } from './threads/for-each.js';
export { ProgressLine } from './stdio/progress-line.js';
export { canHandOver, handOver } from './collectives/hand-over.js';
export { categoryOf, type Group } from './collectives/group.js';
export { watchForChange } from './memory/read-only.js';
export { BULK_SLICE, Pace } from './threads/pace.js';
export { subjectOf } from './compiling/subjects.js';
