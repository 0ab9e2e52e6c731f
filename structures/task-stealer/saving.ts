// Waiting tasks in a checkpoint, oldest first, each after its hints if it has any.
import { codec, type Codec } from '../../lib/index.js';
import { lazily } from '../../lib/internal.js';
import { inBlocks, readerOf } from '../checkpoint-blocks.js';
import type { TaskHints } from './hints.js';
import type { Pool } from './pool.js';

const { f64, u32 } = codec;
const savedHints = lazily(() =>
  codec.optional(codec.struct({ priority: f64, cost: f64, penalty: f64, to: u32 })),
);

export function* blocksOf<T>(pool: Pool<T>, task: Codec<T>, rank: number): Generator<Uint8Array, void> {
  const plain = pool.plain.map((one) => [one, undefined] as const);
  const hinted = pool.hintedEntries().map((entry) => [entry.task, { ...entry, to: rank }] as const);
  yield* inBlocks([...plain, ...hinted], (writer, [one, hints]) => {
    savedHints().write(writer, hints);
    task.write(writer, one);
  });
}

/** Reads the tasks of a block. One with hints goes back to the rank that saved it, modulo the number of ranks. */
export function* tasksIn<T>(
  block: Uint8Array,
  task: Codec<T>,
  ranks: number,
): Generator<[T, TaskHints | undefined], void> {
  for (const { reader, end } = readerOf(block); reader.offset < end;) {
    const hints = savedHints().read(reader);
    yield [task.read(reader), hints && { ...hints, to: hints.to % ranks }];
  }
}
