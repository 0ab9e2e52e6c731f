import type { Sendable, TextColumn } from '../../lib/index.js';

/**
 * Many keys or values: an array of them, a column of text for strings, or for a struct an object with one of those for each field. Booleans
 * may be the 0 and 1 of a `Uint8Array`.
 */
export type Many<T> =
  | ArrayLike<T>
  | ArrayLike<Sendable<T>>
  | (T extends string
      ? TextColumn
      : T extends boolean
        ? Uint8Array
        : T extends readonly unknown[]
          ? never
          : T extends object
            ? {
                readonly [Name in keyof T]:
                  ArrayLike<Sendable<T[Name]>> | (T[Name] extends string | boolean ? Many<T[Name]> : never);
              }
            : never);
