import ts from 'typescript';
import { callBackLater, taintReachable } from './callbacks.js';
import { callDeclared, constructBase, objectResultOf } from './declared-calls.js';
import { tryCatch } from './exceptions.js';
import type { Frame } from './frame.js';
import { invoke } from './invocation.js';
import { callLanguage, isLanguageMethod } from './language.js';
import { callLibrary } from './library.js';
import { isMarked } from './marks.js';
import { callBuiltin } from './node-functions.js';
import { evaluateAccess, valueOfSymbol } from './references.js';
import { type Call, isWaitedFor, receiverOf } from './syntax.js';
import {
  type Cell,
  join,
  joinAll,
  partOf,
  sizeTaintOf,
  tainted,
  UNIFORM,
  type Value,
  valueOf,
  varying,
} from './values.js';

/** Calls whichever function a value is. */
export function callValue(frame: Frame, callee: Value, args: Value[], at: ts.Node, receiver?: Cell): Value {
  const targets = callee.cells.filter(({ closure, builtin }) => closure ?? builtin);
  if (targets.length === 0) return varying(at);
  // One of Node's functions is the same function everywhere, though what it gives may not be.
  const taint = callee.cells.length === 1 && targets[0].builtin ? undefined : callee.taint;
  let result = tainted(UNIFORM, taint);
  const call = (cell: Cell): Value => {
    if (cell.closure === undefined) return callBuiltin(frame, cell.builtin as string, args, at);
    const { code, self = receiver } = cell.closure;
    if (!ts.isClassLike(code)) return invoke(frame, { code, self }, args, at);
    const instance = Object.assign(frame.cellAt(at), { instanceOf: cell });
    invoke(frame, { code, self: instance }, args, at);
    return valueOf(instance);
  };
  const ways = targets.map((cell) => () => (result = join(result, call(cell))));
  // A function that differs between ranks may also be one that cannot be seen.
  frame.branch(at, tainted(UNIFORM, taint), ...ways, ...(taint ? [() => {}] : []));
  return result;
}

/** A call of something whose code cannot be read. */
function callExternal(frame: Frame, node: Call, object: Value, callee: Value, args: Value[]): Value {
  const target = frame.analysis.declarations.targetOfValue(node, callee);
  const call = { node, target, object, args };
  const { name, origin } = target;
  if (origin === 'multipol') return callLibrary(frame, call, callee);
  if (isMarked(target)) return callDeclared(frame, call, callee);
  const { cells } = object;
  const isMethod = receiverOf(node) !== undefined;
  const isLanguage =
    origin === 'language' ||
    (isMethod &&
      origin === undefined &&
      isLanguageMethod(name) &&
      !cells.some(({ instanceOf }) => instanceOf)) ||
    cells.some(({ isPure }) => isPure);
  if (isLanguage)
    return tainted(callLanguage(frame, node, name, object, args), isMethod ? undefined : callee.taint);

  callBackLater(frame, args, node);
  taintReachable(frame, joinAll([object, ...args]), node);
  frame.letOthersRun();
  frame.mayThrow(node, node);
  return objectResultOf(frame, call, node) ?? varying(node);
}

function argumentsOf(frame: Frame, node: Call): Value[] {
  const args = (node.arguments ?? ([] as ts.Expression[])).map((argument) => {
    if (!ts.isSpreadElement(argument)) return frame.evaluate(argument);
    const items = frame.evaluate(argument.expression);
    frame.spreads.set(node, frame.spreads.get(node) ?? sizeTaintOf(items));
    return partOf(items);
  });
  const spread = node.arguments?.findIndex(ts.isSpreadElement) ?? -1;
  return spread < 0
    ? args
    : [...args.slice(0, spread), ...new Array<Value>(8).fill(joinAll(args.slice(spread)))];
}

function callSuper(frame: Frame, node: Call, args: Value[]): Value {
  const base = frame.analysis.baseOf(node)?.closure;
  if (base !== undefined) return invoke(frame, { code: base.code, self: frame.self }, args, node);
  constructBase(frame, node, args);
  return UNIFORM;
}

/** `promise.catch(handler)` is a `try` around what makes the promise. */
function callCatch(frame: Frame, node: Call, promise: ts.Expression, handler: ts.Expression): Value {
  const recover = frame.evaluate(handler);
  let result = UNIFORM;
  const keep = (value: Value): void => void (result = join(result, tainted(value, frame.path?.controlTaint)));
  tryCatch(
    frame,
    node,
    () => keep(frame.evaluate(promise)),
    (error) => keep(callValue(frame, recover, [error], node)),
  );
  return result;
}

/** Notes for `checkBranches` how a call has led to a collective. */
function noteCollectiveCall(
  { analysis: { collectiveCalls } }: Frame,
  node: Call,
  args: Value[],
  isDirect: boolean,
): void {
  const entry = collectiveCalls.at(node);
  entry.isDirect ||= isDirect;
  if (isDirect) return;
  node.arguments?.forEach((argument, i) => {
    if (args.at(i)?.cells.some(({ closure }) => closure && collectiveCalls.functions.has(closure.code)))
      entry.callbacks.add(argument);
  });
}

export function evaluateCall(frame: Frame, node: Call): Value {
  const { expression } = node;
  const { analysis } = frame;
  const { name, origin, givesPromise } = analysis.declarations.targetOf(node);
  const [receiver, first] = [receiverOf(node), node.arguments?.at(0)];
  if (name === 'catch' && receiver && first && (origin ?? 'language') === 'language')
    return callCatch(frame, node, receiver, first);
  if (name === 'allSettled' && first && origin === 'language') {
    tryCatch(
      frame,
      node,
      () => frame.evaluate(first),
      () => {},
    );
    return varying(node);
  }
  if (expression.kind === ts.SyntaxKind.ImportKeyword) {
    const module = first && ts.isStringLiteralLike(first) ? analysis.sources.symbolOf(first) : undefined;
    return module ? valueOfSymbol(frame, module, node) : varying(node);
  }
  const isSuper = expression.kind === ts.SyntaxKind.SuperKeyword;
  const { object, value: callee } = receiver
    ? evaluateAccess(frame, expression as ts.AccessExpression)
    : { object: UNIFORM, value: frame.evaluate(expression) };
  const isReadable =
    callee.cells.some(({ closure, builtin }) => closure ?? builtin) &&
    !(
      origin === 'language' &&
      receiver &&
      object.cells.every(({ instanceOf, kind, builtin }) => !instanceOf && !builtin && kind !== 'record')
    );

  let result = UNIFORM;
  const call = (): void => {
    const args = argumentsOf(frame, node);
    const { collectives } = frame;
    const run = (): void => {
      if (isSuper) result = callSuper(frame, node, args);
      else if (isReadable) result = callValue(frame, callee, args, node, object.cells.at(0));
      else result = callExternal(frame, node, object, callee, args);
    };
    const isAsynchronous =
      givesPromise ||
      (origin === undefined && (name === 'then' || object.cells.some(({ declaredType }) => declaredType)));
    if (isAsynchronous && !isWaitedFor(node)) frame.inBackground(run);
    else run();
    if (frame.collectives > collectives)
      noteCollectiveCall(frame, node, args, isSuper || isReadable || name === 'call' || name === 'apply');
  };
  if (ts.isOptionalChain(node))
    frame.branch(expression, node.questionDotToken ? callee : object, call, () => {});
  else call();
  return result;
}
