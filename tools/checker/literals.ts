import ts from 'typescript';
import type { Frame } from './frame.js';
import { closureOf, holderOf } from './objects.js';
import { nameOf } from './syntax.js';
import {
  type Cell,
  deepTaint,
  joinAll,
  partOf,
  sizeTaintOf,
  type Taint,
  tainted,
  type Value,
  valueOf,
} from './values.js';

/** The elements of an array literal up to this long are told apart, as a tuple's should be. */
const LONGEST_TUPLE = 8;

export function makeCollection(
  frame: Frame,
  at: ts.Node,
  kind: Cell['kind'],
  parts: Value,
  sizeTaint: Taint,
): Value {
  const cell = frame.cellAt(at);
  cell.kind ??= kind;
  frame.analysis.heap.store(cell, undefined, parts);
  frame.analysis.heap.taintSize(cell, sizeTaint);
  return valueOf(cell);
}

export function makeArray(frame: Frame, node: ts.ArrayLiteralExpression): Value {
  const { heap } = frame.analysis;
  const { elements } = node;
  const cell = frame.cellAt(node);
  cell.kind ??= elements.length === 0 ? 'empty' : 'array';
  const isTuple = elements.length <= LONGEST_TUPLE && !elements.some(ts.isSpreadElement);
  for (const [index, element] of elements.entries()) {
    const value = frame.evaluate(ts.isSpreadElement(element) ? element.expression : element);
    if (ts.isSpreadElement(element)) makeCollection(frame, node, 'array', partOf(value), sizeTaintOf(value));
    else heap.store(cell, isTuple ? String(index) : undefined, value);
  }
  return valueOf(cell);
}

export function makeObject(frame: Frame, node: ts.ObjectLiteralExpression): Value {
  const { heap } = frame.analysis;
  const cell = Object.assign(frame.cellAt(node), { kind: 'record' });
  const holder = ts.isVariableDeclaration(node.parent) ? holderOf(frame, node.parent.name) : undefined;
  // No spread or computed name can overwrite the properties that come after the last of them.
  const lastUnnamed = node.properties.findLastIndex(({ name }) => nameOf(name) === undefined);
  const final = new Set(node.properties.slice(lastUnnamed + 1).map(({ name }) => nameOf(name)));
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const source = frame.evaluate(property.expression);
      const rest = tainted(joinAll(source.cells.map(({ rest }) => rest)), source.taint);
      makeCollection(
        frame,
        node,
        'record',
        rest,
        source.taint ?? source.cells.find(({ sizeTaint }) => sizeTaint)?.sizeTaint,
      );
      for (const [name, value] of source.cells.flatMap(({ fields }) => [...fields]))
        if (!final.has(name)) heap.store(cell, name, value);
      continue;
    }
    const name = nameOf(property.name);
    const key = ts.isComputedPropertyName(property.name)
      ? deepTaint(frame.evaluate(property.name.expression))
      : undefined;
    const value = ts.isFunctionLike(property)
      ? closureOf(frame, property, cell)
      : frame.evaluate(ts.isPropertyAssignment(property) ? property.initializer : property.name);
    if (!ts.isSetAccessor(property)) heap.store(cell, name, tainted(value, key));
    heap.taintSize(cell, key);
    if (name === undefined) continue;
    cell.literalKeys.add(name);
    if (holder && final.has(name) && !ts.isFunctionLike(property))
      frame.path?.recent.set(name, tainted(value, frame.path.controlTaint), holder);
  }
  return valueOf(cell);
}
