import type { Runtime } from '../runtime/runtime.js';
import { Rank } from './rank.js';

/** The default export of a program. Every rank runs it. */
export type Main<Result = unknown> = (rank: Rank, args: string[]) => Result | Promise<Result>;

/**
 * Has `main` run at the first step, and the run end when it has returned on all ranks.
 * @internal
 */
export function startMain(runtime: Runtime, main: Main): void {
  const { threads, ledgers } = runtime;
  const warn = (names: string[], what: string, hint: string): void => {
    if (names.length > 0) console.warn(`warning: rank ${runtime.id}: ${what} ${names.join(', ')}. ${hint}`);
  };
  let hasWarned = false;

  const run = async (): Promise<unknown> => {
    const rank = new Rank(runtime);
    runtime.host.journal?.note('main starts');
    const result = await main(rank, [...runtime.settings.args]);
    runtime.host.journal?.note('main returns');
    hasWarned = threads.unawaited.names.length > 0;
    warn(threads.unawaited.names, 'main() returned without waiting for', 'Is an await missing?');
    await rank.returned();
    return result;
  };
  const end = (result: unknown): void =>
    runtime.whenAllDone('end', () => {
      if (!runtime.isRunning) return;
      const change = runtime.replicas.findChange();
      if (change !== undefined) return runtime.fail(change);
      warn(ledgers.unfinished, 'the run ended with work left in', 'Was it never run, or not awaited?');
      if (!hasWarned)
        warn(
          threads.waitsOfMain,
          'the run ended with an operation still waiting for',
          'Is an await missing?',
        );
      runtime.finish(result);
    });
  threads.fiber(() => void threads.enter(threads.main, run).then(end).catch(runtime.fail)).enable();
}
