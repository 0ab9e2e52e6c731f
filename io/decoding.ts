import { isAscii, isUtf8 } from 'node:buffer';
import { decodeBytes } from './text/encodings.js';

/** A character of UTF-8, read as one for each byte. */
const UTF_8 = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;

/**
 * Whole lines as text, without their endings. One that is not UTF-8 is taken for Windows-1252.
 * @param onDoubt Told of one that seems to be partly UTF-8, which that would garble.
 */
export function decodeLines(bytes: Buffer, onDoubt?: (index: number) => void): string[] {
  const isPlain = isAscii(bytes);
  const isValid = isPlain || isUtf8(bytes);
  // DOS ends a file with Ctrl-Z.
  const text = bytes.toString(
    isValid && !isPlain ? 'utf8' : 'latin1',
    0,
    bytes.length - Number(bytes.at(-1) === 0x1a),
  );
  const lines = text.includes('\r') ? text.split(/\r{0,2}\n|\r$/) : text.split('\n');
  if (lines.at(-1) === '') lines.pop();
  if (isPlain) return lines;
  // A byte-order mark can start any line of files that were joined.
  if (isValid) return lines.map((line) => (line.startsWith('\ufeff') ? line.slice(1) : line));
  return lines.map((line, index) => {
    const { text, isLegacy } = decodeBytes(line);
    if (isLegacy && UTF_8.test(line)) onDoubt?.(index);
    return text;
  });
}
