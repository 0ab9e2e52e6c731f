/**
 * Gives what `make` makes at the first call, so that a program pays only for the code that it uses. Even a struct's codec takes most of a
 * millisecond to compile, which every thread would otherwise spend at its start.
 * @internal
 */
export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
