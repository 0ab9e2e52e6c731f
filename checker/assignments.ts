import ts from 'typescript';
import { evaluate } from './expressions.js';
import type { Frame } from './frame.js';
import { readProperty, writeProperty } from './objects.js';
import { isTransparent, nameOf } from './sources.js';
import { join, partOf, tainted, type Value } from './values.js';

function setVariable({ analysis, path }: Frame, name: ts.Identifier, value: Value): void {
  const symbol = analysis.sources.symbolOf(name);
  if (symbol === undefined || path === undefined) return;
  path.assign(symbol, value);
  analysis.heap.share(symbol, tainted(value, path.control));
}

/** A default applies if the value is missing, which may be so on only some ranks. */
export function withDefault(frame: Frame, value: Value, initializer: ts.Expression | undefined): Value {
  let result = value;
  if (initializer !== undefined)
    frame.branch(
      initializer,
      value,
      () => (result = join(value, evaluate(frame, initializer))),
      () => {},
    );
  return result;
}

/** Gives a value to the names of a declaration. */
export function bind(frame: Frame, name: ts.BindingName, value: Value): void {
  if (ts.isIdentifier(name)) return setVariable(frame, name, value);
  for (const element of name.elements) {
    if (ts.isOmittedExpression(element)) continue;
    const key = ts.isObjectBindingPattern(name) ? nameOf(element.propertyName ?? element.name) : undefined;
    const part = element.dotDotDotToken ? value : readProperty(frame, value, key, element);
    bind(frame, element.name, withDefault(frame, part, element.initializer));
  }
}

/** Gives a value to the left side of an assignment. */
export function assign(frame: Frame, target: ts.Node, value: Value): void {
  if (ts.isIdentifier(target)) setVariable(frame, target, value);
  else if (isTransparent(target) || ts.isSpreadElement(target) || ts.isSpreadAssignment(target))
    assign(frame, target.expression, value);
  else if (ts.isPropertyAccessExpression(target))
    writeProperty(frame, evaluate(frame, target.expression), target.name.text, value);
  else if (ts.isElementAccessExpression(target)) {
    const object = evaluate(frame, target.expression);
    const key = target.argumentExpression;
    writeProperty(
      frame,
      object,
      ts.isStringLiteralLike(key) ? nameOf(key) : undefined,
      tainted(value, evaluate(frame, key).taint),
    );
  } else if (ts.isBinaryExpression(target))
    assign(frame, target.left, withDefault(frame, value, target.right));
  else if (ts.isArrayLiteralExpression(target))
    for (const element of target.elements)
      assign(frame, element, ts.isSpreadElement(element) ? value : partOf(value));
  else if (ts.isObjectLiteralExpression(target)) {
    for (const property of target.properties) {
      const part = ts.isSpreadAssignment(property)
        ? value
        : readProperty(frame, value, nameOf(property.name), property);
      if (ts.isShorthandPropertyAssignment(property))
        setVariable(frame, property.name, withDefault(frame, part, property.objectAssignmentInitializer));
      else assign(frame, ts.isPropertyAssignment(property) ? property.initializer : property, part);
    }
  }
}
