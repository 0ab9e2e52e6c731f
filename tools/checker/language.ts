// What the language provides gives the same result for the same inputs, and changes only the object that it is called on.
import { callBackInLoop, isFunction } from './callbacks.js';
import { CollectionCall } from './collections.js';
import type { Frame } from './frame.js';
import { ANY_PROPERTY } from './recent-assignments.js';
import { type Call, receiverOf } from './syntax.js';
import {
  deepTaint,
  join,
  joinAll,
  partOf,
  sizeTaintOf,
  tainted,
  UNIFORM,
  type Value,
  varying,
} from './values.js';

const MUTATORS = /^(splice|set\w*|add|delete|clear|next|exec|update|append|write\w*|sort|fill)$/;
const NONDETERMINISTIC = /^(Math\.random|Date\b|Atomics\.|Promise\.(race|any)|eval|WeakRef)/;
/** These functions throw for some data. The language's others throw only when a program is wrong. */
const VALIDATING = /^(JSON\.parse|BigInt|RegExp|decodeURI(Component)?|Promise\.reject)$/;

const METHODS = new Set(
  [Array, Uint8Array, String, Number, Map, Set, RegExp, Promise, Function, Object].flatMap(({ prototype }) =>
    [prototype, Object.getPrototypeOf(prototype) ?? {}].flatMap(Object.getOwnPropertyNames),
  ),
);

/** In code without types, a method of such a name that is not the program's own is taken to be the language's. */
export const isLanguageMethod = (name: string): boolean => METHODS.has(name);

function callForControl(
  frame: Frame,
  node: Call,
  name: string,
  object: Value,
  args: Value[],
): Value | undefined {
  const [first = UNIFORM, second = UNIFORM] = args;
  const callee = node.expression.getText();
  if (name === 'bind') return object;
  if (isFunction(object) && (name === 'call' || name === 'apply')) {
    const given = name === 'call' ? args.slice(1) : new Array<Value>(8).fill(partOf(second));
    return frame.call(object, given, node, first.cells[0]);
  }
  if (name === 'then' && args.length === 1) return frame.call(first, [object], node);
  if (name === 'finally') return (frame.call(first, [], node), object);
  if (callee === 'Promise.all' || callee === 'Promise.resolve' || callee === 'Object.freeze') return first;
  if (callee !== 'Promise') return undefined;
  frame.call(first, [varying(node), varying(node)], node);
  if (
    first.cells.some(
      ({ closure }) => closure && 'parameters' in closure.code && closure.code.parameters.length > 1,
    )
  )
    frame.mayThrow(node, node);
  return varying(node);
}

function callOnCollection(
  frame: Frame,
  node: Call,
  name: string,
  object: Value,
  args: Value[],
): Value | undefined {
  const call = new CollectionCall(frame, node, object, args);
  const { cells } = object;
  const receiver = receiverOf(node);
  if (cells.length === 0 || receiver === undefined) return call.ofGlobal(node.expression.getText());
  if (cells.every(({ kind }) => kind === 'map')) return call.ofMap(name);
  const isIndexed =
    cells.every(({ kind }) => kind === 'array' || kind === 'empty') ||
    frame.analysis.sources.isIndexed(receiver);
  return call.ofList(name, isIndexed);
}

/** Any part of the inputs may end up anywhere in the result, and in the object if the function is one that changes it. */
function callGeneric(frame: Frame, node: Call, name: string, object: Value, args: Value[]): Value {
  const { heap } = frame.analysis;
  const callee = node.expression.getText();
  const callbacks = MUTATORS.test(name) ? [] : args.filter(isFunction);
  const data = args.filter((value) => !callbacks.includes(value));
  const inputs = joinAll([object, ...data]);
  const chance = NONDETERMINISTIC.test(callee) || name === 'then' ? node : undefined;
  const parts = tainted(joinAll([partOf(inputs), ...data]), chance);
  const sizeTaint = chance ?? (object.cells.length > 0 ? sizeTaintOf(object) : deepTaint(inputs));
  const results = joinAll(
    callbacks.map((callback) => callBackInLoop(frame, callback, [parts, parts, inputs], node, sizeTaint)),
  );
  if (VALIDATING.test(callee)) frame.mayThrow(node, deepTaint(inputs));

  const isAssignment = callee === 'Object.assign';
  const changed = MUTATORS.test(name) ? object : isAssignment ? args[0] : UNIFORM;
  const divergence = changed.taint ?? frame.path?.controlTaint;
  if (isAssignment) frame.changes(ANY_PROPERTY);
  for (const cell of changed.cells) {
    const moved = name === 'splice' ? partOf(object) : UNIFORM;
    heap.store(cell, undefined, tainted(joinAll([moved, ...data, ...data.map(partOf)]), divergence));
    heap.taintSize(cell, divergence ?? (isAssignment ? sizeTaintOf(inputs) : joinAll(data).taint));
  }
  const taint = chance ?? deepTaint(inputs) ?? deepTaint(results);
  const made = frame.objectWith(node, tainted(join(parts, results), taint));
  made.cells[0].isPure ||= object.cells.some(({ isPure }) => isPure);
  return join(made, joinAll([parts, results, changed]));
}

export function callLanguage(frame: Frame, node: Call, name: string, object: Value, args: Value[]): Value {
  return (
    callForControl(frame, node, name, object, args) ??
    callOnCollection(frame, node, name, object, args) ??
    callGeneric(frame, node, name, object, args)
  );
}
