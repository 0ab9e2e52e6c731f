import ts from 'typescript';
import { documentedNodeOf, isMarked, type Marks, marksOf } from './marks.js';
import type { Origin, Sources } from './sources.js';
import { type Call, nameOf } from './syntax.js';
import type { Value } from './values.js';

/** What a call calls, as far as a declaration tells. */
export interface Target extends Marks {
  readonly name: string;
  readonly origin: Origin | undefined;
  readonly signature: ts.Signature | undefined;
  readonly givesPromise: boolean;
}

/** Answers from declarations what the analysis cannot find out by reading code. */
export class Declarations {
  readonly rankType: ts.Type;
  private readonly targets = new Map<Call | ts.Signature, Target>();
  private readonly opaqueTypes = new Map<ts.Type, boolean>();

  constructor(private readonly sources: Sources) {
    this.rankType = sources.libraryType('Rank');
  }

  /** What the compiler takes a call to call. In code without types that is often nothing. */
  targetOf(call: Call): Target {
    const { expression } = call;
    return this.remembered(call, () => {
      const signature = this.sources.types.getResolvedSignature(call);
      const declaration = signature?.declaration ?? this.sources.symbolOf(expression)?.valueDeclaration;
      const written = nameOf(ts.isPropertyAccessExpression(expression) ? expression.name : expression);
      return this.describe(signature, declaration, written);
    });
  }

  /** Like `targetOf`, but where the compiler knows no declaration it takes that of the value which is called. */
  targetOfValue(call: Call, callee: Value): Target {
    const typed = this.targetOf(call);
    if (typed.origin !== undefined) return typed;
    const targets = callee.cells
      .flatMap(({ signature }) => signature ?? [])
      .map((signature) => this.targetOfSignature(signature));
    const target = targets.find(({ isCollective }) => isCollective) ?? targets.at(0);
    return target ? { ...target, isUniform: targets.every(({ isUniform }) => isUniform) } : typed;
  }

  targetOfSignature(signature: ts.Signature): Target {
    return this.remembered(signature, () =>
      this.describe(signature, signature.declaration, signature.getReturnType().symbol?.name),
    );
  }

  /** The type of what a call gives, or of what its promise resolves to. */
  resultTypeOf({ signature }: Target): ts.Type | undefined {
    return signature && this.sources.types.getAwaitedType(signature.getReturnType())?.getNonNullableType();
  }

  /** The type of a variable or a member, without `undefined` and `null`. */
  typeOf(symbol: ts.Symbol): ts.Type {
    return this.sources.types.getTypeOfSymbol(symbol).getNonNullableType();
  }

  /**
   * Whether the objects of a type are known by its declaration alone: it is one of the library's classes, or a type in a
   * declaration file that has a marked member.
   */
  isOpaque(type: ts.Type): boolean {
    let isOpaque = this.opaqueTypes.get(type);
    if (isOpaque === undefined) {
      const declaration = type.getSymbol()?.declarations?.[0];
      const origin = declaration && this.sources.originOf(declaration);
      isOpaque =
        origin !== undefined &&
        origin !== 'language' &&
        ((origin === 'multipol' && ts.isClassDeclaration(declaration as ts.Node)) ||
          type.getProperties().some(({ valueDeclaration }) => isMarked(marksOf(valueDeclaration))));
      this.opaqueTypes.set(type, isOpaque);
    }
    return isOpaque;
  }

  /** @param fallbackName For a constructor, whose declaration has no name. */
  private describe(
    signature: ts.Signature | undefined,
    declaration: ts.Declaration | undefined,
    fallbackName: string | undefined,
  ): Target {
    const marks = marksOf(declaration);
    return {
      ...marks,
      constructs: marks.constructs || (declaration !== undefined && this.takesParent(declaration)),
      name:
        nameOf(declaration && ts.getNameOfDeclaration(documentedNodeOf(declaration))) ?? fallbackName ?? '',
      origin: declaration && this.sources.originOf(declaration),
      signature,
      givesPromise: signature?.getReturnType().getProperty('then') !== undefined,
    };
  }

  /** A structure's constructor needs no mark. Its first parameter is `parent`, and has one of the library's types. */
  private takesParent(declaration: ts.Declaration): boolean {
    const first = ts.isConstructorDeclaration(declaration) ? declaration.parameters.at(0) : undefined;
    if (first === undefined || nameOf(first.name) !== 'parent') return false;
    const type = this.sources.types.getTypeAtLocation(first).getSymbol()?.valueDeclaration;
    return type !== undefined && this.sources.originOf(type) === 'multipol';
  }

  private remembered(key: Call | ts.Signature, describe: () => Target): Target {
    const target = this.targets.get(key) ?? describe();
    this.targets.set(key, target);
    return target;
  }
}
