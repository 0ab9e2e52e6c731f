import ts from 'typescript';
import { callValue } from './calls.js';
import { CollectiveCalls } from './collective-calls.js';
import { Declarations } from './declarations.js';
import { declaredObject } from './declared-values.js';
import { evaluate } from './expressions.js';
import { Frame, type Interpreter } from './frame.js';
import { Heap } from './heap.js';
import { readProperty } from './objects.js';
import { valueOfSymbol } from './references.js';
import type { Sources } from './sources.js';
import { execute } from './statements.js';
import type { Misalignment } from './step.js';
import { Summaries } from './summaries.js';
import { nameOf } from './syntax.js';
import { type Cell, UNIFORM, type Value, valueOf } from './values.js';

/**
 * Interprets one file abstractly, as Gay's barrier inference does: it finds the values that are the same on all ranks,
 * and the collectives on each path, and reports paths that ranks can take differently and that differ in those.
 */
export class Analysis implements Interpreter {
  readonly evaluate = evaluate;
  readonly execute = execute;
  readonly call = callValue;
  readonly heap = new Heap();
  readonly summaries = new Summaries(this.heap);
  readonly collectiveCalls = new CollectiveCalls();
  readonly findings = new Map<string, Misalignment>();
  readonly declarations: Declarations;
  readonly rank = this.heap.cellAt({});
  private readonly loaded = new Set<ts.SourceFile>();
  private readonly primitives = new Map<ts.Node, boolean>();

  constructor(
    readonly sources: Sources,
    file: ts.SourceFile,
  ) {
    this.declarations = new Declarations(sources);
    this.rank.declaredType = this.declarations.rankType;
    for (let version = -1; version !== this.heap.version; this.summaries.pass++) {
      version = this.heap.version;
      this.loaded.clear();
      this.findings.clear();
      this.runExports(file);
    }
  }

  /** A collective is reported once for each call that leads to it from the function in which the ranks part. */
  report(misalignment: Misalignment): void {
    const { call, callers } = misalignment.step;
    const key = [call, callers.at(-1) ?? call]
      .map((node) => `${node.getSourceFile().fileName}:${node.end}`)
      .join();
    if (!this.findings.has(key)) this.findings.set(key, misalignment);
  }

  load(file: ts.SourceFile): void {
    if (this.loaded.size < this.loaded.add(file).size) execute(new Frame(this, file, undefined, []), file);
  }

  runMain(main: Value, at: ts.Node): void {
    callValue(
      new Frame(this, at, undefined, []),
      main,
      [valueOf(this.rank), this.heap.objectWith(this.sources, UNIFORM)],
      at,
    );
  }

  isPrimitive(node: ts.Node): boolean {
    return (
      this.primitives.get(node) ??
      (this.primitives.set(node, this.sources.isPrimitive(node)).get(node) as boolean)
    );
  }

  baseOf(node: ts.Node): Cell | undefined {
    const klass = ts.findAncestor(node, ts.isClassLike);
    return klass && this.heap.cellAt(klass).base;
  }

  /** A program is entered by its `main`. In any other module, each export is taken to be called by all ranks with the same arguments. */
  private runExports(file: ts.SourceFile): void {
    const { sources, heap, declarations } = this;
    const frame = new Frame(this, file, undefined, []);
    const module = sources.types.getSymbolAtLocation(file);
    const exported = module ? sources.types.getExportsOfModule(module) : [];
    const exportedValue = (symbol: ts.Symbol): Value =>
      valueOfSymbol(frame, sources.resolve(symbol) ?? symbol, file);
    this.load(file);
    const main = exported.find(({ name }) => name === 'default');
    if (
      main !== undefined &&
      !exportedValue(main).cells.some(({ closure }) => closure && ts.isClassLike(closure.code))
    )
      return this.runMain(exportedValue(main), file);

    const argumentFor = ({ name }: ts.ParameterDeclaration): Value => {
      const type = sources.types.getTypeAtLocation(name);
      if (nameOf(name) === 'rank' || ['Rank', 'Scope'].includes(type.symbol?.name)) return valueOf(this.rank);
      return declarations.isOpaque(type)
        ? declaredObject(frame, heap.cellAt(name), type, name)
        : heap.objectWith(name, UNIFORM);
    };
    const enter = (cell: Cell): void => {
      const code = cell.closure?.code;
      if (code === undefined) return;
      const parameters =
        (ts.isClassLike(code) ? code.members.find(ts.isConstructorDeclaration) : code)?.parameters ?? [];
      const args = parameters.map(argumentFor);
      const made = callValue(frame, valueOf(cell), args, code.getChildAt(0));
      const methods = ts.isClassLike(code)
        ? code.members.filter(
            (member) =>
              ts.isMethodDeclaration(member) &&
              !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private),
          )
        : [];
      for (const method of methods)
        readProperty(frame, made, nameOf(method.name) ?? '', method).cells.forEach(enter);
    };
    for (const symbol of exported) exportedValue(symbol).cells.forEach(enter);
  }
}
