// The thread in which lib/loading/instrument.ts has a program instrumented. What it throws is the reason why that cannot be done.
import { parentPort, workerData } from 'node:worker_threads';
import ts from 'typescript';
import { Analysis } from './analysis.js';
import { Insertions } from './insertions.js';
import { Instrumenter } from './instrument.js';
import { type Module, Sources } from './sources.js';

/** The changes that let a module run from another folder without being compiled. */
interface Relocation {
  readonly prologue: string;
  readonly specifiers: ReadonlyMap<string, string>;
}

function relocate(file: ts.SourceFile, insertions: Insertions, { prologue, specifiers }: Relocation): void {
  insertions.add(file.statements[0].getStart(), prologue);
  const visit = (node: ts.Node): void => {
    const isCall = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
    const isDeclaration = ts.isImportDeclaration(node) || ts.isExportDeclaration(node);
    const name = isCall ? node.arguments[0] : isDeclaration ? node.moduleSpecifier : undefined;
    if (name && ts.isStringLiteralLike(name) && specifiers.has(name.text))
      insertions.replace(name, JSON.stringify(specifiers.get(name.text)));
    node.forEachChild(visit);
  };
  visit(file);
}

const { modules, global } = workerData as {
  modules: (Module & { relocation?: Relocation })[];
  global: string;
};
const sources = new Sources(
  modules.map(({ file }) => file),
  modules,
);
const files = modules.map(({ file }) => {
  const parsed = sources.program.getSourceFile(file);
  if (parsed === undefined)
    throw new Error(`the name of ${file} does not end as one of TypeScript or JavaScript does`);
  return parsed;
});
if (sources.commonJsExport([files[0]])) throw new Error('only ES modules can be checked, and it is CommonJS');

const { collectiveCalls } = new Analysis(sources, files[0]);
const sites: string[] = [];
const texts = files.map((file, i) => {
  const insertions = new Insertions(file);
  const { relocation } = modules[i];
  if (relocation && file.statements.length > 0) relocate(file, insertions, relocation);
  new Instrumenter(file, insertions, collectiveCalls, global, sites).run();
  return insertions.toString();
});
const others = sources.program.getSourceFiles().filter((file) => !files.includes(file));
parentPort?.postMessage({ texts, sites, declarations: others.map(({ fileName }) => fileName) });
