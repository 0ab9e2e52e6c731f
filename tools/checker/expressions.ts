import ts from 'typescript';
import { assign } from './assignments.js';
import { evaluateCall } from './calls.js';
import type { Frame } from './frame.js';
import { makeArray, makeObject } from './literals.js';
import { closureOf } from './objects.js';
import { evaluateAccess, evaluateName } from './references.js';
import { isAssignment, isIncrement, isShortCircuit, isTransparent } from './syntax.js';
import {
  deepTaint,
  join,
  partOf,
  sizeTaintOf,
  tainted,
  UNIFORM,
  type Value,
  valueOf,
  varying,
} from './values.js';

const { SyntaxKind: Kind } = ts;
const IDENTITIES = [Kind.EqualsEqualsEqualsToken, Kind.ExclamationEqualsEqualsToken, Kind.InstanceOfKeyword];

/** Gives a primitive that is computed from some values, and so differs if anything in them does. */
const derived = (values: Value[]): Value =>
  tainted(
    UNIFORM,
    values.map(deepTaint).find((taint) => taint !== undefined),
  );

function evaluateBinary(frame: Frame, node: ts.BinaryExpression): Value {
  const {
    left,
    right,
    operatorToken: { kind },
  } = node;
  const store = (value: Value): Value => {
    if (isAssignment(node)) assign(frame, left, value);
    return value;
  };
  if (kind === Kind.EqualsToken) return store(evaluate(frame, right));
  let first = evaluate(frame, left);
  if (isShortCircuit(node)) {
    frame.branch(
      left,
      first,
      () => (first = join(first, store(evaluate(frame, right)))),
      () => {},
    );
    return first;
  }
  const second = evaluate(frame, right);
  if (kind === Kind.CommaToken) return second;
  return IDENTITIES.includes(kind)
    ? tainted(UNIFORM, first.taint ?? second.taint)
    : store(derived([first, second]));
}

function evaluateAwait(frame: Frame, { expression }: ts.AwaitExpression): Value {
  const value = evaluate(frame, expression);
  frame.letOthersRun();
  // A promise that was made earlier may reject here.
  if (ts.isIdentifier(expression) && value.taint) frame.mayThrow(expression.parent, value.taint);
  return value;
}

function evaluateYield(frame: Frame, node: ts.YieldExpression): Value {
  const given = node.expression ? evaluate(frame, node.expression) : UNIFORM;
  const { generator, analysis, path } = frame;
  analysis.heap.store(generator, undefined, node.asteriskToken ? partOf(given) : given);
  analysis.heap.taintSize(generator, path?.controlTaint ?? (node.asteriskToken && sizeTaintOf(given)));
  const step = path?.steps.at(-1);
  if (step !== undefined && frame.collectives > 0)
    generator.stepOnResume ??= { ...step, identity: undefined };
  // The consumer runs now, and may assign anything.
  path?.recent.clear();
  return varying(node);
}

function evaluateByKind(frame: Frame, node: ts.Node): Value {
  if (ts.isIdentifier(node)) return evaluateName(frame, node);
  if (ts.isAwaitExpression(node)) return evaluateAwait(frame, node);
  if (ts.isYieldExpression(node)) return evaluateYield(frame, node);
  if (isTransparent(node)) return evaluate(frame, node.expression);
  if (ts.isBinaryExpression(node)) return evaluateBinary(frame, node);
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node))
    return evaluateAccess(frame, node).value;
  if (ts.isCallOrNewExpression(node)) return evaluateCall(frame, node);
  if (ts.isObjectLiteralExpression(node)) return makeObject(frame, node);
  if (ts.isArrayLiteralExpression(node)) return makeArray(frame, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node) || ts.isClassExpression(node))
    return closureOf(frame, node, ts.isArrowFunction(node) ? frame.self : undefined);
  if (node.kind === Kind.ThisKeyword || node.kind === Kind.SuperKeyword)
    return frame.self ? valueOf(frame.self) : varying(node);
  if (ts.isConditionalExpression(node)) {
    const condition = evaluate(frame, node.condition);
    let value = tainted(UNIFORM, condition.taint);
    frame.branch(
      node.condition,
      condition,
      ...[node.whenTrue, node.whenFalse].map((way) => () => (value = join(value, evaluate(frame, way)))),
    );
    return value;
  }
  if (isIncrement(node) || ts.isDeleteExpression(node)) {
    const target = isIncrement(node) ? node.operand : node.expression;
    const value = tainted(evaluate(frame, target), frame.path?.controlTaint);
    assign(frame, target, value);
    return value;
  }
  if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
    return tainted(UNIFORM, evaluate(frame, node.operand).taint);

  const parts: Value[] = [];
  node.forEachChild(
    (child) =>
      void (ts.isTypeNode(child) && !ts.isExpression(child) ? UNIFORM : parts.push(evaluate(frame, child))),
  );
  return ts.isMetaProperty(node) || ts.isTaggedTemplateExpression(node) ? varying(node) : derived(parts);
}

export function evaluate(frame: Frame, node: ts.Node): Value {
  if (frame.path === undefined) return UNIFORM;
  const value = evaluateByKind(frame, node);
  return value.cells.length > 0 && frame.analysis.isPrimitive(node) ? tainted(UNIFORM, value.taint) : value;
}
