import { statSync } from 'node:fs';
import { InputError } from '../io/text/input-error.js';
import { firstOf, TextFile } from '../io/text/text-file.js';

/** How each kind of file that mprof writes begins. */
const OPENINGS = {
  'profile database': /^\s*\{\s*"format"\s*:\s*"mprof run"/,
  'cost model': /^\s*\{\s*"format"\s*:\s*"mprof model"/,
  'report page': /^<!doctype html>.*<title>mprof: /,
  'CPU profile': /^\{"nodes":\[\{"id":/,
  trace: /^\{"traceEvents":\[/,
};
const OPENING_LINES = 4;

type Kind = keyof typeof OPENINGS;

function kindAs(path: string, use: 'stored' | 'streamed'): Kind | undefined {
  try {
    const opening = firstOf(OPENING_LINES, new TextFile(path, use).lines()).reduce(
      (all, { text }) => all + text.slice(0, 200),
      '',
    );
    return (Object.keys(OPENINGS) as Kind[]).find((kind) => OPENINGS[kind].test(opening));
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** All but a database are compressed if their name asks for that. */
export function kindOf(path: string): Kind | undefined {
  const packed = /\.gz$/i.test(path) ? kindAs(path, 'streamed') : undefined;
  return packed === undefined || packed === 'profile database' ? kindAs(path, 'stored') : packed;
}

/** Says that a file is not of the kind wanted, and what it is if mprof wrote it. Gives nothing if it is of that kind. */
export function mismatch(path: string, wanted: Kind): string | undefined {
  const kind = kindOf(path);
  if (kind === wanted) return undefined;
  return kind === undefined ? `this is not a ${wanted}` : `this is a ${kind}, not a ${wanted}`;
}

/** An output replaces only its own kind, since mprof cannot know all the files that a program imports or reads. */
export function checkReplaceable(path: string | undefined, kind: Kind): void {
  if (path === undefined) return;
  const found = statSync(path, { throwIfNoEntry: false });
  const cause = found?.isFile() && found.size > 0 ? mismatch(path, kind) : undefined;
  if (cause !== undefined)
    throw new InputError(`${path}: ${cause}, so it is not replaced: choose another name, or remove it`);
}
