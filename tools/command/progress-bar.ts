import { BroadcastChannel } from 'node:worker_threads';
import type * as Bars from 'cli-progress';
import { type Progress, PROGRESS_CHANNEL } from './progress.js';

/**
 * Shows progress on a terminal's stderr while `work` runs, and leaves no trace of it.
 * @param source Whose progress: what the ranks report, or only what `work` gives to `show`.
 */
export async function showingProgress<T>(
  work: (show: (progress: Progress) => void) => Promise<T>,
  source: 'ranks' | 'own' = 'ranks',
): Promise<T> {
  if (!process.stderr.isTTY) return work(() => {});
  const { Presets, SingleBar } = (await import('cli-progress')).default;
  let bar: Bars.SingleBar | undefined;
  const show = (progress: Progress): void => {
    if (bar === undefined) {
      const format = `${progress.fraction === undefined ? '' : '{bar} '}{duration_formatted}  {note}`;
      bar = new SingleBar(
        { format, barsize: 24, clearOnComplete: true, linewrap: true },
        Presets.shades_classic,
      );
      bar.start(1, progress.fraction ?? 0, progress);
    }
    bar.update(progress.fraction ?? 0, progress);
  };
  const channel = new BroadcastChannel(PROGRESS_CHANNEL);
  if (source === 'ranks') channel.onmessage = (event) => show((event as { data: Progress }).data);
  try {
    return await work(show);
  } finally {
    channel.close();
    bar?.stop();
  }
}
