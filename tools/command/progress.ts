import { isatty } from 'node:tty';
import { BroadcastChannel } from 'node:worker_threads';
import type { Rank } from 'multipol';

export const PROGRESS_CHANNEL = 'multipol progress';

export interface Progress {
  /** From 0 to 1, if it is known. */
  readonly fraction: number | undefined;
  readonly note: string;
}

/** In milliseconds. Work that is over sooner shows no progress at all. */
const INTERVAL = 100;
const onTerminal = isatty(2);
let lastReport = Date.now();
let channel: BroadcastChannel | undefined;

/** Tells the command how far the work is. The bar is drawn there, since its timers would hide a deadlock here. */
export function reportProgress(rank: Rank, fraction: number | undefined, note: () => string): void {
  if (!onTerminal || rank.id !== 0 || Date.now() - lastReport < INTERVAL) return;
  lastReport = Date.now();
  channel ??= new BroadcastChannel(PROGRESS_CHANNEL).unref();
  channel.postMessage({ fraction, note: note() } satisfies Progress);
}
