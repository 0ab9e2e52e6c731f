import { copyWatcher } from './subjects.js';

/** How many calls with one variant get a copy each. Later ones share the last, which by then is warm. */
const COPIES = 16;

const copies = new WeakMap<object, Map<string, { made: number; last: unknown }>>();
let serial = 0;

/** The profiler tells inlined code by its line alone, so under it each copy starts on lines of its own. */
const padding = (): string => (copyWatcher() ? '\n'.repeat(8000 + 200 * (serial % 100)) : '');

/**
 * Compiles a function from its source, or gives `undefined` where Node forbids that.
 * @internal
 */
export function compile(name: string, source: string): unknown {
  try {
    // V8 shares code between equal sources, hence the serial number. `__name` is the helper that esbuild
    // wraps around functions when it is told to keep their names, as tsx does.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- the source is the program's own
    const make = new Function(
      '__name',
      `'use strict';${padding()} return ${source}\n//# sourceURL=multipol-specialised-${name}-${serial++}`,
    );
    return (make as (keepName: (fn: unknown) => unknown) => unknown)((fn) => fn);
  } catch (error) {
    if (error instanceof EvalError) return undefined;
    throw error;
  }
}

/**
 * Gives a separately compiled copy of `factory`, a function that makes the closures of a structure's hot path.
 *
 * V8 optimises a function for the callbacks and shapes that it has seen, so a loop shared by a dozen handlers is
 * several times slower than a loop for each. In a copy that is called only once, it also treats the arguments as
 * constants. `variant` lists what the code is for: strings, such as codecs' names, and callbacks. Copies are never
 * shared between variants, and the choice of variant affects speed alone.
 *
 * `factory` must use nothing from outside itself but its arguments and globals. If it does, as when a coverage
 * tool has rewritten it, and fails for that reason when called, the original runs in its place.
 */
export function specialise<Parts extends unknown[], Code>(
  factory: (...parts: Parts) => Code,
  ...variant: unknown[]
): (...parts: Parts) => Code {
  let variants = copies.get(factory);
  if (variants === undefined)
    copies.set(factory, (variants = new Map<string, { made: number; last: unknown }>()));
  const key = variant.map(String).join('\0');
  const { made, last } = variants.get(key) ?? { made: 0 };
  if (made === COPIES) return last as typeof factory;

  let compiled: typeof factory | undefined;
  const copy = (...parts: Parts): Code => {
    if (compiled === undefined) copyWatcher()?.copied?.(serial, variant);
    compiled ??= (compile(factory.name, factory.toString()) ?? factory) as typeof factory;
    try {
      return compiled(...parts);
    } catch (error) {
      if (error instanceof ReferenceError) return factory(...parts);
      throw error;
    }
  };
  variants.set(key, { made: made + 1, last: copy });
  return copy;
}
