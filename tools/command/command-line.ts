import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { inspect } from 'node:util';
import type { Command } from 'commander';
import { AlignmentError, DeadlockError, type Placement, placement, RankError } from '#runtime';
import { watchWorkers } from './forced-exit.js';
import { loadingFailure } from './loading.js';
import { COMMAND } from '../../lib/compiling/global-keys.js';
import { cannotWrite } from '../../io/text/outputs.js';

class Interrupted extends Error {
  constructor(readonly signal: 'SIGINT' | 'SIGTERM') {
    super(`stopped by ${signal}`);
  }
}

/**
 * Aborts on Ctrl-C or a request to terminate. A second one ends the process in the usual way.
 * @param isMine Asked when one comes, before any other listener hears of it.
 */
export function interruption(isMine: (signal: NodeJS.Signals) => boolean = () => true): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) {
    process.prependOnceListener(signal, () => isMine(signal) && controller.abort(new Interrupted(signal)));
  }
  return controller.signal;
}

/** A rank wrote to a pipe whose reader has gone, as `head` does. That ends a command without a word. */
function isClosedPipe(error: unknown): boolean {
  const { name, code } = ((error instanceof RankError && error.cause) ||
    {}) as Partial<NodeJS.ErrnoException>;
  return name === 'OutputError' && code === 'EPIPE';
}

/** An error's fields may have been replaced by anything. */
function inspectCause({ cause, message }: RankError): string {
  try {
    return `\n${inspect(cause, { depth: 4 })}`;
  } catch {
    return message.slice(message.indexOf(':'));
  }
}

/** A stack is shown only where a program is at fault. A rank's classes are not this thread's, so errors go by their names. */
function explain(error: unknown): string {
  const cause = error instanceof RankError ? error.cause : error;
  if (cause instanceof Error && ['InputError', 'OutputError'].includes(cause.name)) return cause.message;
  if (error instanceof RankError)
    return loadingFailure(cause) ?? `RankError: rank ${error.rank} failed${inspectCause(error)}`;
  if (error instanceof DeadlockError || error instanceof AlignmentError)
    return `${error.name}: ${error.message}`;
  return error instanceof Interrupted ||
    error instanceof RangeError ||
    (error instanceof Error && 'code' in error)
    ? error.message
    : inspect(error);
}

/** Says at the exit if output was lost. A reader that has gone, as `head` does, has lost nothing that it wanted. */
function watchStdout(name: string): void {
  let failure: NodeJS.ErrnoException | null = null;
  process.stdout.on('error', (error: Error) => (failure ??= error));
  process.once('exit', () => {
    // After --help the process exits before the event.
    failure ??= process.stdout.errored;
    if (failure === null || failure.code === 'EPIPE') return;
    console.error(`${name}: ${cannotWrite('stdout', failure).message}`);
    process.exitCode = 1;
  });
}

/** Runs the subcommand that the process's arguments name, and turns a failure into a message and an exit code. */
export async function runCommandLine(program: Command, subcommands: Command[]): Promise<void> {
  const manifest = createRequire(import.meta.url).resolve('multipol/package.json');
  program.version((JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version);
  program.enablePositionalOptions();
  Reflect.set(globalThis, COMMAND, true);
  for (const subcommand of subcommands) program.addCommand(subcommand);
  watchStdout(program.name());
  const ensureExit = watchWorkers();
  try {
    await program.parseAsync();
  } catch (error) {
    // Under MPI every process gets the same failure of a run.
    const isShared = [RankError, DeadlockError, AlignmentError, Interrupted].some(
      (Kind) => error instanceof Kind,
    );
    const { transport } =
      program.commands.find((command) => command.name() === program.args[0])?.opts<Placement>() ?? {};
    const signal = error instanceof Interrupted ? error.signal : isClosedPipe(error) ? 'SIGPIPE' : undefined;
    process.exitCode = signal === undefined ? 1 : 128 + constants.signals[signal];
    if (signal !== 'SIGPIPE' && (!isShared || placement({ transport }).isFirstProcess))
      console.error(`${program.name()}: ${explain(error)}`);
  }
  await ensureExit();
}
