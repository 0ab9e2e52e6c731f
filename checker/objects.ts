import ts from 'typescript';
import { callValue } from './calls.js';
import { evaluate } from './expressions.js';
import type { Frame } from './frame.js';
import { nameOf } from './sources.js';
import {
  type Cell,
  type Closure,
  contentsOf,
  deepTaint,
  joinAll,
  partOf,
  SAME,
  tainted,
  type Value,
  valueOf,
  varying,
} from './values.js';

/** The properties of the library's objects that are the same on all ranks. */
const CONSTANTS = { rank: ['size'], library: ['length', 'owner'] };

export function closureOf(frame: Frame, code: Closure['code'], self: Cell | undefined): Value {
  const cell = frame.analysis.heap.cellAt(code, self);
  cell.closure = { code, self };
  if (ts.isClassLike(code)) {
    const base = code.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
    if (base !== undefined)
      cell.base ??= evaluate(frame, base).cells.find((other) => other !== cell && other.closure);
  }
  return valueOf(cell);
}

/** The methods and accessors of one name in a class, or else in its nearest base that has any. */
function membersOf(klass: Cell | undefined, name: string): ts.SignatureDeclaration[] {
  const code = klass?.closure?.code;
  if (code === undefined || !ts.isClassLike(code)) return [];
  const own = code.members
    .filter((member) => nameOf(member.name) === name)
    .filter(
      (member): member is ts.MethodDeclaration =>
        ts.isFunctionLike(member) && 'body' in member && member.body !== undefined,
    );
  return own.length > 0 ? own : membersOf(klass?.base, name);
}

/** @param klass Where to look for methods, if not in the object's own class. */
export function readProperty(
  frame: Frame,
  object: Value,
  name: string | undefined,
  at: ts.Node,
  klass?: Cell,
): Value {
  const read = (cell: Cell): Value => {
    if (cell.opaque !== undefined && name === 'rank') return valueOf(frame.analysis.rank);
    if (cell.opaque !== undefined)
      return name !== undefined && CONSTANTS[cell.opaque].includes(name) ? SAME : varying(at);
    if (name === undefined) return contentsOf(cell);
    const members = membersOf(klass ?? cell.maker ?? cell, name)
      .filter((member) => !ts.isSetAccessor(member))
      .map((member) => closureOf(frame, member, cell));
    const found = joinAll([...members, cell.fields.get(name) ?? SAME, members.length > 0 ? SAME : cell.rest]);
    return found.cells.some(({ closure }) => closure && ts.isGetAccessor(closure.code))
      ? callValue(frame, found, [], at)
      : found;
  };
  return tainted(joinAll(object.cells.map(read)), object.taint);
}

export function writeProperty(frame: Frame, object: Value, name: string | undefined, value: Value): void {
  const stored = tainted(tainted(value, object.taint), frame.path?.control);
  for (const cell of object.cells) {
    const setter = name === undefined ? undefined : membersOf(cell.maker, name).find(ts.isSetAccessor);
    if (setter !== undefined) callValue(frame, closureOf(frame, setter, cell), [stored], setter);
    else frame.analysis.heap.store(cell, name === 'length' ? undefined : name, stored);
  }
}

export function makeLiteral(
  frame: Frame,
  node: ts.ObjectLiteralExpression | ts.ArrayLiteralExpression,
): Value {
  const { heap } = frame.analysis;
  const cell = heap.cellAt(node);
  if (ts.isArrayLiteralExpression(node)) {
    for (const element of node.elements) {
      // A named field, so that an element that differs does not make the length differ.
      if (ts.isSpreadElement(element))
        heap.store(cell, undefined, partOf(evaluate(frame, element.expression)));
      else heap.store(cell, '[]', evaluate(frame, element));
    }
    return valueOf(cell);
  }
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      const source = evaluate(frame, property.expression);
      heap.store(cell, undefined, tainted(joinAll(source.cells.map(({ rest }) => rest)), source.taint));
      for (const [name, value] of source.cells.flatMap(({ fields }) => [...fields]))
        heap.store(cell, name, value);
      continue;
    }
    const key = ts.isComputedPropertyName(property.name)
      ? deepTaint(evaluate(frame, property.name.expression))
      : undefined;
    const value = ts.isFunctionLike(property)
      ? closureOf(frame, property, cell)
      : evaluate(frame, ts.isPropertyAssignment(property) ? property.initializer : property.name);
    if (!ts.isSetAccessor(property)) heap.store(cell, nameOf(property.name), tainted(value, key));
  }
  return valueOf(cell);
}
