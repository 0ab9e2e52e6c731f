import { Encoder } from './encoder.js';
import { openOutputFile, type OutputFile } from './output-file.js';
import { cannotWrite, streamOf } from './outputs.js';

const ignoreError = (): void => {};

/** If the path is stdout or stderr, ignores that stream's errors, so that a run goes on after its reader has gone, as `head` does. */
export function ignoreBrokenPipe(path: string): void {
  const stream = streamOf(path);
  if (stream !== undefined) process[stream].off('error', ignoreError).on('error', ignoreError);
}

/**
 * Writes lines as they come, so that the file can be larger than a string. If that fails, an earlier file stays as it was.
 * @param flags A file whose name ends in `.gz` is compressed, unless it is added to.
 */
export function writeTextFile(path: string, lines: Iterable<string>, flags: 'w' | 'a' = 'w'): void {
  let file: OutputFile | undefined;
  try {
    ignoreBrokenPipe(path);
    file = openOutputFile(path, flags);
    const encoder = new Encoder(flags === 'w' ? path : '', (bytes) => file?.write(bytes));
    for (const line of lines) encoder.addLine(line);
    encoder.end();
    file.commit();
  } catch (error) {
    file?.abandon();
    if (!(error instanceof Error && 'code' in error)) throw error;
    // The reader of a pipe may go, as `head` does.
    if (error.code !== 'EPIPE') throw cannotWrite(path, error as Error);
  }
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export const withoutFormula = (text: string): string =>
  /^[=+\-@\t\r]/.test(text) && !/^[+-]?\d+$/.test(text) ? `'${text}` : text;

export const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Makes a cell of CSV that a spreadsheet shows as this text. */
export function csvText(text: string): string {
  const inert = withoutFormula(text);
  return /[",;\s]/.test(inert) ? inQuotes(inert) : inert;
}
