// What a file's first bytes say of it.
import { compressionOf } from './text/binary-kinds.js';
import { utf16Of } from './text/encodings.js';
import { NEWLINE } from './formats.js';

/** How much of a file is looked at first. A header must end within it. */
export const START_BYTES = 2 ** 18;

const startsWith = (bytes: Buffer, hex: string): boolean => bytes.toString('hex', 0, hex.length / 2) === hex;

export const isGzip = (start: Buffer): boolean => compressionOf(start) === 'gzip';

export const bomLength = (start: Buffer): number => (startsWith(start, 'efbbbf') ? 3 : 0);

/** As old Macs and their spreadsheets write. Only a quoted cell then has the other kind of line end. */
export function endsLinesWithReturn(start: Buffer): boolean {
  const first = start.indexOf('\r');
  const newline = start.indexOf(NEWLINE);
  return (
    first >= 0 &&
    first < start.length - 2 &&
    (newline < 0 || (newline > first + 2 && !start.subarray(0, newline).includes('"')))
  );
}

/** Whether it must be converted from its start on, and so cannot be cut. */
export const needsConversion = (start: Buffer): boolean =>
  isGzip(start) || utf16Of(start) !== undefined || endsLinesWithReturn(start);

/** Why bytes that need no more conversion cannot be read, if they cannot. */
export function obstacleIn(start: Buffer): string | undefined {
  const kind = compressionOf(start);
  if (kind !== undefined) return `it is compressed with ${kind}: unpack it, or pipe it in`;
  return start.subarray(0, 1024).includes(0) ? 'this is not a text file' : undefined;
}
