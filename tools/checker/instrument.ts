// Adds to a file the calls that lib/collectives/branches.ts answers, at the branches, loops and calls that lead to collectives.
import ts from 'typescript';
import type { CollectiveCall, CollectiveCalls } from './collective-calls.js';
import type { Insertions } from './insertions.js';
import { type Call, isGenerator, isShortCircuit, isWaitedFor } from './syntax.js';

/** The variable that holds a function's `Activation`. */
const ACTIVATION = '__multipol';

export class Instrumenter {
  /** The nodes that have a call which leads to a collective, other than in a function inside them. */
  private readonly leading = new Set<ts.Node>();

  /** @param sites Gets a description of each place that the added calls name by its index. */
  constructor(
    private readonly file: ts.SourceFile,
    private readonly insertions: Insertions,
    private readonly collectiveCalls: CollectiveCalls,
    private readonly global: string,
    private readonly sites: string[],
  ) {
    for (const call of collectiveCalls.keys()) {
      const way: ts.Node[] = [];
      const code = ts.findAncestor(
        call,
        (node) => ts.isFunctionLike(node) || ts.isClassLike(node) || !way.push(node),
      );
      // Outside a function's body, as in a parameter's default, there is no activation to tell.
      if (code !== undefined && way.at(-1) === (code as ts.FunctionLikeDeclaration).body)
        for (const node of way) this.leading.add(node);
    }
  }

  run(): void {
    this.visit(this.file, 0);
  }

  private site(what: string, node: ts.Node): number {
    const { line, character } = this.file.getLineAndCharacterOfPosition(node.getStart());
    return this.sites.push(`${what} at ${this.file.fileName}:${line + 1}:${character + 1}`) - 1;
  }

  private anyLeadsToCollective(...nodes: (ts.Node | undefined)[]): boolean {
    return nodes.some((node) => node !== undefined && this.leading.has(node));
  }

  private wrap(node: ts.Node, before: string, after: string, depth: number): void {
    this.insertions.add(node.getStart(), before);
    this.visit(node, depth);
    this.insertions.add(node.end, after);
  }

  private branch(what: string, at: ts.Node, depth: number): string {
    return `${ACTIVATION}.branch(${depth}, ${this.site(what, at)})`;
  }

  private visit(node: ts.Node, depth: number): void {
    const { body } = node as ts.FunctionLikeDeclaration;
    if (ts.isFunctionLike(node) && body && this.anyLeadsToCollective(body))
      return this.visitFunction(node, body);
    if (ts.isCallOrNewExpression(node) && this.anyLeadsToCollective(node) && this.collectiveCalls.has(node))
      return this.visitCall(node, this.collectiveCalls.at(node), depth);
    if (ts.isIterationStatement(node, false) && this.anyLeadsToCollective(...repeatedPartsOf(node)))
      return this.visitLoop(node, depth);

    if (ts.isIfStatement(node) && this.anyLeadsToCollective(node.thenStatement, node.elseStatement)) {
      this.visit(node.expression, depth);
      this.wrap(node.thenStatement, `{${this.branch('the then branch', node, depth)};`, '}', depth + 1);
      const otherwise = `{${this.branch('the else branch', node, depth)};`;
      if (node.elseStatement) this.wrap(node.elseStatement, otherwise, '}', depth + 1);
      else this.insertions.add(node.end, `else${otherwise}}`);
    } else if (ts.isConditionalExpression(node) && this.anyLeadsToCollective(node.whenTrue, node.whenFalse)) {
      this.visit(node.condition, depth);
      this.wrap(node.whenTrue, `(${this.branch('the then branch', node, depth)},`, ')', depth + 1);
      this.wrap(node.whenFalse, `(${this.branch('the else branch', node, depth)},`, ')', depth + 1);
    } else if (ts.isBinaryExpression(node) && isShortCircuit(node) && this.anyLeadsToCollective(node.right)) {
      const what = `the right side of ${node.operatorToken.getText()}`;
      this.visit(node.left, depth);
      this.wrap(node.right, `(${this.branch(what, node, depth)},`, ')', depth + 1);
    } else if (
      ts.isCaseBlock(node) &&
      this.anyLeadsToCollective(...node.clauses.flatMap(({ statements }) => statements))
    ) {
      for (const clause of node.clauses) {
        if (ts.isCaseClause(clause)) this.visit(clause.expression, depth);
        // Labels that share their statements are one branch.
        if (clause.statements.length > 0)
          this.insertions.add(clause.statements[0].getStart(), `${this.branch('the case', clause, depth)};`);
        for (const statement of clause.statements) this.visit(statement, depth + 1);
      }
    } else if (ts.isCatchClause(node) && this.anyLeadsToCollective(node.block)) {
      this.wrap(node.block, `{${this.branch('the catch', node, depth)};`, '}', depth + 1);
    } else node.forEachChild((child) => this.visit(child, depth));
  }

