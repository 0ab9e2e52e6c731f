import { inspect } from 'node:util';
import type { Checkpointable, CheckpointPart, Rank } from '../../lib/index.js';

/** The structures' parts by name, in the order in which they were given. */
export function partsOf(
  what: string,
  rank: Rank,
  structures: Record<string, Checkpointable>,
): Map<string, CheckpointPart> {
  if (typeof rank?.mustAwait !== 'function' || typeof structures !== 'object' || structures === null)
    throw new TypeError(`${what} takes the rank, a folder, and an object of structures by name`);
  // Their contents are no properties, so they would pass for empty.
  const isHiding =
    Object.getOwnPropertySymbols(structures).some((key) => typeof Reflect.get(structures, key) === 'object') ||
    (!Array.isArray(structures) && Symbol.iterator in structures) ||
    (Object.keys(structures).length === 0 && !/^(Object|Array|undefined)$/.test(structures.constructor?.name));
  if (isHiding)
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

/** Ranks that give other structures are misaligned. */
export const signatureOf = (what: string, parts: Map<string, CheckpointPart>): string =>
  `${what}(${[...parts].map(([name, { kind }]) => `${name}: ${kind}`).join(', ')})`;
