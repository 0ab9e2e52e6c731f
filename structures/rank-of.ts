import type { Rank, Scope } from '../lib/index.js';

/**
 * Checks the two arguments of a structure's constructor, and gives the rank. Programs run without a check of their
 * types, so a missing argument needs a message.
 */
export function rankOf(parent: Scope, options: unknown, structure: string): Rank {
  if (typeof parent?.port === 'function' && typeof options === 'object' && options !== null)
    return parent.rank;
  throw new TypeError(`new ${structure} takes the rank, or a DistributedObject, and then its options`);
}
