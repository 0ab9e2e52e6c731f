import { setFlagsFromString } from 'node:v8';
import { COMMAND } from '../compiling/marks.js';

/** The bytes of bytecode that a function runs between two looks of V8's. Its own choice is a sixth of this. */
const BUDGET = 400_000;

/**
 * V8 optimises a function early, since it expects a spare core to do so on. Ranks leave none, and in a run's first second half of their
 * time would go to compiling what is only lukewarm. Later versions have a cheap compiler for that.
 *
 * The setting holds for the whole process, so it is changed only in one that belongs to a command of ours. Call this when the ranks have
 * loaded, since from then on Node cannot use its cache of compiled modules.
 */
export function optimiseLater(): void {
  const isChosen = process.execArgv.some((flag) => /^--interrupt[-_]budget=/.test(flag));
  const isNode20 = process.versions.v8.startsWith('11.') && process.versions.bun === undefined;
  if (COMMAND in globalThis && isNode20 && !isChosen) setFlagsFromString(`--interrupt-budget=${BUDGET}`);
}
