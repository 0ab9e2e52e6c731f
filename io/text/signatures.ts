import { firstOf, type TextFile } from './text-file.js';

const OPENING_LINES = 30;
const OPENING_COLUMNS = 300;

/** How a format is known: by the lines that it opens with, or, if it has no mark of its own, by its extension. */
export type Signature = RegExp | { readonly extensions: readonly string[] };

/** A file's extension in lower case, ignoring a final `.gz`. */
export const extensionOf = ({ path }: TextFile): string =>
  /\.(\w+)$/.exec(path.toLowerCase().replace(/\.gz$/, ''))?.[1] ?? '';

/** The first of the formats whose signature the file has. A pattern sees trimmed lines, without blank ones and comments. */
export function formatAmong(
  file: TextFile,
  formats: Readonly<Record<string, Signature>>,
  comment?: RegExp,
): string | undefined {
  const opening = firstOf(OPENING_LINES, file.lines())
    .map(({ text }) => text.trim().slice(0, OPENING_COLUMNS))
    .filter((text) => comment?.test(text) !== true)
    .join('\n');
  return Object.entries(formats).find(([, signature]) =>
    signature instanceof RegExp ? signature.test(opening) : signature.extensions.includes(extensionOf(file)),
  )?.[0];
}
