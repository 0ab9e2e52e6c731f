// How code that cannot be read calls the functions that it is given.
import ts from 'typescript';
import type { Frame } from './frame.js';
import { ANY_PROPERTY } from './recent.js';
import { join, reachable, SAME, type Taint, tainted, type Value, varying } from './values.js';

export const isFunction = ({ cells }: Value): boolean =>
  cells.some(({ closure, builtin }) => builtin !== undefined || (closure && !ts.isClassLike(closure.code)));

/** Calls back any number of times, as `extent` says, and gives what the calls return. */
export function repeatedly(
  frame: Frame,
  callback: Value,
  args: Value[],
  at: ts.Node,
  extent: Taint,
  { condition = at, endsByResult = false } = {},
): Value {
  let results = SAME;
  frame.loop((mayLeave) => {
    mayLeave(condition, tainted(endsByResult ? results : SAME, extent));
    results = join(results, frame.call(callback, args, at));
  });
  return results;
}

/** The functions among some arguments, or in their options, are called on any ranks, with anything, until the call ends. */
export function lend(frame: Frame, args: Value[], at: ts.Node): void {
  const { collectives } = frame;
  const options = args.flatMap(({ cells }) =>
    cells.filter(({ maker }) => !maker).flatMap(({ fields }) => [...fields.values()]),
  );
  for (const callback of [...args, ...options].filter(isFunction))
    repeatedly(frame, callback, new Array<Value>(4).fill(varying(at)), at, at);
  // A collective in there is a finding, and no part of the caller's way through the program.
  frame.collectives = collectives;
}

/** Functions that are given away, as to a handler, may also be called at any later time, and throw to someone else. */
export function giveAway(frame: Frame, args: Value[], at: ts.Node): void {
  const { isCaught } = frame;
  frame.isCaught = false;
  frame.inBackground(() => lend(frame, args, at));
  frame.isCaught = isCaught;
}

/** Code that cannot be read may have changed anything that a value leads to. */
export function spoil(frame: Frame, value: Value, at: ts.Node): void {
  for (const cell of reachable(value)) {
    if (cell.opaque || cell.closure || cell.builtin) continue;
    frame.analysis.heap.store(cell, undefined, varying(at));
    frame.analysis.heap.resize(cell, at);
    frame.changes(ANY_PROPERTY);
  }
}
