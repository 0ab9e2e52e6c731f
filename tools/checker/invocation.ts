// Following a call into a function that can be read.
import ts from 'typescript';
import { bind, withDefault } from './assignments.js';
import { constructBase } from './declared-calls.js';
import { Frame } from './frame.js';
import { writeProperty } from './objects.js';
import { mergeAlike, type Path } from './path.js';
import { execute, returnValue } from './statements.js';
import type { Exit, Summary } from './summaries.js';
import { isAsync, isGenerator, isWaitedFor, nameOf } from './syntax.js';
import { type Cell, type Closure, joinAll, UNIFORM, type Value, valueOf } from './values.js';

function initialiseFields(frame: Frame, code: ts.ClassLikeDeclaration, self: Cell): void {
  for (const { name, initializer } of code.members.filter(ts.isPropertyDeclaration)) {
    if (initializer !== undefined)
      writeProperty(frame, valueOf(self), nameOf(name), frame.evaluate(initializer));
  }
}

function runBody(frame: Frame, code: Closure['code'], args: Value[], at: ts.Node): void {
  const { self, analysis } = frame;
  if (ts.isClassLike(code)) {
    if (self === undefined) return;
    const constructor = code.members.find(
      (member): member is ts.ConstructorDeclaration =>
        ts.isConstructorDeclaration(member) && member.body !== undefined,
    );
    const base = analysis.heap.cellAt(code).base?.closure;
    if (constructor !== undefined) invoke(frame, { code: constructor, self }, args, at);
    else if (base !== undefined) invoke(frame, { code: base.code, self }, args, at);
    else if (ts.isCallOrNewExpression(at)) constructBase(frame, at, args);
    return initialiseFields(frame, code, self);
  }
  code.parameters
    .filter(({ name }) => nameOf(name) !== 'this')
    .forEach((parameter, i) => {
      const given = parameter.dotDotDotToken
        ? frame.objectWith(parameter, joinAll(args.slice(i)))
        : (args.at(i) ?? UNIFORM);
      const value = withDefault(frame, given, parameter.initializer);
      bind(frame, parameter.name, value);
      if (self !== undefined && ts.isParameterPropertyDeclaration(parameter, code))
        writeProperty(frame, valueOf(self), parameter.name.text, value);
    });
  const { body } = code as ts.FunctionLikeDeclaration;
  if (body !== undefined && ts.isBlock(body)) execute(frame, body);
  else if (body !== undefined) returnValue(frame, frame.evaluate(body));
}

function summarise(caller: Frame, { code, self }: Closure, args: Value[], at: ts.Node): Summary {
  const inherited = (caller.path as Path).decisions.slice(0, 1);
  const frame = new Frame(caller.analysis, code, self, inherited, { caller, at });
  frame.region((mark) => {
    runBody(frame, code, args, at);
    returnValue(frame, UNIFORM);
    return frame.takeJumps(mark, ({ kind }) => kind !== 'throw');
  });
  const exitOf = ({ steps, decisions }: Path): Exit => ({
    steps,
    decisions: decisions.filter((decision) => !inherited.includes(decision)),
  });
  const { changed, path, jumps, collectives } = frame;
  const result = isGenerator(code) ? valueOf(frame.generator) : frame.result;
  if (collectives > 0) caller.analysis.collectiveCalls.functions.add(code);
  const thrown = mergeAlike(jumps.map((jump) => jump.path)).map(exitOf);
  return { result, returned: path && exitOf(path), thrown, changed, hasCollectives: collectives > 0 };
}

const contextKeyOf = ({ taint, cells }: Value): string =>
  `${taint ? '!' : ''}${cells
    .map(({ id }) => id)
    .sort()
    .join('.')}`;

/** A function is analysed once for each place that calls it, and each kind of arguments. */
export function invoke(frame: Frame, closure: Closure, args: Value[], at: ts.Node): Value {
  const { path, analysis } = frame;
  if (path === undefined) return UNIFORM;
  const { code, self } = closure;
  const context = [
    analysis.heap.cellAt(at).id,
    !path.controlTaint,
    frame.isCaught,
    self?.id,
    ...args.map(contextKeyOf),
  ];
  const summary = analysis.summaries.of(code, context.join(), () => summarise(frame, closure, args, at));
  // A program's entry, a getter and a setter are run without a call in the text.
  const isCall = ts.isCallOrNewExpression(at);
  frame.changes(...summary.changed);
  if (isGenerator(code) || (isAsync(code) && isCall && !isWaitedFor(at)))
    for (const slot of summary.changed) analysis.heap.markVolatile(slot);
  frame.collectives += Number(summary.hasCollectives);

  // Steps and decisions are compared by reference, so each call gets copies of the summary's. Two calls that share a summary may
  // still do different things, as `meet(1)` and `meet(2)` do.
  const copies = new Map<object, object>();
  const copyOnce = <T extends object>(key: object, copy: T): T => {
    if (!copies.has(key)) copies.set(key, copy);
    return copies.get(key) as T;
  };
  const leave = (way: Path, { steps, decisions }: Exit): Path => {
    way.take(steps.map((step) => copyOnce(step, { ...step, callers: [...step.callers, at] })));
    way.decisions = [
      ...way.decisions,
      ...new Set(decisions.map((decision) => copyOnce(decision.condition, { ...decision }))),
    ];
    return way;
  };
  for (const exit of summary.thrown) frame.jumps.push({ kind: 'throw', path: leave(path.copy(), exit) });
  if (summary.returned !== undefined) leave(path, summary.returned);
  else if (!isGenerator(code) && (!isAsync(code) || (isCall && ts.isAwaitExpression(at.parent))))
    frame.path = undefined;
  return summary.result;
}
