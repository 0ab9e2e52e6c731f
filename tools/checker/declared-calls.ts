// What a call does according to the marks of its declaration. Nothing here knows a function by its name.
import ts from 'typescript';
import { callBackDuring, callBackLater } from './callbacks.js';
import type { Target } from './declarations.js';
import { declaredResult } from './declared-values.js';
import type { Frame } from './frame.js';
import type { UniformArgument } from './marks.js';
import { readProperty } from './objects.js';
import type { Step } from './step.js';
import { type Call, nameOf } from './syntax.js';
import { deepTaint, joinAll, type Taint, tainted, UNIFORM, type Value, varying } from './values.js';

/** A call whose callee has no code that can be read. */
export interface DeclaredCall {
  readonly node: Call;
  readonly target: Target;
  /** What a method is called on. */
  readonly object: Value;
  readonly args: Value[];
}

const idsOf = ({ cells }: Value): string => cells.map(({ id }) => id).join();

/** Gives the expression of an argument, or of an option if that is written out, or `undefined` if the call leaves it out. */
function expressionOf(node: Call, { index, option }: UniformArgument): ts.Node | undefined {
  const argument = node.arguments?.at(index) ?? node.arguments?.find(ts.isSpreadElement);
  if (option === undefined || argument === undefined || !ts.isObjectLiteralExpression(argument))
    return argument;
  const property = argument.properties.findLast(({ name }) => (nameOf(name) ?? option) === option);
  return property && ts.isPropertyAssignment(property) ? property.initializer : property;
}

/**
 * Adds a step to the path, and reports it if an argument that must be uniform may differ.
 * @param scope The object in whose sequence the step is.
 */
function takeStep(frame: Frame, { node, target, args }: DeclaredCall, name: string, scope: Value): Step {
  const written = target.uniformArguments.map((argument) => expressionOf(node, argument));
  // Two calls are known to have the same such arguments only if those are written as the same numbers.
  const identity = written.every((argument) => argument === undefined || ts.isNumericLiteral(argument))
    ? `${idsOf(scope)} ${name} ${written.map((argument) => argument?.getText() ?? 0).join()}`
    : undefined;
  const step = { call: node, callers: [], name, identity };
  target.uniformArguments.forEach(({ index, option }, i) => {
    const condition = written[i];
    if (condition === undefined) return;
    const source = deepTaint(option ? readProperty(frame, args[index], option, condition) : args[index]);
    if (source !== undefined) frame.report(step, { condition, source });
  });
  frame.path?.take([step]);
  return step;
}

/** Adds a collective to the path, and reports it if the ranks may call it on different objects. */
export function enterCollective(frame: Frame, call: DeclaredCall): Step {
  const { node, target, object } = call;
  const step = takeStep(frame, call, target.name, object);
  // Under a condition that differs every value is tainted, and then the branches are compared instead.
  const isOneOfMany = object.cells.some(({ isMadeInLoop }) => isMadeInLoop) && !frame.path?.controlTaint;
  if (object.taint && (object.cells.length > 1 || isOneOfMany))
    frame.report(step, { condition: node.expression, source: object.taint });
  frame.collectives++;
  frame.analysis.collectiveCalls.at(node).isCollective = true;
  return step;
}

/** Ranks match objects by the order in which they construct them, unless they have names. */
function construct(frame: Frame, call: DeclaredCall, name: string, parent: Value): void {
  // A codec has a `name` too, and is told from options by its `read`.
  const isNamed = call.args.some(({ cells }) =>
    cells.some(({ kind, fields }) => kind === 'record' && fields.has('name') && !fields.has('read')),
  );
  if (!isNamed) takeStep(frame, call, name, parent);
}

/** Constructs the part of `this` that a class of the program's inherits from a declared class. */
export function constructBase(frame: Frame, node: Call, args: Value[]): void {
  const { declarations, sources } = frame.analysis;
  const target = declarations.targetOf(node);
  const constructor = target.signature?.declaration;
  if (frame.self === undefined || constructor === undefined || target.origin === undefined) return;
  const base = sources.types.getTypeAtLocation(constructor.parent);
  if (declarations.isOpaque(base)) frame.self.declaredBase = base;
  if (target.constructs)
    construct(frame, { node, target, object: UNIFORM, args }, 'super', args[0] ?? UNIFORM);
}

/** Gives the declared object that a call returns, with a taint, or `undefined` if it returns none. */
export function objectResultOf(
  frame: Frame,
  { node, target }: DeclaredCall,
  taint: Taint,
): Value | undefined {
  const { declarations } = frame.analysis;
  const type = declarations.resultTypeOf(target);
  if (type === undefined || !(target.constructs || declarations.isOpaque(type))) return undefined;
  const isNew = target.constructs || ts.isNewExpression(node);
  return tainted(declaredResult(frame, node, type), isNew ? undefined : taint);
}

function mayReject(frame: Frame, { node, target: { rejects } }: DeclaredCall): void {
  if (rejects !== undefined) frame.mayThrow(node, rejects === 'alone' ? node : undefined);
}

function callCollective(frame: Frame, call: DeclaredCall): Value {
  const { node, target, args } = call;
  enterCollective(frame, call);
  // If all ranks reject together, a callback's throw reaches the caller as that rejection, and not by itself.
  const { isCaught } = frame;
  frame.isCaught &&= target.rejects !== 'together';
  callBackDuring(frame, args, node);
  frame.isCaught = isCaught;
  mayReject(frame, call);
  const taint = target.isUniform ? undefined : node;
  return objectResultOf(frame, call, taint) ?? frame.objectWith(node, tainted(UNIFORM, taint));
}

/** Calls a function of the library, or any other whose declaration has a mark. It is trusted to leave its arguments as they are. */
export function callDeclared(frame: Frame, call: DeclaredCall, callee: Value): Value {
  const { node, target, object, args } = call;
  if (target.isCollective) return callCollective(frame, call);
  callBackLater(frame, args, node);
  mayReject(frame, call);
  const isNew = ts.isNewExpression(node);
  if (target.constructs && isNew) construct(frame, call, `new ${target.name}`, args[0] ?? UNIFORM);
  else if (target.constructs) construct(frame, call, target.name, object);

  if (!target.isUniform && !isNew) return objectResultOf(frame, call, node) ?? varying(node);
  const taint = object.taint ?? (isNew ? undefined : callee.taint) ?? deepTaint(joinAll(args));
  return objectResultOf(frame, call, taint) ?? frame.objectWith(node, tainted(UNIFORM, taint));
}
