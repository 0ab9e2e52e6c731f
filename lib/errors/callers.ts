import { attempt } from './attempt.js';

/** The stack at some earlier moment. V8 formats it only if it is read. */
export interface Callers {
  readonly stack?: string;
}

export const callers = (): Callers => new Error();

/** Continues the stack of an error that was thrown on behalf of an earlier call, so that it has the user's line. */
export function addCallers(thrown: unknown, what: string, { stack = '' }: Callers = {}): unknown {
  const frames = stack.split('\n').slice(2).join('\n');
  attempt(() => {
    const error = thrown as Error;
    if (frames !== '' && typeof error.stack === 'string') error.stack += `\n${what}\n${frames}`;
  });
  return thrown;
}
