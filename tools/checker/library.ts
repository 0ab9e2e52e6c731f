// What the checker knows of multipol's own functions.
import ts from 'typescript';
import { callBackDuring, callBackInLoop, callBackLater } from './callbacks.js';
import type { Frame } from './frame.js';
import type { Call } from './syntax.js';
import { deepTaint, partOf, sizeTaintOf, tainted, UNIFORM, type Value, valueOf, varying } from './values.js';

/** The collectives whose result is the same everywhere. */
const AGREEING =
  /^(allReduce|broadcast|allGather|size|top|replicate|loadCheckpoint|forkJoin|parallelFor|best|run)$/;
/** In code without types, a method of the library's objects with one of these names is taken to be the collective. */
export const COLLECTIVES =
  /^(allReduce|broadcast|allGather|barrier|scan|sync|quiesce|freeze|unfreeze|size|top|run|connect|validate|close|share|build|changed|labels|best)$/;
/** What one of their tasks throws rejects them on all ranks. */
const SEARCHES = /^(forkJoin|parallelFor)$/;
const FAILING_TOGETHER =
  /^(saveCheckpoint|loadCheckpoint|writeLines|writeCsv|readGraph|forkJoin|parallelFor)$/;
/** A bad record rejects a reader on the rank that meets it. */
const READERS = /^read(Lines|Csv|Columns|JsonLines|Chunks)$/;
const MAKERS = /^(handler|procedure|port|values)$/;

const idsOf = ({ cells }: Value): string => cells.map(({ id }) => id).join();

function libraryObject(frame: Frame, node: Call): Value {
  const made = Object.assign(frame.cellAt(node), { opaque: 'library' });
  made.isMadeInLoop ||= frame.isInLoop;
  return valueOf(made);
}

export function callCollective(frame: Frame, node: Call, name: string, object: Value, args: Value[]): Value {
  const root = name === 'broadcast' ? node.arguments?.at(1) : undefined;
  // Two roots are known to be the same only if they are written as the same number.
  const identity =
    root && !ts.isNumericLiteral(root) ? undefined : `${idsOf(object)} ${name} ${root?.getText() ?? 0}`;
  const step = { call: node, callers: [], name, identity };
  // Under a condition that differs every value does, and then the branches are compared instead.
  const isOneOfMany = object.cells.some(({ isMadeInLoop }) => isMadeInLoop) && !frame.path?.controlTaint;
  if (object.taint && (object.cells.length > 1 || isOneOfMany))
    frame.report(step, { condition: node.expression, source: object.taint });
  if (root && args[1].taint) frame.report(step, { condition: root, source: args[1].taint });
  frame.path?.take([step]);
  frame.collectives++;
  frame.analysis.collectiveCalls.at(node).isCollective = true;
  if (name === 'share') {
    // Every rank calls the function once, with the same entries, and then waits for the others.
    const result = frame.call(args[0] ?? UNIFORM, [frame.objectWith(node.expression, UNIFORM)], node);
    frame.path?.take([step]);
    return result;
  }
  // Every call of a service comes to all ranks, with the same input.
  if (name === 'serve')
    callBackInLoop(frame, args[1], [frame.objectWith(node.expression, UNIFORM)], node, undefined);
  else {
    const { isCaught } = frame;
    frame.isCaught &&= !SEARCHES.test(name);
    callBackDuring(frame, name === 'run' ? args : args.slice(1), node);
    frame.isCaught = isCaught;
  }
  if (READERS.test(name)) frame.mayThrow(node, node);
  if (FAILING_TOGETHER.test(name)) frame.mayThrow(node, undefined);
  if (name === 'readGraph') return libraryObject(frame, node);
  return frame.objectWith(node, AGREEING.test(name) ? UNIFORM : varying(node));
}

/** Ranks match objects by the order in which they construct them, unless they have names. */
function construct(frame: Frame, node: Call, name: string, parent: Value, args: Value[]): void {
  // A codec has a name too.
  const isNamed = args.some(({ cells }) =>
    cells.some(({ kind, fields }) => kind === 'record' && fields.has('name') && !fields.has('read')),
  );
  if (!isNamed) frame.path?.take([{ call: node, callers: [], name, identity: `${idsOf(parent)} ${name}` }]);
}

/** Constructs the part of `this` that a class of the program's inherits, if that is one of the library's. */
export function constructBase(frame: Frame, node: Call, args: Value[]): void {
  if (frame.self === undefined || !frame.analysis.targetOf(node).takesParent) return;
  frame.self.isScope = true;
  construct(frame, node, 'super', args[0] ?? UNIFORM, args);
}

export function callLibrary(frame: Frame, node: Call, name: string, object: Value, args: Value[]): Value {
  const [first = UNIFORM, second = UNIFORM] = args;
  if (name === 'uniform') return frame.objectWith(node, UNIFORM);
  if (name === 'mustAwait') return second;
  // The view that `share` gives has the same entries on all ranks.
  if (frame.analysis.targetOf(node).isShared) return tainted(UNIFORM, object.taint ?? deepTaint(first));
  if (name === 'owner' || name === 'localIndex' || name === 'locate')
    return tainted(UNIFORM, object.taint ?? deepTaint(first));
  if (name === 'spawn' || name === 'mutate') return frame.call(first, [], node);
  if (name === 'simulate') frame.analysis.runMain(first, node);
  else if (name === 'forEach') {
    const condition = node.arguments?.[0] ?? node;
    callBackInLoop(frame, second, [partOf(first)], node, sizeTaintOf(first), { condition });
    if (frame.analysis.collectiveCalls.has(node)) frame.analysis.collectiveCalls.at(node).isLoop = true;
  } else if (name === 'updateLocal') callBackDuring(frame, args, node);
  else callBackLater(frame, args, node);
  // What a procedure throws rejects its call.
  if (name === 'call') frame.mayThrow(node, node);

  if (MAKERS.test(name)) construct(frame, node, name, object, args);
  else if (!ts.isNewExpression(node)) return varying(node);
  else if (frame.analysis.targetOf(node).takesParent) construct(frame, node, `new ${name}`, first, args);
  return libraryObject(frame, node);
}
