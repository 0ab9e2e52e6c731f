import { isatty } from 'node:tty';
import { BroadcastChannel } from 'node:worker_threads';
import type { Rank } from 'multipol';

export const PROGRESS_CHANNEL = 'multipol progress';

export interface Progress {
  /** From 0 to 1, if it is known. */
  readonly fraction: number | undefined;
  readonly note: string;
}

let channel: BroadcastChannel | undefined;

/** Tells the command how far the work is. The bar is drawn there, since its timers would hide a deadlock here. */
export function reportProgress(rank: Rank, fraction: number | undefined, note: string): void {
  if (rank.id !== 0 || !isatty(2)) return;
  channel ??= new BroadcastChannel(PROGRESS_CHANNEL).unref();
  channel.postMessage({ fraction, note } satisfies Progress);
}
