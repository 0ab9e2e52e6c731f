/**
 * Gives a function that calls `make` once, on first use. Compiling even a struct's codec takes time, which every
 * thread would otherwise spend at its start on code that it may never run.
 * @internal
 */
export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
