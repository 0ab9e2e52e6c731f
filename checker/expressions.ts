import ts from 'typescript';
import { assign } from './assignments.js';
import { evaluateCall } from './calls.js';
import type { Frame } from './frame.js';
import { closureOf, makeLiteral, readProperty } from './objects.js';
import { functionOf, isAssignment, isStep, isTransparent, nameOf } from './sources.js';
import { deepTaint, join, joinAll, partOf, SAME, tainted, type Value, valueOf, varying } from './values.js';

const { SyntaxKind: Kind } = ts;
const SHORT_CIRCUITS = [
  Kind.AmpersandAmpersandToken,
  Kind.BarBarToken,
  Kind.QuestionQuestionToken,
  Kind.AmpersandAmpersandEqualsToken,
  Kind.BarBarEqualsToken,
  Kind.QuestionQuestionEqualsToken,
];
const IDENTITIES = [Kind.EqualsEqualsEqualsToken, Kind.ExclamationEqualsEqualsToken, Kind.InstanceOfKeyword];

/** A primitive worked out from values, and from whatever is in them. */
const derived = (values: Value[]): Value =>
  tainted(
    SAME,
    values.map(deepTaint).find((taint) => taint !== undefined),
  );

/** The value of a declared name, seen from anywhere but the function that declares it. */
export function valueOfSymbol(frame: Frame, symbol: ts.Symbol, at: ts.Node): Value {
  const { analysis } = frame;
  const declaration =
    symbol.declarations?.findLast((each) => ts.isFunctionDeclaration(each)) ?? symbol.valueDeclaration;
  if (declaration === undefined) return symbol.name === 'undefined' ? SAME : varying(at);
  const origin = analysis.sources.originOf(declaration);
  if (origin !== undefined) return origin === 'elsewhere' ? varying(at) : SAME;
  analysis.load(declaration.getSourceFile());
  if (ts.isFunctionLike(declaration) || ts.isClassLike(declaration))
    return closureOf(frame, declaration, undefined);
  return ts.isExportAssignment(declaration)
    ? analysis.heap.cellAt(declaration).rest
    : analysis.heap.variable(symbol);
}

function evaluateName(frame: Frame, node: ts.Identifier): Value {
  const { sources } = frame.analysis;
  const symbol = sources.symbolOf(node);
  if (symbol === undefined) return varying(node);
  const isOwn =
    symbol.valueDeclaration !== undefined &&
    functionOf(symbol.valueDeclaration) === frame.code &&
    !sources.isShared(symbol);
  return (isOwn ? frame.path?.variables.get(symbol) : undefined) ?? valueOfSymbol(frame, symbol, node);
}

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
  if (SHORT_CIRCUITS.includes(kind)) {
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
    ? tainted(SAME, first.taint ?? second.taint)
    : store(derived([first, second]));
}

export function evaluateAccess(
  frame: Frame,
  node: ts.PropertyAccessExpression | ts.ElementAccessExpression,
): { object: Value; value: Value } {
  const { sources } = frame.analysis;
  const outer = ts.isIdentifier(node.expression) ? sources.symbolOf(node.expression) : undefined;
  const member =
    outer !== undefined && outer.flags & ts.SymbolFlags.ValueModule ? sources.symbolOf(node) : undefined;
  if (member !== undefined) return { object: SAME, value: valueOfSymbol(frame, member, node) };

  const object = evaluate(frame, node.expression);
  if (ts.isPropertyAccessExpression(node)) {
    const klass = node.expression.kind === Kind.SuperKeyword ? frame.analysis.baseOf(node) : undefined;
    return { object, value: readProperty(frame, object, node.name.text, node, klass) };
  }
  const key = node.argumentExpression;
  return {
    object,
    value: tainted(
      readProperty(frame, object, ts.isStringLiteralLike(key) ? nameOf(key) : undefined, node),
      evaluate(frame, key).taint,
    ),
  };
}

function evaluateAny(frame: Frame, node: ts.Node): Value {
  if (ts.isIdentifier(node)) return evaluateName(frame, node);
  if (isTransparent(node)) return evaluate(frame, node.expression);
  if (ts.isBinaryExpression(node)) return evaluateBinary(frame, node);
  if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node))
    return evaluateAccess(frame, node).value;
  if (ts.isCallOrNewExpression(node)) return evaluateCall(frame, node);
  if (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node))
    return makeLiteral(frame, node);
  if (ts.isArrowFunction(node) || ts.isFunctionExpression(node) || ts.isClassExpression(node))
    return closureOf(frame, node, ts.isArrowFunction(node) ? frame.self : undefined);
  if (node.kind === Kind.ThisKeyword || node.kind === Kind.SuperKeyword)
    return frame.self ? valueOf(frame.self) : varying(node);
  if (ts.isSpreadElement(node)) return partOf(evaluate(frame, node.expression));
  if (ts.isConditionalExpression(node)) {
    const condition = evaluate(frame, node.condition);
    let value = tainted(SAME, condition.taint);
    frame.branch(
      node.condition,
      condition,
      ...[node.whenTrue, node.whenFalse].map((way) => () => (value = join(value, evaluate(frame, way)))),
    );
    return value;
  }
  if (isStep(node) || ts.isDeleteExpression(node)) {
    const target = isStep(node) ? node.operand : node.expression;
    const value = tainted(evaluate(frame, target), frame.path?.control);
    assign(frame, target, value);
    return value;
  }
  if (ts.isPrefixUnaryExpression(node) && node.operator === Kind.ExclamationToken)
    return tainted(SAME, evaluate(frame, node.operand).taint);

  const parts: Value[] = [];
  node.forEachChild(
    (child) =>
      void (ts.isTypeNode(child) && !ts.isExpression(child) ? SAME : parts.push(evaluate(frame, child))),
  );
  if (ts.isYieldExpression(node)) frame.result = join(frame.result, tainted(joinAll(parts), node));
  return ts.isYieldExpression(node) || ts.isMetaProperty(node) || ts.isTaggedTemplateExpression(node)
    ? varying(node)
    : derived(parts);
}

export function evaluate(frame: Frame, node: ts.Node): Value {
  if (frame.path === undefined) return SAME;
  const value = evaluateAny(frame, node);
  return value.cells.length > 0 && !ts.isSpreadElement(node) && frame.analysis.isPrimitive(node)
    ? tainted(SAME, value.taint)
    : value;
}
