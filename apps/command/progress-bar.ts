import { BroadcastChannel } from 'node:worker_threads';
import { Presets, SingleBar } from 'cli-progress';
import { type Progress, PROGRESS_CHANNEL } from './progress.js';

/** Shows what the ranks report on a terminal's stderr while `work` runs, and leaves no trace of it. */
export async function showingProgress<T>(work: () => Promise<T>): Promise<T> {
  if (!process.stderr.isTTY) return work();
  let bar: SingleBar | undefined;
  const channel = new BroadcastChannel(PROGRESS_CHANNEL);
  channel.onmessage = (event) => {
    const { data } = event as { data: Progress };
    if (bar === undefined) {
      const format = `${data.fraction === undefined ? '' : '{bar} '}{duration_formatted}  {note}`;
      bar = new SingleBar(
        { format, barsize: 24, clearOnComplete: true, linewrap: true },
        Presets.shades_classic,
      );
      bar.start(1, data.fraction ?? 0, data);
    }
    bar.update(data.fraction ?? 0, data);
  };
  try {
    return await work();
  } finally {
    channel.close();
    bar?.stop();
  }
}
