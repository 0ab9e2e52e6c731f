import ts from 'typescript';
import { readDeclaredMember } from './declared-values.js';
import type { Frame } from './frame.js';
import { builtinValue } from './node-functions.js';
import { ANY_PROPERTY, type Holder } from './recent-assignments.js';
import { nameOf } from './syntax.js';
import {
  type Cell,
  type Closure,
  contentsOf,
  joinAll,
  tainted,
  UNIFORM,
  type Value,
  valueOf,
  varying,
} from './values.js';

const LENGTHS = ['length', 'size', 'byteLength'];

export function closureOf(frame: Frame, code: Closure['code'], self: Cell | undefined): Value {
  const cell = frame.analysis.heap.cellAt(code, self);
  cell.closure = { code, self };
  if (ts.isClassLike(code)) {
    const base = code.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
    if (base !== undefined)
      cell.base ??= frame.evaluate(base).cells.find((other) => other !== cell && other.closure);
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
    if (cell.declaredType !== undefined)
      return (name && readDeclaredMember(frame, cell.declaredType, name, at)) || varying(at);
    if (name === undefined) return contentsOf(cell);
    const own = cell.fields.get(name) ?? UNIFORM;
    if (cell.kind !== 'record' && !cell.instanceOf && !cell.closure) {
      if (LENGTHS.includes(name) || (cell.kind !== undefined && !/^\d+$/.test(name)))
        return name === 'buffer' ? valueOf(cell) : tainted(own, cell.sizeTaint);
    }
    const members = membersOf(klass ?? cell.instanceOf ?? cell, name)
      .filter((member) => !ts.isSetAccessor(member))
      .map((member) => closureOf(frame, member, cell));
    const isOwn = members.length > 0 || cell.fields.has(name);
    const inherited = isOwn
      ? undefined
      : cell.declaredBase && readDeclaredMember(frame, cell.declaredBase, name, at);
    if (inherited !== undefined) return inherited;
    const other = tainted(cell.rest, cell.literalKeys.has(name) ? undefined : cell.sizeTaint);
    const found = joinAll([...members, own, members.length > 0 ? UNIFORM : other]);
    return found.cells.some(({ closure }) => closure && ts.isGetAccessor(closure.code))
      ? frame.call(found, [], at)
      : found;
  };
  const builtin = object.cells.length === 1 ? object.cells[0].builtin : undefined;
  if (builtin !== undefined)
    return name === undefined ? varying(at) : builtinValue(frame, `${builtin}.${name}`, at);
  return tainted(joinAll(object.cells.map(read)), object.taint);
}

/** Gives the variable, or `this`, that an expression names, provided that no other function can make it refer to another object. */
export function holderOf({ analysis: { sources } }: Frame, node: ts.Node): Holder | undefined {
  if (node.kind === ts.SyntaxKind.ThisKeyword) return 'this';
  const symbol = ts.isIdentifier(node) ? sources.symbolOf(node) : undefined;
  return symbol && !sources.isAssignedByClosure(symbol) ? symbol : undefined;
}

/** Assigns a property, and says whether a read would now give that value. After a setter it might not. */
export function writeProperty(frame: Frame, object: Value, name: string | undefined, value: Value): boolean {
  const stored = tainted(tainted(value, object.taint), frame.path?.controlTaint);
  let isPlain = object.cells.length > 0;
  for (const cell of object.cells) {
    const setter = name === undefined ? undefined : membersOf(cell.instanceOf, name).find(ts.isSetAccessor);
    isPlain &&= setter === undefined && !cell.declaredType && !cell.builtin;
    if (setter !== undefined) frame.call(closureOf(frame, setter, cell), [stored], setter);
    else frame.analysis.heap.store(cell, name, stored);
    if (cell.kind !== 'array' && cell.kind !== 'empty') frame.changes(name ?? ANY_PROPERTY);
  }
  return isPlain;
}
