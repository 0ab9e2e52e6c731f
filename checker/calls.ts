import ts from 'typescript';
import type { Summary } from './analysis.js';
import { bind, withDefault } from './assignments.js';
import { evaluate, evaluateAccess } from './expressions.js';
import { callExternal } from './externals.js';
import { Frame } from './frame.js';
import { writeProperty } from './objects.js';
import type { Path } from './path.js';
import { nameOf } from './sources.js';
import { execute, giveBack } from './statements.js';
import {
  type Cell,
  type Closure,
  join,
  joinAll,
  SAME,
  tainted,
  type Value,
  valueOf,
  varying,
} from './values.js';

function initialiseFields(frame: Frame, code: ts.ClassLikeDeclaration, self: Cell): void {
  for (const { name, initializer } of code.members.filter(ts.isPropertyDeclaration)) {
    if (initializer !== undefined)
      writeProperty(frame, valueOf(self), nameOf(name), evaluate(frame, initializer));
  }
}

function runBody(frame: Frame, code: Closure['code'], args: Value[]): void {
  const { self, analysis } = frame;
  if (ts.isClassLike(code)) {
    if (self === undefined) return;
    const constructor = code.members.find(
      (member): member is ts.ConstructorDeclaration =>
        ts.isConstructorDeclaration(member) && member.body !== undefined,
    );
    const base = analysis.heap.cellAt(code).base?.closure;
    if (constructor !== undefined) invoke(frame, { code: constructor, self }, args);
    else if (base !== undefined) invoke(frame, { code: base.code, self }, args);
    return initialiseFields(frame, code, self);
  }
  code.parameters
    .filter(({ name }) => nameOf(name) !== 'this')
    .forEach((parameter, i) => {
      const given = parameter.dotDotDotToken
        ? analysis.heap.holding(parameter, joinAll(args.slice(i)))
        : (args.at(i) ?? SAME);
      const value = withDefault(frame, given, parameter.initializer);
      bind(frame, parameter.name, value);
      if (self !== undefined && ts.isParameterPropertyDeclaration(parameter, code))
        writeProperty(frame, valueOf(self), parameter.name.text, value);
    });
  const { body } = code as ts.FunctionLikeDeclaration;
  if (body !== undefined && ts.isBlock(body)) execute(frame, body);
  else if (body !== undefined) giveBack(frame, evaluate(frame, body));
}

function summarise(caller: Frame, { code, self }: Closure, args: Value[]): Summary {
  const frame = new Frame(caller.analysis, code, self, (caller.path as Path).decisions.slice(0, 1));
  frame.region((mark) => {
    runBody(frame, code, args);
    giveBack(frame, SAME);
    return frame.land(mark, () => true);
  });
  const isGenerator = 'asteriskToken' in code && code.asteriskToken !== undefined;
  const result = isGenerator ? caller.analysis.heap.holding(code.parameters, frame.result) : frame.result;
  return { result, steps: frame.path?.steps ?? [] };
}

/** Follows a call into a function that can be read. It is analysed once for each kind of arguments. */
export function invoke(frame: Frame, closure: Closure, args: Value[]): Value {
  const { path, analysis } = frame;
  if (path === undefined) return SAME;
  const describe = ({ taint, cells }: Value): string =>
    `${taint ? '!' : ''}${cells
      .map(({ id }) => id)
      .sort()
      .join('.')}`;
  const context = [path.control ? '!' : '', closure.self?.id, ...args.map(describe)].join();
  const { result, steps } = analysis.summaryOf(closure.code, context, () => summarise(frame, closure, args));
  // Two calls with arguments that are each the same everywhere may still do different things.
  path.steps = [...path.steps, ...steps.map((step) => (step.identity === undefined ? { ...step } : step))];
  return result;
}

/** Calls whichever function a value is. */
export function callValue(frame: Frame, callee: Value, args: Value[], at: ts.Node, receiver?: Cell): Value {
  const targets = callee.cells.filter(({ closure }) => closure !== undefined);
  if (targets.length === 0) return varying(at);
  let result = tainted(SAME, callee.taint);
  const call = (cell: Cell) => (): void => {
    const { code, self = receiver } = cell.closure as Closure;
    const instance = ts.isClassLike(code)
      ? Object.assign(frame.analysis.heap.cellAt(at), { maker: cell })
      : undefined;
    const returned = invoke(frame, { code, self: instance ?? self }, args);
    result = join(result, instance ? valueOf(instance) : returned);
  };
  // A function that differs between ranks may also be one that cannot be seen.
  frame.branch(at, callee, ...targets.map(call), ...(callee.taint ? [() => {}] : []));
  return result;
}

export function evaluateCall(frame: Frame, node: ts.CallExpression | ts.NewExpression): Value {
  const { expression } = node;
  const argumentsOf = (): Value[] => {
    const args = node.arguments?.map((argument) => evaluate(frame, argument)) ?? [];
    const spread = node.arguments?.findIndex(ts.isSpreadElement) ?? -1;
    return spread < 0
      ? args
      : [...args.slice(0, spread), ...new Array<Value>(8).fill(joinAll(args.slice(spread)))];
  };
  if (expression.kind === ts.SyntaxKind.SuperKeyword) {
    const [base, args] = [frame.analysis.baseOf(node)?.closure, argumentsOf()];
    return base ? invoke(frame, { code: base.code, self: frame.self }, args) : SAME;
  }
  const isMethod = ts.isPropertyAccessExpression(expression) || ts.isElementAccessExpression(expression);
  const { object, value: callee } = isMethod
    ? evaluateAccess(frame, expression)
    : { object: SAME, value: evaluate(frame, expression) };
  const origin = frame.analysis.targetOf(node).origin;
  const isReadable =
    callee.cells.some(({ closure }) => closure) &&
    !(
      origin === 'language' &&
      isMethod &&
      object.cells.every(({ maker, fields }) => !maker && (fields.size === 0 || fields.has('[]')))
    );

  let result = SAME;
  const call = (): void => {
    const args = argumentsOf();
    result = isReadable
      ? callValue(frame, callee, args, node, object.cells.at(0))
      : callExternal(frame, node, object, args);
  };
  if (ts.isOptionalChain(node))
    frame.branch(expression, node.questionDotToken ? callee : object, call, () => {});
  else call();
  return result;
}
