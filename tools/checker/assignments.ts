import ts from 'typescript';
import type { Frame } from './frame.js';
import { makeCollection } from './literals.js';
import { holderOf, readProperty, writeProperty } from './objects.js';
import { addsKey, isTransparent, keyOf, nameOf } from './syntax.js';
import { join, partOf, sizeTaintOf, tainted, type Value } from './values.js';

function setVariable(frame: Frame, name: ts.Identifier, value: Value): void {
  const { analysis, path } = frame;
  const symbol = analysis.sources.symbolOf(name);
  if (symbol === undefined || path === undefined) return;
  path.assign(symbol, value);
  analysis.heap.storeVariable(symbol, tainted(value, path.controlTaint));
  if (analysis.sources.isAssignedByClosure(symbol)) {
    frame.changes(symbol);
    path.recent.set(symbol, tainted(value, path.controlTaint));
  } else if (!ts.isVariableDeclaration(name.parent)) path.recent.forget(new Set([symbol]));
}

function setProperty(frame: Frame, target: ts.AccessExpression, value: Value): void {
  const { heap, sources } = frame.analysis;
  const object = frame.evaluate(target.expression);
  const isNamed = ts.isPropertyAccessExpression(target);
  const name = isNamed ? target.name.text : keyOf(target.argumentExpression);
  const key = isNamed ? undefined : frame.evaluate(target.argumentExpression).taint;
  const isPlain = writeProperty(frame, object, name, tainted(value, key));
  const divergence = key ?? object.taint ?? frame.path?.controlTaint;
  const holder = holderOf(frame, target.expression);
  if (isNamed && isPlain && holder && name !== 'length')
    frame.path?.recent.set(target.name.text, tainted(value, divergence), holder);

  for (const cell of object.cells) {
    const isArray =
      cell.kind === 'array' || (cell.kind === undefined && sources.isIndexed(target.expression));
    const isThere = cell.instanceOf ?? (isArray || (name !== undefined && cell.literalKeys.has(name)));
    if (name === 'length' && cell.kind !== 'record' && !cell.instanceOf)
      heap.taintSize(cell, value.taint ?? divergence);
    else if (ts.isDeleteExpression(target.parent) || (!isThere && addsKey(target)))
      heap.taintSize(cell, divergence);
  }
}

/** Gives the value of a `...rest` pattern. An array's elements get new indices, so they are no longer told apart. */
function restOf(frame: Frame, value: Value, at: ts.Node): Value {
  if (ts.isObjectBindingPattern(at.parent)) return value;
  return makeCollection(frame, at, 'array', partOf(value), sizeTaintOf(value));
}

/** A default applies if the value is missing, which may be so on only some ranks. */
export function withDefault(frame: Frame, value: Value, initializer: ts.Expression | undefined): Value {
  let result = value;
  if (initializer !== undefined)
    frame.branch(
      initializer,
      value,
      () => (result = join(value, frame.evaluate(initializer))),
      () => {},
    );
  return result;
}

/** Gives a value to the names of a declaration. */
export function bind(frame: Frame, name: ts.BindingName, value: Value): void {
  if (ts.isIdentifier(name)) return setVariable(frame, name, value);
  for (const [index, element] of name.elements.entries()) {
    if (ts.isOmittedExpression(element)) continue;
    const key = ts.isObjectBindingPattern(name)
      ? nameOf(element.propertyName ?? element.name)
      : String(index);
    const part = element.dotDotDotToken
      ? restOf(frame, value, element)
      : readProperty(frame, value, key, element);
    bind(frame, element.name, withDefault(frame, part, element.initializer));
  }
}

/** Gives a value to the left side of an assignment. */
export function assign(frame: Frame, target: ts.Node, value: Value): void {
  if (ts.isIdentifier(target)) setVariable(frame, target, value);
  else if (isTransparent(target) || ts.isSpreadElement(target) || ts.isSpreadAssignment(target))
    assign(frame, target.expression, value);
  else if (ts.isPropertyAccessExpression(target) || ts.isElementAccessExpression(target))
    setProperty(frame, target, value);
  else if (ts.isBinaryExpression(target)) assign(frame, target.left, withDefault(frame, value, target.right));
  else if (ts.isArrayLiteralExpression(target))
    for (const [index, element] of target.elements.entries())
      assign(
        frame,
        element,
        ts.isSpreadElement(element)
          ? restOf(frame, value, element)
          : readProperty(frame, value, String(index), element),
      );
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
