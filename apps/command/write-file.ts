import { closeSync, openSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from './input-error.js';

/** Refuses, before the work starts, an output that could not be written or would replace another file of the run. */
export function checkOutputs(outputs: (string | undefined)[], inputs: (string | undefined)[]): void {
  const identity = (path: string): string => {
    const found = statSync(path, { throwIfNoEntry: false });
    return found?.isFile() ? `${found.dev} ${found.ino}` : resolve(path);
  };
  const taken = new Set(inputs.filter((path) => path !== undefined).map(identity));
  for (const path of outputs.filter((output) => output !== undefined)) {
    if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory())
      throw new InputError(`${path}: there is no such folder`);
    if (taken.has(identity(path)))
      throw new InputError(`${path}: this run reads or writes that file already`);
    taken.add(identity(path));
  }
}

/** Writes lines as they come, so that the file can be larger than a string. */
export function writeLines(path: string, lines: Iterable<string>, flags: 'w' | 'a' = 'w'): void {
  let fd: number | undefined;
  try {
    fd = openSync(path, flags);
    let text = '';
    for (const line of lines) {
      text += `${line}\n`;
      if (text.length < 2 ** 20) continue;
      writeFileSync(fd, text);
      text = '';
    }
    writeFileSync(fd, text);
  } catch (error) {
    throw error instanceof Error && 'code' in error
      ? new InputError(`${path}: cannot be written: ${error.message}`)
      : error;
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

/** A cell of text. One that a spreadsheet would run as a formula gets an apostrophe in front. */
export function csvText(text: string): string {
  const inert = /^[=+\-@\t\r]/.test(text) && !/^[+-]?\d+$/.test(text) ? `'${text}` : text;
  return /[",;\s]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
