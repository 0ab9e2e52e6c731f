// What the bundled structures and readers share with the runtime besides its public interface. The package exports none of it.
export { hasClasses } from './cloning/clone-bytes.js';
export { copyPlainData, keepArrays } from './cloning/kept.js';
export { checkSerialised } from './cloning/platform-objects.js';
export { copyOf } from './cloning/views.js';
export { checkCodec, type ScalarType } from './codecs/codec.js';
export { descriptionOf, hasFloat, hasKind, type ScalarField, scalarsOf } from './codecs/description.js';
export { lazily } from './compiling/lazily.js';
export { attempt } from './errors/attempt.js';
export { checkArray, checkInteger, checkOptions, checkSynchronous } from './errors/checks.js';
export { show } from './errors/show.js';
export * from './kernels/layout.js';
export { tableKernelsOn, type TableKernels } from './kernels/table-kernels.js';
export type { Heaps } from './memory/heaps.js';
export { type Region, Space } from './memory/space.js';
export type { Postponement } from './messages/postponed.js';
export { MAX_STAGES, type Staged } from './messages/stages.js';
export { MAX_BATCH_COUNT } from './messages/wire.js';
export { STEPS, type Steps, type StepsMaker } from './threads/for-each.js';
