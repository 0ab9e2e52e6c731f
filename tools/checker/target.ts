import type { Origin } from './sources.js';

/** What a call calls, as far as the types tell. */
export interface Target {
  readonly name: string;
  readonly origin: Origin | undefined;
  readonly isCollective: boolean;
  /** It constructs an object of the library that all ranks must have. */
  readonly takesParent: boolean;
  readonly givesPromise: boolean;
  /** It reads the view that `share` gives of a table or a set. */
  readonly isShared: boolean;
}
