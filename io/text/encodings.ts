import { isUtf8 } from 'node:buffer';

const WINDOWS_1252 = new TextDecoder('windows-1252');
export const BEYOND_ASCII = /[\x80-\uffff]/;

/** The length of UTF-8's byte-order mark if some bytes start with it, and otherwise 0. */
export const bomLength = (start: Buffer): number => (start.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);

/** UTF-16 shows by its byte-order mark, or else by the zero bytes of its first characters. */
export function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [a, b, c = a, d = b] = start;
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be';
  return undefined;
}

/**
 * Decodes a line that was read as one character for each byte. What is not UTF-8 is taken for Windows-1252, which has a
 * different character for every byte. Numbers are the same in every code page, so a wrong guess only misspells names.
 */
export function decodeBytes(line: string): { text: string; isLegacy: boolean } {
  if (!BEYOND_ASCII.test(line)) return { text: line, isLegacy: false };
  const bytes = Buffer.from(line.replace(/^\xef\xbb\xbf/, ''), 'latin1');
  if (isUtf8(bytes)) return { text: bytes.toString(), isLegacy: false };
  // Unless it streams, Node 20 decodes Latin-1 instead, which has no euro sign.
  return { text: WINDOWS_1252.decode(bytes, { stream: true }), isLegacy: true };
}

export const mixedEncodings = (earlier: number): string =>
  `only one of this line and line ${earlier} is valid UTF-8`;

/** Watches a file's lines for the three ways in which a wrong guess at its code page could make two names one. */
export class CodePageCheck {
  private first: { number: number; isLegacy: boolean } | undefined;
  private readonly byLowerCase = new Map<string, string>();

  constructor(private readonly ignoresCase: boolean) {}

  /** Says why the names in a line cannot be trusted, or gives `undefined` if they can. */
  ambiguity(number: number, text: string, isLegacy: boolean): string | undefined {
    if (!BEYOND_ASCII.test(text)) return undefined;
    this.first ??= { number, isLegacy };
    if (this.first.isLegacy !== isLegacy) return mixedEncodings(this.first.number);
    if (!isLegacy) return undefined;
    if (text.includes('\xa0')) return 'the byte A0 is a space in some code pages and a letter in others';
    if (!this.ignoresCase) return undefined;
    for (const word of text.split(/[\s=(),]+/)) {
      // A value such as 2µF is no name.
      if (!BEYOND_ASCII.test(word.replace(/(?<=[\d.])\xb5/g, ''))) continue;
      const earlier = this.byLowerCase.get(word.toLowerCase()) ?? word;
      if (earlier !== word) return `${earlier} and ${word} are one name in some code pages and two in others`;
      this.byLowerCase.set(word.toLowerCase(), word);
    }
    return undefined;
  }
}
