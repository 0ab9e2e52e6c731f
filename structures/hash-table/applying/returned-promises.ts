import type { DistributedObject } from '../../../lib/index.js';
import { memoise } from '../../memoise.js';

/** Checks an object that a function of the user's has returned. */
export type CheckResult = (result: object | null) => void;

const warned = memoise(() => new Set<string>());

/**
 * An async function is refused, but a plain one can return a promise too. Waiting for it could turn a program that works into a
 * deadlock, so it gets a warning, once for each table.
 */
export function warnOfPromises(object: DistributedObject, role: string): CheckResult {
  return (result) => {
    if (typeof (result as Partial<PromiseLike<unknown>> | null)?.then !== 'function') return;
    if (warned(object).has(role)) return;
    warned(object).add(role);
    console.warn(
      `warning: rank ${object.rank.id}: ${role} of ${object.parts.title} has returned a promise, which nothing waits for, so a sync may end ` +
        "before its work does. Send that work to an async rank.handler with the table's snapshot. If that is not needed, return nothing.",
    );
  };
}
