import { pathToFileURL } from 'node:url';
import type ts from 'typescript';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** A number as source maps write it: the sign, and then five bits to a digit. */
function vlq(value: number): string {
  let text = '';
  for (let rest = value < 0 ? -2 * value + 1 : 2 * value; text === '' || rest > 0; rest >>>= 5)
    text += DIGITS[(rest & 31) | (rest > 31 ? 32 : 0)];
  return text;
}

/** The texts to add to a file. None may have a line break. Two at one position keep the order in which they were added. */
export class Insertions {
  private readonly texts = new Map<number, string>();
  /** For the start of each node that is left out, its end. */
  private readonly removed = new Map<number, number>();

  constructor(private readonly file: ts.SourceFile) {}

  add(position: number, text: string): void {
    this.texts.set(position, (this.texts.get(position) ?? '') + text);
  }

  replace(node: ts.Node, text: string): void {
    this.add(node.getStart(), text);
    this.removed.set(node.getStart(), node.end);
  }

  /** The new text, with a source map that leads each word and sign back to its column. */
  toString(): string {
    const { file, texts } = this;
    if (texts.size === 0) return file.text;
    const starts = file.getLineStarts();
    let [code, lastLine, lastColumn, removedUpTo] = ['', 0, 0, 0];
    const mappings = starts.map((start, line) => {
      const lineStart = code.length;
      let lastPlace = 0;
      const segments: string[] = [];
      const mark = (column: number): void => {
        const place = code.length - lineStart;
        segments.push([place - lastPlace, 0, line - lastLine, column - lastColumn].map(vlq).join(''));
        [lastPlace, lastLine, lastColumn] = [place, line, column];
      };
      for (const { 0: word, index } of file.text.slice(start, starts[line + 1]).matchAll(/[\w$]+|[^]/g)) {
        const added = texts.get(start + index);
        if (added !== undefined) mark(index);
        code += added ?? '';
        removedUpTo = this.removed.get(start + index) ?? removedUpTo;
        if (start + index < removedUpTo) continue;
        if (word.trim() !== '') mark(index);
        code += word;
      }
      return segments.join();
    });
    const map = {
      version: 3,
      sources: [pathToFileURL(file.fileName).href],
      names: [],
      mappings: mappings.join(';'),
    };
    const data = Buffer.from(JSON.stringify(map)).toString('base64');
    return `${code}${texts.get(file.text.length) ?? ''}\n//# sourceMappingURL=data:application/json;base64,${data}\n`;
  }
}
