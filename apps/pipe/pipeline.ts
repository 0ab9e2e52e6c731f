import { codec, EventGraph, type Rank } from 'multipol';
import { program, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import { costs } from './costs.js';

export interface Pipeline {
  readonly items: number;
  readonly batch: number;
  /** Steps of arithmetic for each item at each stage. */
  readonly work: number;
  readonly capacity: number;
  /** In bytes. */
  readonly elementSize: number;
  /** A stage goes on to its next batch while it is still sending the last. */
  readonly pipelined?: boolean;
  /** A stage flushes after each batch. */
  readonly flush?: boolean;
}

export interface Outcome {
  readonly stages: number;
  /** Of the items that left the last stage, in their order, in hexadecimal. */
  readonly checksum: string;
  /** How often a stage found its edge full. */
  readonly waits: number;
}

function compute(item: Uint32Array, steps: number): void {
  let value = item[0] | 0;
  for (let step = 0; step < steps; step++) value = (Math.imul(value, 1664525) + 1013904223) | 0;
  item[0] = value;
}

/** Each rank is one stage of a pipeline: it takes a batch of items, works on them, and passes them on. */
export async function pipe(
  rank: Rank,
  { items, batch, work, capacity, elementSize, pipelined, flush }: Pipeline,
): Promise<Outcome> {
  const edges = Array.from({ length: rank.size - 1 }, (_, stage) => [stage, stage + 1] as const);
  const graph = new EventGraph(rank, { event: codec.u32Array, nodes: rank.size, edges, capacity });
  const stage = graph.localNode(rank.id);
  const input = stage.inputs.at(0);
  let checksum = 0;
  rank.account(costs, () => ({ items, work }));

  const produce = async (finished: Uint32Array[]): Promise<void> => {
    for (const item of finished) if (!stage.trySend(item)) await stage.send(item);
    if (flush) rank.flush();
  };
  const consume = async (): Promise<void> => {
    let producing: Promise<void> | undefined;
    for (let next = 0; next < items;) {
      const taken: Uint32Array[] = [];
      for (; taken.length < batch && next < items; next++) {
        if (input?.size === 0) await stage.arrival();
        taken.push(input?.remove() ?? new Uint32Array(Math.ceil(elementSize / 4)).fill(next));
      }
      await rank.forEach(taken, (item) => compute(item, work));
      for (const [value] of taken) checksum = (Math.imul(checksum, 31) + value) >>> 0;
      await producing;
      producing = rank.spawn(() => produce(taken), { name: 'produce', category: 'produce' });
      if (!pipelined) await producing;
      reportProgress(rank, next / items, () => `${next} items`);
    }
    await producing;
  };
  await rank.spawn(consume, { category: 'consume' });

  const waits = await rank.allReduce(graph.localStatistics.waits, (a, b) => a + b);
  const last = await rank.broadcast(checksum, rank.size - 1);
  return { stages: rank.size, checksum: last.toString(16).padStart(8, '0'), waits };
}

export default program((rank, pipeline: Pipeline) => timed(rank, () => pipe(rank, pipeline)));
