// What the checker knows of Node's modules and globals. It goes by their names, so it needs no @types/node.
import { isBuiltin } from 'node:module';
import ts from 'typescript';
import { callBackLater, taintReachable } from './callbacks.js';
import type { Frame } from './frame.js';
import { deepTaint, joinAll, tainted, UNIFORM, type Value, valueOf, varying } from './values.js';

const GLOBALS =
  /^(process|console|performance|crypto|fetch|Buffer|URL|URLSearchParams|Text(En|De)coder|structuredClone|atob|btoa|(set|clear)(Timeout|Interval|Immediate)|queueMicrotask)$/;

const anyOf = (...names: string[]): RegExp => new RegExp(`^(${names.join('|')})(\\.|$)`);

/** These pure functions throw for some arguments. */
const VALIDATING = ['assert', 'util\\.parseArgs', '(url\\.)?URL', 'zlib\\.\\w+Sync', 'atob'];
/** These functions give the same result on every rank for the same arguments. */
const PURE = anyOf(
  ...VALIDATING,
  'path|url|querystring|buffer|Buffer|URLSearchParams|(util\\.)?Text(En|De)coder|structuredClone|btoa',
  'util\\.(format\\w*|inspect|isDeepStrictEqual|types|stripVTControlCharacters)',
  'crypto\\.(createHash|createHmac|hash)|os\\.EOL',
);
const THROWING_BY_ARGUMENTS = anyOf(...VALIDATING);
const NEVER_THROWING = anyOf(
  'console|performance|perf_hooks|os|tty|timers|util|crypto|fs\\.existsSync|process(?!\\.(chdir|kill))',
  '(set|clear)(Timeout|Interval|Immediate)|queueMicrotask',
);
/** These functions write into an argument. Node's others leave their arguments as they are. */
const WRITING_TO_ARGUMENTS = /\.(readv?(Sync)?|randomFill(Sync)?|getRandomValues)$/;

/** The name of what an identifier stands for in Node, such as `path.join`, if it is an import from there or one of its globals. */
export function builtinNameOf({ analysis: { sources } }: Frame, name: ts.Identifier): string | undefined {
  const declaration = sources.localSymbolOf(name)?.declarations?.[0];
  // In JavaScript, an assignment to a property counts as the declaration of an unknown object.
  if (declaration === undefined || ts.isIdentifier(declaration) || sources.originOf(declaration))
    return GLOBALS.test(name.text) ? name.text : undefined;
  const from = ts.findAncestor(declaration, ts.isImportDeclaration)?.moduleSpecifier;
  if (from === undefined || !ts.isStringLiteral(from) || !isBuiltin(from.text)) return undefined;
  const module = from.text.replace(/^node:|\/.*/g, '');
  if (!ts.isImportSpecifier(declaration)) return module;
  return `${module}.${(declaration.propertyName ?? declaration.name).text}`;
}

export function builtinValue(frame: Frame, name: string, at: ts.Node): Value {
  // A loop that follows a property must not make names without end.
  if (name.split('.').length > 4) return varying(at);
  return tainted(valueOf(frame.analysis.heap.builtin(name)), PURE.test(name) ? undefined : at);
}

export function callBuiltin(frame: Frame, name: string, args: Value[], at: ts.Node): Value {
  if (name === 'process.exit' || name === 'process.abort') {
    frame.path = undefined;
    return UNIFORM;
  }
  if (!name.startsWith('console.')) callBackLater(frame, args, at);
  if (PURE.test(name)) {
    // An assertion's message does not decide whether it throws.
    const inputs = /^assert(\.ok)?$/.test(name) ? args.slice(0, 1) : args;
    const taint = deepTaint(joinAll(inputs));
    if (THROWING_BY_ARGUMENTS.test(name)) frame.mayThrow(at, taint);
    const result = frame.objectWith(at, tainted(UNIFORM, taint));
    result.cells[0].isPure = true;
    return result;
  }
  if (WRITING_TO_ARGUMENTS.test(name)) taintReachable(frame, joinAll(args), at);
  if (!NEVER_THROWING.test(name)) frame.mayThrow(at, at);
  return varying(at);
}
