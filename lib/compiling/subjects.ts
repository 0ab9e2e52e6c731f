// A sample says which code was running, and not for whom. So under the profiler a structure's copies of code are its own, and are reported.
import { PROFILED } from './global-keys.js';

/** What the profiler leaves under `PROFILED`. The program may have another release of this library, so neither side counts on the other. */
export interface CopyWatcher {
  /** Gives a name for the object that the program is constructing. */
  subject?(kind: string, codec: string): string;
  copied?(serial: number, variant: unknown[]): void;
}

export const copyWatcher = (): CopyWatcher | undefined =>
  (globalThis as { [PROFILED]?: CopyWatcher })[PROFILED];

/**
 * A part of a variant for `specialise`, by which the profiler charges the copies' time to what is being made now.
 * @internal
 */
export const subjectOf = (kind: string, codec: string): string => copyWatcher()?.subject?.(kind, codec) ?? '';
