import type { Ledger } from '../ledgers/ledger.js';
import type { Host } from '../threads/host.js';
import type { Threads } from '../threads/threads.js';

/** In milliseconds. */
const PATIENCE = 10_000;

/**
 * Call when a message joins a sync because async work is pending on its rank. A thread that keeps such work from
 * ever pausing keeps the sync from ending, and since the ranks are busy that is no deadlock. So it gets a warning.
 */
export function noteJoin(
  id: number,
  threads: Pick<Threads, 'isPlainThread' | 'current'>,
  host: Pick<Host, 'now'>,
  ledger: Ledger,
): void {
  if (!threads.isPlainThread) return;
  const now = host.now();
  if (now - (ledger.joinedSince ??= now) < PATIENCE) return;
  ledger.joinedSince = Infinity;
  console.warn(
    `warning: rank ${id}: a sync or freeze${ledger.title && ` of ${ledger.title}`} has waited ${PATIENCE / 1000} s for ` +
      `async handlers or mutators while thread ${threads.current?.name} goes on sending. As long as one is pending, it ` +
      'also waits for all that their rank sends. Pause that thread for the sync.',
  );
}