  private visitFunction(code: ts.SignatureDeclaration, body: ts.ConciseBody): void {
    const enter = `const ${ACTIVATION} = ${this.global}.enter(${this.site('the function', code)}, ${isGenerator(code)});`;
    for (const parameter of code.parameters) this.visit(parameter, 0);
    if (!ts.isBlock(body)) return this.wrap(body, `{${enter}return `, '}', 0);
    this.insertions.add(body.getStart() + 1, enter);
    this.visit(body, 0);
  }

  private visitLoop(loop: ts.IterationStatement, depth: number): void {
    const site = this.site('the loop', loop);
    const repeated = repeatedPartsOf(loop);
    // A label must stay next to its loop.
    const whole = ts.findAncestor(loop, ({ parent }) => !ts.isLabeledStatement(parent)) as ts.Node;
    this.insertions.add(whole.getStart(), `{${ACTIVATION}.branch(${depth}, ${site});`);
    loop.forEachChild((child) => {
      if (child === loop.statement)
        this.wrap(child, `{${ACTIVATION}.round(${depth}, ${site});`, '}', depth + 1);
      else this.visit(child, depth + Number(repeated.includes(child)));
    });
    this.insertions.add(loop.end, '}');
  }

  private visitCall(
    call: Call,
    { isCollective, isDirect, isLoop, callbacks }: CollectiveCall,
    depth: number,
  ): void {
    const { insertions } = this;
    const isAwaited = isWaitedFor(call);
    const isAnnounced = (isCollective || isDirect) && call.arguments !== undefined;
    // An optional chain cannot be cut in two, and compilers look for `super()` as a statement.
    const isEnclosed =
      isAnnounced && !continuesChain(call) && call.expression.kind !== ts.SyntaxKind.SuperKeyword;
    if (isEnclosed) insertions.add(call.getStart(), ` ${ACTIVATION}.called(`);
    this.visit(call.expression, depth);
    for (const argument of call.arguments ?? []) {
      if (!callbacks.has(argument) || isDirect || ts.isSpreadElement(argument)) this.visit(argument, depth);
      else {
        const site = this.site('the calls of the function', argument);
        this.wrap(argument, `${ACTIVATION}.callback(${depth}, ${site}, ${isLoop && isAwaited}, `, ')', depth);
      }
    }
    if (isAnnounced) {
      const last = call.arguments?.at(-1);
      const announce = `...${ACTIVATION}.call(${depth}, ${this.site('the call', call)}, ${isAwaited}, ${isCollective})`;
      insertions.add(last?.end ?? call.end - 1, last ? `, ${announce}` : announce);
    }
    if (isEnclosed) insertions.add(call.end, ')');
  }
}

function repeatedPartsOf(loop: ts.IterationStatement): (ts.Node | undefined)[] {
  if (ts.isForStatement(loop)) return [loop.condition, loop.incrementor, loop.statement];
  return ts.isWhileStatement(loop) || ts.isDoStatement(loop)
    ? [loop.expression, loop.statement]
    : [loop.statement];
}

const continuesChain = (call: Call): boolean =>
  ts.isOptionalChain(call) && ts.isOptionalChain(call.parent) && call.parent.expression === call;
