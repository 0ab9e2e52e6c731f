import ts from 'typescript';
import { callValue } from './calls.js';
import { valueOfSymbol } from './expressions.js';
import { Frame } from './frame.js';
import { readProperty } from './objects.js';
import type { Decision, Step } from './path.js';
import { nameOf, type Origin, type Sources } from './sources.js';
import { execute } from './statements.js';
import { type Cell, Heap, join, SAME, type Value, valueOf } from './values.js';

/** What a call of a function gives, and the collectives that it performs. */
export interface Summary {
  readonly result: Value;
  readonly steps: readonly Step[];
}

/** What a call calls, as far as the types tell. */
export interface Target {
  readonly name: string;
  readonly origin: Origin | undefined;
  readonly isCollective: boolean;
}

/**
 * Interprets one file abstractly, as Gay's barrier inference does: it finds the values that are the same on all ranks,
 * and the collectives on each path, and reports paths that ranks can take differently and that differ in those.
 */
export class Analysis {
  readonly heap = new Heap();
  /** For each collective at fault, a branch that it depends on. */
  readonly findings = new Map<ts.Node, { step: Step; decision: Decision }>();
  readonly rank = Object.assign(this.heap.cellAt({}), { opaque: 'rank' });
  private readonly summaries = new Map<ts.Node, Map<string, Summary & { pass: number; isOpen: boolean }>>();
  private readonly loaded = new Set<ts.SourceFile>();
  private readonly targets = new Map<ts.Node, Target>();
  private readonly primitives = new Map<ts.Node, boolean>();
  private pass = 0;

  constructor(
    readonly sources: Sources,
    file: ts.SourceFile,
  ) {
    for (let version = -1; version !== this.heap.version; this.pass++) {
      version = this.heap.version;
      this.loaded.clear();
      this.findings.clear();
      this.runExports(file);
    }
  }

  report(step: Step, decision: Decision): void {
    if (!this.findings.has(step.call)) this.findings.set(step.call, { step, decision });
  }

  /** Runs a module's top level, once in each pass. */
  load(file: ts.SourceFile): void {
    if (this.loaded.size < this.loaded.add(file).size) execute(new Frame(this, file, undefined, []), file);
  }

  runMain(main: Value, at: ts.Node): void {
    callValue(
      new Frame(this, at, undefined, []),
      main,
      [valueOf(this.rank), this.heap.holding(this.sources, SAME)],
      at,
    );
  }

  /** A recursive call gets what the last pass found, and its collectives count as a sequence that is not known. */
  summaryOf(code: ts.Node, context: string, summarise: () => Summary): Summary {
    const known = this.summaries.get(code) ?? new Map<string, Summary & { pass: number; isOpen: boolean }>();
    const last = known.get(context) ?? { result: SAME, steps: [], pass: -1, isOpen: false };
    if (last.isOpen)
      return {
        result: last.result,
        steps: last.steps.slice(0, 1).map((step) => ({ ...step, identity: undefined })),
      };
    if (last.pass === this.pass) return last;
    this.summaries.set(code, known.set(context, { ...last, isOpen: true }));
    const { result, steps } = summarise();
    const summary = { result: join(last.result, result), steps, pass: this.pass, isOpen: false };
    if (summary.result !== last.result || (steps.length > 0 && last.steps.length === 0)) this.heap.version++;
    known.set(context, summary);
    return summary;
  }

  /** A collective is a function whose doc comment starts with that word, as all of the library's do. */
  targetOf(call: ts.CallExpression | ts.NewExpression): Target {
    let target = this.targets.get(call);
    if (target === undefined) {
      const { expression } = call;
      const declaration =
        this.sources.types.getResolvedSignature(call)?.declaration ??
        this.sources.symbolOf(expression)?.valueDeclaration;
      const comment = declaration && ts.getJSDocCommentsAndTags(declaration).find(ts.isJSDoc)?.comment;
      const name =
        nameOf(declaration && ts.getNameOfDeclaration(declaration)) ??
        nameOf(ts.isPropertyAccessExpression(expression) ? expression.name : expression) ??
        '';
      target = {
        name,
        origin: declaration && this.sources.originOf(declaration),
        isCollective: /^Collective\b/.test(ts.getTextOfJSDocComment(comment) ?? ''),
      };
      this.targets.set(call, target);
    }
    return target;
  }

  isPrimitive(node: ts.Node): boolean {
    return (
      this.primitives.get(node) ??
      (this.primitives.set(node, this.sources.isPrimitive(node)).get(node) as boolean)
    );
  }

  /** The class that `super` means. */
  baseOf(node: ts.Node): Cell | undefined {
    const klass = ts.findAncestor(node, ts.isClassLike);
    return klass && this.heap.cellAt(klass).base;
  }

  /** A program is entered by its `main`. In any other module, each export is taken to be called by all ranks with the same arguments. */
  private runExports(file: ts.SourceFile): void {
    const { sources, heap } = this;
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

    const isRank = ({ name }: ts.ParameterDeclaration): boolean =>
      nameOf(name) === 'rank' ||
      ['Rank', 'Scope'].includes(sources.types.getTypeAtLocation(name).symbol?.name);
    const enter = (cell: Cell): void => {
      const code = cell.closure?.code;
      if (code === undefined) return;
      const parameters =
        (ts.isClassLike(code) ? code.members.find(ts.isConstructorDeclaration) : code)?.parameters ?? [];
      const args = parameters.map((parameter) =>
        isRank(parameter) ? valueOf(this.rank) : heap.holding(parameter.name, SAME),
      );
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
