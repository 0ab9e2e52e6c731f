import { dirname, extname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { functionOf, isAssigned, isAssignment } from './syntax.js';

const BUILD = fileURLToPath(new URL('../..', import.meta.url));
/** Every `main` is given a `Rank`, so its declaration is needed even by a program that imports nothing. */
const RUNTIME = `${BUILD}lib/index.d.ts`;

/** Whose declaration file something comes from. The code of the program itself has no origin. */
export type Origin = 'language' | 'multipol' | 'elsewhere';

/** A file as the loader has read it, with the file to which each of its imports leads. */
export interface Module {
  readonly file: string;
  readonly text: string;
  readonly imports: ReadonlyMap<string, string>;
}

/** @param modules The code that will run. Without it the compiler prefers the declarations beside a JavaScript file. */
function hostFor(options: ts.CompilerOptions, modules: readonly Module[] | undefined): ts.CompilerHost {
  const host = ts.createCompilerHost(options);
  // The language's own declarations have long comments and no marks, so those are not parsed.
  const parse = host.getSourceFile.bind(host);
  const language = dirname(host.getDefaultLibFileName(options));
  host.getSourceFile = (path, how, ...rest) =>
    dirname(path) === language && typeof how === 'object'
      ? parse(path, { ...how, jsDocParsingMode: ts.JSDocParsingMode.ParseNone }, ...rest)
      : parse(path, how, ...rest);
  if (modules === undefined) return host;

  const known = new Map(modules.map((module) => [resolve(module.file), module]));
  host.readFile = (path) => known.get(resolve(path))?.text ?? ts.sys.readFile(path);
  host.resolveModuleNameLiterals = (names, importer) =>
    names.map(({ text }) => {
      const target = known.get(resolve(importer))?.imports.get(text);
      if (target === undefined || !known.has(target))
        return ts.resolveModuleName(text, importer, options, host);
      return { resolvedModule: { resolvedFileName: target, extension: extname(target) } };
    });
  return host;
}

/** The files to check and all that they import, as the compiler sees them. */
export class Sources {
  readonly program: ts.Program;
  readonly types: ts.TypeChecker;
  /** The variables that are assigned by a function other than the one that declares them, and so may change at any call. */
  private readonly assignedByClosure = new Set<ts.Symbol>();

  /** Only `paths` is taken from the nearest tsconfig. An import of 'multipol' always leads to the copy that the checker is a part of. */
  constructor(files: string[], modules?: readonly Module[]) {
    const config = ts.findConfigFile(dirname(resolve(files[0])), (path) => ts.sys.fileExists(path));
    const parsed =
      config &&
      ts.getParsedCommandLineOfConfigFile(
        config,
        {},
        { ...ts.sys, readDirectory: () => [], onUnRecoverableConfigFileDiagnostic() {} },
      );
    const { paths, pathsBasePath, baseUrl } = (parsed ? parsed.options : {}) as Record<
      string,
      string | undefined
    >;
    const options: ts.CompilerOptions = {
      ...({ pathsBasePath: pathsBasePath ?? BUILD, baseUrl } as ts.CompilerOptions),
      paths: {
        ...(paths as unknown as ts.MapLike<string[]>),
        multipol: [`${BUILD}index.d.ts`],
        'multipol/io': [`${BUILD}io/index.d.ts`],
        'multipol/testing': [`${BUILD}lib/testing/index.d.ts`],
      },
      target: ts.ScriptTarget.ESNext,
      lib: ['lib.esnext.d.ts'],
      module: ts.ModuleKind.Preserve,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      types: [],
      strict: true,
      allowJs: true,
      allowImportingTsExtensions: true,
      noEmit: true,
    };
    this.program = ts.createProgram([...files, RUNTIME], options, hostFor(options, modules));
    this.types = this.program.getTypeChecker();
    for (const file of this.readable) this.findClosureAssignments(file);
  }

  get readable(): ts.SourceFile[] {
    return this.program.getSourceFiles().filter((file) => !file.isDeclarationFile);
  }

  /** Gives the type of one of the runtime's classes. */
  libraryType(name: string): ts.Type {
    const module = this.types.getSymbolAtLocation(this.program.getSourceFile(RUNTIME) as ts.SourceFile);
    const exported = this.types.tryGetMemberInModuleExports(name, module as ts.Symbol);
    return this.types.getDeclaredTypeOfSymbol(this.resolve(exported) as ts.Symbol);
  }

  /** Finds an import whose relative path leads to no file. */
  unresolvedImport(): ts.Node | undefined {
    const names = this.readable
      .flatMap(({ statements }) => statements.filter(ts.isImportDeclaration))
      .filter(({ importClause }) => importClause)
      .map(({ moduleSpecifier }) => moduleSpecifier);
    return names.find(
      (name) =>
        /^.\..*(?<!\.json).$/.test(name.getText()) && this.types.getSymbolAtLocation(name) === undefined,
    );
  }

  /** Finds a CommonJS export. The checker would not see a `main` that is exported so. */
  commonJsExport(files = this.readable): ts.Node | undefined {
    const find = (node: ts.Node): ts.Node | undefined =>
      (ts.isExportAssignment(node) && node.isExportEquals) ||
      (ts.isBinaryExpression(node) &&
        isAssignment(node) &&
        /^(module\.exports\b|exports[.[])/.test(node.left.getText()))
        ? node
        : node.forEachChild(find);
    return files.map(find).find((node) => node !== undefined);
  }

  originOf(declaration: ts.Node): Origin | undefined {
    const file = declaration.getSourceFile();
    if (!file.isDeclarationFile) return undefined;
    return this.program.isSourceFileDefaultLibrary(file)
      ? 'language'
      : resolve(file.fileName).startsWith(BUILD)
        ? 'multipol'
        : 'elsewhere';
  }

  /** What a name stands for, through any imports. */
  symbolOf(name: ts.Node): ts.Symbol | undefined {
    return this.resolve(this.localSymbolOf(name));
  }

  localSymbolOf(name: ts.Node): ts.Symbol | undefined {
    const isShorthand = ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name;
    return isShorthand
      ? this.types.getShorthandAssignmentValueSymbol(name.parent)
      : this.types.getSymbolAtLocation(name);
  }

  resolve(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    if (symbol === undefined) return undefined;
    return symbol.flags & ts.SymbolFlags.Alias
      ? this.types.getAliasedSymbol(symbol)
      : this.types.getExportSymbolOfSymbol(symbol);
  }

  isAssignedByClosure(symbol: ts.Symbol): boolean {
    return this.assignedByClosure.has(symbol);
  }

  /** Whether an expression is surely no object. */
  isPrimitive(node: ts.Node): boolean {
    const { NumberLike, StringLike, BooleanLike, BigIntLike, VoidLike, Null } = ts.TypeFlags;
    const type = this.types.getTypeAtLocation(node);
    return (type.isUnion() ? type.types : [type]).every(
      ({ flags }) => flags & (NumberLike | StringLike | BooleanLike | BigIntLike | VoidLike | Null),
    );
  }

  /** Whether an expression is surely an array or a typed array. */
  isIndexed(node: ts.Node): boolean {
    const type = this.types.getTypeAtLocation(node).getNonNullableType();
    return type.getNumberIndexType() !== undefined && type.getProperty('length') !== undefined;
  }

  private findClosureAssignments(node: ts.Node): void {
    if (ts.isIdentifier(node) && isAssigned(node)) {
      const symbol = this.symbolOf(node);
      if (symbol?.valueDeclaration !== undefined && functionOf(symbol.valueDeclaration) !== functionOf(node))
        this.assignedByClosure.add(symbol);
    }
    node.forEachChild((child) => this.findClosureAssignments(child));
  }
}
