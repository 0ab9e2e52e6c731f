// Objects and functions that have a declaration and no code to read. Their cells remember the declared type, so the marks
// apply even after such a value has passed through code without types.
import ts from 'typescript';
import type { Frame } from './frame.js';
import { marksOf } from './marks.js';
import type { Origin } from './sources.js';
import type { Call } from './syntax.js';
import { type Cell, tainted, UNIFORM, type Value, valueOf } from './values.js';

const isIterable = (type: ts.Type): boolean =>
  type.getProperties().some(({ name }) => /^__@(asyncI|i)terator@/.test(name));

/** Gives an object whose members are looked up in a type. */
export function declaredObject(frame: Frame, cell: Cell, type: ts.Type, at: ts.Node): Value {
  const { declarations, heap, rank } = frame.analysis;
  if (type === declarations.rankType) return valueOf(rank);
  // A loop over a structure, such as a `RemoteQueue`, sees this rank's items.
  if (cell.declaredType === undefined && isIterable(type)) heap.taintSize(cell, at);
  cell.declaredType ??= type;
  return valueOf(cell);
}

/** Gives the object that a call of a declared function or class returns. */
export function declaredResult(frame: Frame, call: Call, type: ts.Type): Value {
  const cell = frame.cellAt(call);
  cell.isMadeInLoop ||= frame.isInLoop;
  return declaredObject(frame, cell, type, call);
}

/** Gives the function, the class or the object that a declared name is. Other values get no cell. */
function cellsOf(frame: Frame, symbol: ts.Symbol, at: ts.Node): Value {
  const { declarations, heap } = frame.analysis;
  const type = declarations.typeOf(symbol);
  // Members of a generic type are new symbols for each use of it, so the declaration is what identifies one.
  const site = symbol.valueDeclaration ?? symbol;
  const signature = type.getCallSignatures().at(0) ?? type.getConstructSignatures().at(0);
  if (signature !== undefined) return valueOf(Object.assign(heap.cellAt(site), { signature }));
  return declarations.isOpaque(type) ? declaredObject(frame, heap.cellAt(site), type, at) : UNIFORM;
}

/** Gives a member of a declared type, or `undefined` if the type has none of that name. */
export function readDeclaredMember(
  frame: Frame,
  type: ts.Type,
  name: string,
  at: ts.Node,
): Value | undefined {
  const member = type.getProperty(name);
  if (member === undefined) return undefined;
  const value = cellsOf(frame, member, at);
  const isUniform = marksOf(member.valueDeclaration).isUniform || value.cells[0] === frame.analysis.rank;
  return tainted(value, isUniform ? undefined : at);
}

/** Gives an export of the library, or of another package's declaration file. */
export function declaredExport(frame: Frame, symbol: ts.Symbol, origin: Origin, at: ts.Node): Value {
  const value = symbol.flags & ts.SymbolFlags.ValueModule ? UNIFORM : cellsOf(frame, symbol, at);
  const isUniform =
    origin === 'multipol' ||
    marksOf(symbol.valueDeclaration).isUniform ||
    value.cells.some(({ declaredType }) => declaredType);
  return tainted(value, isUniform ? undefined : at);
}
