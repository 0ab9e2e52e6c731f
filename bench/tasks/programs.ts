import { codec, type Rank, TaskStealer } from 'multipol';
import type { Sample } from '../harness/comparison.js';
import { sum, timed } from '../harness/contenders.js';
import visit, { ROOTS } from './tree-node.js';

export async function stolenTree(rank: Rank): Promise<Sample> {
  const tasks = new TaskStealer(rank, { task: codec.i32 });
  const seconds = await timed(rank, () => {
    if (rank.id === 0) for (const root of ROOTS) tasks.add(root);
    return tasks.run((node) => {
      for (const child of visit(node)) tasks.add(child);
    });
  });
  return { seconds, answer: await rank.allReduce(tasks.localStatistics.removed, sum) };
}

export async function sequentialTree(rank: Rank): Promise<Sample> {
  let answer = 0;
  const seconds = await timed(rank, () => {
    for (const stack = [...ROOTS]; stack.length > 0; answer++) stack.push(...visit(stack.pop() ?? 0));
  });
  return { seconds, answer };
}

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
