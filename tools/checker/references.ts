// Expressions that refer to a value: names, properties and elements.
import ts from 'typescript';
import { declaredExport, readDeclaredMember } from './declared-values.js';
import type { Frame } from './frame.js';
import { builtinNameOf, builtinValue } from './node-functions.js';
import { closureOf, holderOf, readProperty } from './objects.js';
import { functionOf, keyOf } from './syntax.js';
import { tainted, UNIFORM, type Value, valueOf, varying } from './values.js';

/** Gives a module's namespace object, with a field for each export. */
function namespaceOf(frame: Frame, module: ts.Symbol, at: ts.Node): Value {
  const { heap, sources } = frame.analysis;
  const cell = Object.assign(heap.cellAt(module), { kind: 'record' });
  for (const exported of sources.types.getExportsOfModule(module)) {
    const symbol = sources.resolve(exported) as ts.Symbol;
    if (symbol.flags & ts.SymbolFlags.Value && !(symbol.flags & ts.SymbolFlags.ValueModule))
      heap.store(cell, exported.name, valueOfSymbol(frame, symbol, at));
  }
  return valueOf(cell);
}

/** The value of a declared name, seen from anywhere but the function that declares it. */
export function valueOfSymbol(frame: Frame, symbol: ts.Symbol, at: ts.Node): Value {
  const { analysis } = frame;
  const declaration =
    symbol.declarations?.findLast((each) => ts.isFunctionDeclaration(each)) ?? symbol.valueDeclaration;
  if (declaration === undefined) return symbol.name === 'undefined' ? UNIFORM : varying(at);
  const origin = analysis.sources.originOf(declaration);
  if (origin !== undefined)
    return origin === 'language' ? UNIFORM : declaredExport(frame, symbol, origin, at);
  analysis.load(declaration.getSourceFile());
  if (ts.isSourceFile(declaration)) return namespaceOf(frame, symbol, at);
  if (ts.isFunctionLike(declaration) || ts.isClassLike(declaration))
    return closureOf(frame, declaration, undefined);
  return ts.isExportAssignment(declaration)
    ? analysis.heap.cellAt(declaration).rest
    : analysis.heap.variable(symbol);
}

export function evaluateName(frame: Frame, node: ts.Identifier): Value {
  const { sources } = frame.analysis;
  const builtin = builtinNameOf(frame, node);
  if (builtin !== undefined) return builtinValue(frame, builtin, node);
  const symbol = sources.symbolOf(node);
  if (symbol === undefined) return varying(node);
  const isOwn =
    symbol.valueDeclaration !== undefined &&
    functionOf(symbol.valueDeclaration) === frame.code &&
    !sources.isAssignedByClosure(symbol);
  return (
    (isOwn ? frame.path?.variables.get(symbol) : frame.path?.recent.get(symbol)) ??
    valueOfSymbol(frame, symbol, node)
  );
}

export function evaluateAccess(
  frame: Frame,
  node: ts.PropertyAccessExpression | ts.ElementAccessExpression,
): { object: Value; value: Value } {
  const { sources } = frame.analysis;
  const isOwnName = ts.isIdentifier(node.expression) && builtinNameOf(frame, node.expression) === undefined;
  const outer =
    isOwnName && ts.isPropertyAccessExpression(node) ? sources.symbolOf(node.expression) : undefined;
  if (outer?.name === 'Math' && /\brandom$/.test(node.getText()))
    return { object: UNIFORM, value: varying(node) };
  const member =
    outer !== undefined && outer.flags & ts.SymbolFlags.ValueModule ? sources.symbolOf(node) : undefined;
  if (member !== undefined) return { object: UNIFORM, value: valueOfSymbol(frame, member, node) };

  const object = frame.evaluate(node.expression);
  if (ts.isPropertyAccessExpression(node)) {
    const isSuper = node.expression.kind === ts.SyntaxKind.SuperKeyword;
    const klass = isSuper ? frame.analysis.baseOf(node) : undefined;
    const declaredBase = isSuper && klass === undefined ? frame.self?.declaredBase : undefined;
    if (declaredBase !== undefined)
      return {
        object,
        value: readDeclaredMember(frame, declaredBase, node.name.text, node) ?? varying(node),
      };
    const holder = holderOf(frame, node.expression);
    const recent = holder && frame.path?.recent.get(node.name.text, holder);
    return { object, value: recent ?? readProperty(frame, object, node.name.text, node, klass) };
  }
  const key = node.argumentExpression;
  return {
    object,
    value: tainted(readProperty(frame, object, keyOf(key), node), frame.evaluate(key).taint),
  };
}
