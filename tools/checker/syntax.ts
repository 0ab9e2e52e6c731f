// Questions that the syntax alone answers.
import ts from 'typescript';

export type Call = ts.CallExpression | ts.NewExpression;

/** The function, or else the class or file, whose code a node is a part of. */
export function functionOf(node: ts.Node): ts.Node {
  return (
    ts.findAncestor(
      node.parent,
      (outer) => ts.isFunctionLike(outer) || ts.isClassLike(outer) || ts.isSourceFile(outer),
    ) ?? node
  );
}

export const isAssignment = ({ operatorToken: { kind } }: ts.BinaryExpression): boolean =>
  kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;

export function isIncrement(node: ts.Node): node is ts.PrefixUnaryExpression | ts.PostfixUnaryExpression {
  const isUnary = ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node);
  return (
    isUnary &&
    (node.operator === ts.SyntaxKind.PlusPlusToken || node.operator === ts.SyntaxKind.MinusMinusToken)
  );
}

/** Whether an expression only wraps another, and has its value. */
export function isTransparent(node: ts.Node): node is ts.ParenthesizedExpression {
  return [
    ts.isParenthesizedExpression,
    ts.isAwaitExpression,
    ts.isAssertionExpression,
    ts.isNonNullExpression,
    ts.isSatisfiesExpression,
    ts.isExpressionWithTypeArguments,
  ].some((is) => is(node));
}

export function isAssigned(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isBinaryExpression(parent)) return parent.left === node && isAssignment(parent);
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === node;
  const isPattern = [
    ts.isArrayLiteralExpression,
    ts.isObjectLiteralExpression,
    ts.isShorthandPropertyAssignment,
    ts.isSpreadElement,
    ts.isSpreadAssignment,
    isTransparent,
  ].some((is) => is(parent));
  return (
    isIncrement(parent) ||
    ((isPattern || (ts.isPropertyAssignment(parent) && parent.initializer === node)) && isAssigned(parent))
  );
}

/** A property's name, if it is written out. Numbers are left to stand for any element. */
export function nameOf(name: ts.Node | undefined): string | undefined {
  return name !== undefined &&
    (ts.isMemberName(name) || (ts.isStringLiteralLike(name) && !/^\d+$/.test(name.text)))
    ? name.text
    : undefined;
}

/** The property that a key names, if the key is a literal. Unlike `nameOf`, it gives numbers too. */
export const keyOf = (key: ts.Node): string | undefined =>
  ts.isStringLiteralLike(key) || ts.isNumericLiteral(key) ? key.text : undefined;

/** What a method is called on. */
export const receiverOf = ({ expression }: Call): ts.Expression | undefined =>
  ts.isPropertyAccessExpression(expression) || ts.isElementAccessExpression(expression)
    ? expression.expression
    : undefined;

export const isAsync = (code: ts.Declaration): boolean =>
  (ts.getCombinedModifierFlags(code) & ts.ModifierFlags.Async) !== 0;

export const isGenerator = (code: ts.Node): boolean =>
  (code as ts.FunctionLikeDeclaration).asteriskToken !== undefined;

export const isShortCircuit = ({ operatorToken }: ts.BinaryExpression): boolean =>
  /^(&&|\|\||\?\?)=?$/.test(ts.tokenToString(operatorToken.kind) ?? '');

/** Whether nothing more of a function runs until the promise that an expression gives has settled. */
export function isWaitedFor(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isAwaitExpression(parent) || (ts.isArrowFunction(parent) && parent.body === node)) return true;
  if (ts.isReturnStatement(parent)) {
    const code = functionOf(parent);
    const last = ts.findAncestor(
      parent,
      (outer) => outer === code || (ts.isTryStatement(outer) && !!outer.finallyBlock),
    );
    return last === code;
  }
  const isPassedOn =
    (ts.isConditionalExpression(parent) && parent.condition !== node) ||
    (ts.isBinaryExpression(parent) &&
      parent.right === node &&
      isShortCircuit(parent) &&
      !isAssignment(parent));
  return (isPassedOn || isTransparent(parent)) && isWaitedFor(parent);
}

/** Whether an assignment can make a property. `+=` and the like are taken to change a property that exists. */
export function addsKey({ parent }: ts.Node): boolean {
  if (!ts.isBinaryExpression(parent)) return !isIncrement(parent);
  return parent.operatorToken.kind === ts.SyntaxKind.EqualsToken || isShortCircuit(parent);
}
