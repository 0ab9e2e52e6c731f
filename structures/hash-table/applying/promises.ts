import type { DistributedObject } from '../../../lib/index.js';

/** Looks at an object that a function of the user's has returned. */
export type Returned = (result: object | null) => void;

const warned = new WeakMap<DistributedObject, Set<string>>();

/**
 * An async function is refused, but a plain one can return a promise too. Waiting for it could turn a program that works into a
 * deadlock, so it gets a warning, once for each table.
 */
export function warnOfPromises(object: DistributedObject, role: string): Returned {
  return (result) => {
    if (typeof (result as Partial<PromiseLike<unknown>> | null)?.then !== 'function') return;
    const roles = warned.get(object) ?? new Set();
    if (roles.has(role)) return;
    warned.set(object, roles.add(role));
    console.warn(
      `warning: rank ${object.rank.id}: ${role} of ${object.parts.title} has returned a promise, which nothing waits for, so a sync may end ` +
        "before its work does. Send that work to an async rank.handler with the table's snapshot. If that is not needed, return nothing.",
    );
  };
}
