import { inspect } from 'node:util';
import type { Checkpointable, CheckpointPart, Rank } from '../../lib/index.js';

/** Whether an object may hold structures that are not among its named properties, and so would be left out in silence. */
function hidesContents(given: object): boolean {
  if (Array.isArray(given)) return false;
  const prototype = Object.getPrototypeOf(given) as object | null;
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  return (
    Symbol.iterator in given ||
    Object.getOwnPropertySymbols(given).some((key) => typeof Reflect.get(given, key) === 'object') ||
    (Object.keys(given).length === 0 && !isPlain)
  );
}

/** The structures' parts by name, in the order in which they were given. */
export function partsOf(
  what: string,
  rank: Rank,
  structures: Record<string, Checkpointable>,
): Map<string, CheckpointPart> {
  if (typeof rank?.mustAwait !== 'function' || typeof structures !== 'object' || structures === null)
    throw new TypeError(`${what} takes the rank, a folder, and an object of structures by name`);
  if (hidesContents(structures))
    throw new TypeError(
      `${what} takes structures as the properties of a plain object, such as { table }, not ${inspect(structures, { depth: -1 })}. For a Map, use Object.fromEntries`,
    );
  const entries = Object.entries(structures).map(([name, structure]) => {
    if (typeof structure?.checkpointPart === 'function') return [name, structure.checkpointPart()] as const;
    throw new TypeError(
      `${name} cannot be in a checkpoint: ${inspect(structure, { depth: -1 })} has no method checkpointPart`,
    );
  });
  if (new Set(Object.values(structures)).size < entries.length)
    throw new TypeError(`${what} was given one structure under two names`);
  return new Map(entries);
}

/**
 * The name of the call's distributed object. It lists the structures, so that ranks which give different ones are reported as
 * misaligned.
 */
export const signatureOf = (what: string, parts: Map<string, CheckpointPart>): string =>
  `${what}(${[...parts].map(([name, { kind }]) => `${name}: ${kind}`).join(', ')})`;
