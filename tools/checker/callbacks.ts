// What code that cannot be read may do with the functions and objects that it is given.
import ts from 'typescript';
import type { Frame } from './frame.js';
import { ANY_PROPERTY } from './recent-assignments.js';
import { join, reachable, type Taint, tainted, UNIFORM, type Value, varying } from './values.js';

export const isFunction = ({ cells }: Value): boolean =>
  cells.some(({ closure, builtin }) => builtin !== undefined || (closure && !ts.isClassLike(closure.code)));

/** Calls a callback any number of times, and gives what the calls return. `sizeTaint` says why that number may differ. */
export function callBackInLoop(
  frame: Frame,
  callback: Value,
  args: Value[],
  at: ts.Node,
  sizeTaint: Taint,
  { condition = at, endsByResult = false } = {},
): Value {
  let results = UNIFORM;
  frame.loop((mayLeave) => {
    mayLeave(condition, tainted(endsByResult ? results : UNIFORM, sizeTaint));
    results = join(results, frame.call(callback, args, at));
  });
  return results;
}

/** Calls the functions among the arguments and their options as the callee may before it ends: on any ranks, any number of times, with any values. */
export function callBackDuring(frame: Frame, args: Value[], at: ts.Node): void {
  const { collectives } = frame;
  const options = args.flatMap(({ cells }) =>
    cells.filter(({ instanceOf }) => !instanceOf).flatMap(({ fields }) => [...fields.values()]),
  );
  for (const callback of [...args, ...options].filter(isFunction))
    callBackInLoop(frame, callback, new Array<Value>(4).fill(varying(at)), at, at);
  // A collective in such a callback has been reported already, and does not count as one of the caller's.
  frame.collectives = collectives;
}

/** Like `callBackDuring`, for a callee that may keep the functions, as a handler does. They may run at any later time, and the caller's `catch` does not see their throws. */
export function callBackLater(frame: Frame, args: Value[], at: ts.Node): void {
  const { isCaught } = frame;
  frame.isCaught = false;
  frame.inBackground(() => callBackDuring(frame, args, at));
  frame.isCaught = isCaught;
}

/** Code that cannot be read may have changed anything that a value leads to. */
export function taintReachable(frame: Frame, value: Value, at: ts.Node): void {
  for (const cell of reachable(value)) {
    if (cell.declaredType || cell.closure || cell.builtin) continue;
    frame.analysis.heap.store(cell, undefined, varying(at));
    frame.analysis.heap.taintSize(cell, at);
    frame.changes(ANY_PROPERTY);
  }
}
