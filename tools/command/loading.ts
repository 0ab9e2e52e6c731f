import { extname } from 'node:path';
import { InputError } from '../../io/text/input-error.js';

/** Refuses a file that no rank could import, before any starts. */
export function checkProgram(file: string): void {
  if (!/^(\.[cm]?(js|tsx?))?$/.test(extname(file)))
    throw new InputError(
      `${file}: a program is a TypeScript or JavaScript module. An application's input comes after its name`,
    );
}

/** The frames of what loads a program: Node, the TypeScript hooks and their compiler, and our own `loadProgram`. */
const LOADER =
  /node:internal\/modules\/|node_modules[\\/](tsx|esbuild)[\\/]|^(async )?load(Program|Module) \(/;

/** Why a program could not be loaded, if that is what a rank threw. The frames would all be of the loader. */
export function loadingFailure(thrown: unknown): string | undefined {
  if (!(thrown instanceof Error) || typeof thrown.stack !== 'string') return undefined;
  const [heading, ...frames] = thrown.stack.split('\n    at ');
  const innermost = frames.find((frame) => LOADER.test(frame) || !/\bnode:/.test(frame));
  if (innermost === undefined || !LOADER.test(innermost)) return undefined;
  // The heading of a syntax error has its place and its line.
  return `the program cannot be loaded: ${thrown instanceof SyntaxError ? heading : thrown.message}`;
}
