import ts from 'typescript';
import { assign, bind } from './assignments.js';
import { executeTry } from './exceptions.js';
import type { Frame, Jump } from './frame.js';
import type { Path } from './path.js';
import { join, joinAll, partOf, sizeTaintOf, tainted, UNIFORM, type Value } from './values.js';

function labelsOf({ parent }: ts.Node): (string | undefined)[] {
  return ts.isLabeledStatement(parent) ? [parent.label.text, ...labelsOf(parent)] : [undefined];
}

const endsAt =
  (node: ts.Node, kind: Jump['kind']) =>
  (jump: Jump): boolean =>
    jump.kind === kind && labelsOf(node).includes(jump.label);

function executeLoop(frame: Frame, node: ts.IterationStatement): void {
  const body = (): void =>
    frame.region((mark) => {
      execute(frame, node.statement);
      return [frame.path, ...frame.takeJumps(mark, endsAt(node, 'continue'))];
    });
  const isBreak = endsAt(node, 'break');

  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const { initializer, expression } = node;
    const items = frame.evaluate(expression);
    return frame.loop((mayLeave) => {
      // A generator runs a part of its code before each round.
      frame.letOthersRun();
      for (const { stepOnResume } of items.cells) {
        if (stepOnResume !== undefined)
          frame.path?.take([{ ...stepOnResume, callers: [...stepOnResume.callers, expression] }]);
      }
      mayLeave(expression, tainted(UNIFORM, sizeTaintOf(items)));
      if (ts.isVariableDeclarationList(initializer))
        bind(frame, initializer.declarations[0].name, partOf(items));
      else assign(frame, initializer, partOf(items));
      body();
    }, isBreak);
  }
  const counted = ts.isForStatement(node) ? node : undefined;
  const condition = counted ? counted.condition : (node as ts.WhileStatement).expression;
  if (counted?.initializer) execute(frame, counted.initializer);
  frame.loop((mayLeave) => {
    if (ts.isDoStatement(node)) body();
    if (condition !== undefined && condition.kind !== ts.SyntaxKind.TrueKeyword)
      mayLeave(condition, frame.evaluate(condition));
    if (!ts.isDoStatement(node)) body();
    if (counted?.incrementor) frame.evaluate(counted.incrementor);
  }, isBreak);
}

function executeSwitch(frame: Frame, node: ts.SwitchStatement): void {
  const { clauses } = node.caseBlock;
  const tested = [node.expression, ...clauses.filter(ts.isCaseClause).map(({ expression }) => expression)];
  const { taint } = joinAll(tested.map((expression) => frame.evaluate(expression)));
  frame.region((mark) => {
    const start = frame.path as Path;
    const { decisions } = start;
    start.decide(node.expression, taint);
    frame.path = undefined;
    for (const clause of clauses) {
      frame.meet([frame.path, start.copy()], decisions);
      for (const statement of clause.statements) execute(frame, statement);
    }
    return [
      frame.path,
      clauses.some(ts.isDefaultClause) ? undefined : start,
      ...frame.takeJumps(mark, endsAt(node, 'break')),
    ];
  });
}

export function returnValue(frame: Frame, value: Value): void {
  if (frame.path !== undefined) frame.result = join(frame.result, tainted(value, frame.path.controlTaint));
  frame.jump('return');
}

export function execute(frame: Frame, node: ts.Node): void {
  if (frame.path === undefined) return;
  if (ts.isBlock(node) || ts.isSourceFile(node))
    for (const statement of node.statements) execute(frame, statement);
  else if (ts.isVariableStatement(node)) execute(frame, node.declarationList);
  else if (ts.isVariableDeclarationList(node)) {
    for (const { name, initializer } of node.declarations)
      bind(frame, name, initializer ? frame.evaluate(initializer) : UNIFORM);
  } else if (ts.isIfStatement(node)) {
    const { expression, thenStatement, elseStatement } = node;
    frame.branch(
      expression,
      frame.evaluate(expression),
      () => execute(frame, thenStatement),
      () => elseStatement && execute(frame, elseStatement),
    );
  } else if (ts.isIterationStatement(node, false)) executeLoop(frame, node);
  else if (ts.isSwitchStatement(node)) executeSwitch(frame, node);
  else if (ts.isTryStatement(node)) executeTry(frame, node);
  else if (ts.isLabeledStatement(node)) {
    frame.region((mark) => {
      execute(frame, node.statement);
      return [frame.path, ...frame.takeJumps(mark, ({ label }) => label === node.label.text)];
    });
  } else if (ts.isReturnStatement(node))
    returnValue(frame, node.expression ? frame.evaluate(node.expression) : UNIFORM);
  else if (ts.isBreakOrContinueStatement(node))
    frame.jump(ts.isBreakStatement(node) ? 'break' : 'continue', node.label?.text);
  else if (ts.isThrowStatement(node)) {
    frame.evaluate(node.expression);
    if (frame.isCaught || frame.hasCollectiveFinally) frame.jump('throw');
    frame.path = undefined;
  } else if (ts.isExportAssignment(node))
    frame.analysis.heap.store(frame.analysis.heap.cellAt(node), undefined, frame.evaluate(node.expression));
  else if (ts.isExpressionStatement(node)) frame.evaluate(node.expression);
  else if (ts.isExpression(node)) frame.evaluate(node);
}
