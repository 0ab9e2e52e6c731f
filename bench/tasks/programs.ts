import { codec, type Rank, TaskStealer } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';

/** A binary tree of `count` tasks that do nothing else. */
export async function emptyTasks(rank: Rank, { count }: { count: number }): Promise<Sample> {
  const tasks = new TaskStealer(rank, { task: codec.u32 });
  const seconds = await timed(rank, () => {
    if (rank.id === 0) tasks.add(1);
    return tasks.run((node) => {
      if (2 * node <= count) tasks.add(2 * node);
      if (2 * node < count) tasks.add(2 * node + 1);
    });
  });
  return { seconds, answer: await rank.allReduce(tasks.localStatistics.removed, sum) };
}
