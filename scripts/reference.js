// Makes the text of docs/reference.md from the declarations and their doc comments.
import ts from 'typescript';

/** What the tags that `multipol check` reads mean to a reader. */
const MEANINGS = {
  uniform: 'It is the same on all ranks.',
  constructs: 'All ranks must make it.',
  'rejects together': 'If it fails, it fails on all ranks.',
  'rejects alone': 'It can fail on one rank alone.',
};

/** A doc comment as one paragraph. What is said of a parameter or a result follows the rest. */
function proseOf(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  const tags = (comment?.tags ?? []).map((tag) => {
    const label = ts.isJSDocParameterTag(tag) ? `\`${tag.name.getText()}\`` : tag.tagName.text;
    const text = ts.getTextOfJSDocComment(tag.comment) ?? '';
    return MEANINGS[`${label} ${text}`.trim()] ?? `${label}: ${text}`;
  });
  return [ts.getTextOfJSDocComment(comment?.comment) ?? '', ...tags].join(' ').replace(/\s+/g, ' ').trim();
}

const printer = ts.createPrinter({ removeComments: true });

const codeOf = (node) =>
  printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export |declare )+|import\("[^"]*"\)\.|;$/g, '')
    .replace(/\s+/g, ' ');

const isPublic = (member) =>
  !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Private) && member.name?.getText() !== '#private';

const item = (node) => `- \`${codeOf(node)}\`${proseOf(node) && `<br>${proseOf(node)}`}`;

function describe(declaration, checker) {
  if (ts.isSourceFile(declaration)) {
    const members = checker.getExportsOfModule(checker.getSymbolAtLocation(declaration));
    return [members.flatMap((member) => declarationsOf(member, checker).map(item)).join('\n')];
  }
  const members = declaration.members?.filter(isPublic);
  // The head of a class or an interface is what it prints as without its members.
  const head = members
    ? codeOf(Object.assign(Object.create(declaration), { members: [] })).replace(/ \{ ?\}$/, '')
    : codeOf(declaration);
  return [`\`${head}\``, proseOf(declaration), members?.map(item).join('\n')];
}

const declarationsOf = (symbol, checker) =>
  (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).declarations;

/** @param entries The path of each entry point's declarations, by the name that users import. */
export function referenceOf(entries) {
  const program = ts.createProgram(Object.values(entries), { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const paragraphs = Object.entries(entries).flatMap(([name, path]) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
    return [
      `## ${name}`,
      ...symbols
        .sort((a, b) => a.name.localeCompare(b.name, 'en'))
        .flatMap((symbol) => [
          `### ${symbol.name}`,
          ...declarationsOf(symbol, checker).flatMap((declaration) => describe(declaration, checker)),
        ]),
    ];
  });
  const opening =
    'This page lists all that the package exports, in the words that an editor shows. `npm run interface` makes it from the doc comments.\nTo learn the library, start with the [tutorial](tutorial.md).';
  return `${['# Reference', opening, ...paragraphs].filter(Boolean).join('\n\n')}\n`;
}
