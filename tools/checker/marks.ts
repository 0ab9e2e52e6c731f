// The marks that a doc comment can have for the checker. README.md says what each means.
import ts from 'typescript';

/** An argument, or one of the options in it, that all ranks must give alike. */
export interface UniformArgument {
  readonly index: number;
  readonly option: string | undefined;
}

export interface Marks {
  /** The comment begins with "Collective". */
  readonly isCollective: boolean;
  /** `@uniform` */
  readonly isUniform: boolean;
  /** `@constructs` */
  readonly constructs: boolean;
  /** `@rejects together` or `@rejects alone` */
  readonly rejects: 'together' | 'alone' | undefined;
  /** Each `@param` whose text begins with "The same on all ranks". */
  readonly uniformArguments: readonly UniformArgument[];
}

const textOf = (node: ts.JSDoc | ts.JSDocTag | undefined): string =>
  ts.getTextOfJSDocComment(node?.comment) ?? '';

/** The comment of a function type, as in `readonly get: (key: K) => V`, is on the property that has that type. */
export const documentedNodeOf = (declaration: ts.Declaration): ts.Declaration =>
  ts.isFunctionTypeNode(declaration) ? (declaration.parent as ts.Declaration) : declaration;

function uniformArgumentsOf(declaration: ts.Declaration, tags: readonly ts.JSDocTag[]): UniformArgument[] {
  if (!ts.isFunctionLike(declaration)) return [];
  return tags
    .filter(ts.isJSDocParameterTag)
    .filter((tag) => textOf(tag).startsWith('The same on all ranks'))
    .map((tag) => {
      const [parameter, option] = tag.name.getText().split('.');
      return { index: declaration.parameters.findIndex(({ name }) => name.getText() === parameter), option };
    })
    .filter(({ index }) => index >= 0);
}

export function marksOf(declaration: ts.Declaration | undefined): Marks {
  const comment =
    declaration && ts.getJSDocCommentsAndTags(documentedNodeOf(declaration)).findLast(ts.isJSDoc);
  const tags = comment?.tags ?? [];
  const tagNamed = (name: string): ts.JSDocTag | undefined =>
    tags.find(({ tagName }) => tagName.text === name);
  return {
    isCollective: /^Collective\b/.test(textOf(comment)),
    isUniform: tagNamed('uniform') !== undefined,
    constructs: tagNamed('constructs') !== undefined,
    rejects: /^(together|alone)\b/.exec(textOf(tagNamed('rejects')))?.[1] as Marks['rejects'],
    uniformArguments: declaration ? uniformArgumentsOf(declaration, tags) : [],
  };
}

export const isMarked = ({ isCollective, isUniform, constructs, rejects }: Marks): boolean =>
  isCollective || isUniform || constructs || rejects !== undefined;
