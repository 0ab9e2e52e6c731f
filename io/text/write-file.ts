import { cannotWrite, streamOf } from './outputs.js';
import { openTarget, type Target } from './targets.js';

function* pieces(lines: Iterable<string>): Generator<string, void> {
  let text = '';
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < 2 ** 20) continue;
    yield text;
    text = '';
  }
  yield text;
}

const carryOn = (): void => {};

/** Writes lines as they come, so that the file can be larger than a string. If that fails, an earlier file stays as it was. */
export function writeTextFile(path: string, lines: Iterable<string>, flags: 'w' | 'a' = 'w'): void {
  let target: Target | undefined;
  try {
    const stream = streamOf(path);
    // A rank's run would otherwise end when the reader goes.
    if (stream !== undefined) process[stream].off('error', carryOn).on('error', carryOn);
    target = openTarget(path, flags);
    for (const text of pieces(lines)) target.write(Buffer.from(text));
    target.commit();
  } catch (error) {
    target?.abandon();
    if (!(error instanceof Error && 'code' in error)) throw error;
    // The reader of a pipe may go, as `head` does.
    if (error.code !== 'EPIPE') throw cannotWrite(path, error as Error);
  }
}

/** A cell of text. One that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) && !/^[+-]?\d+$/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
