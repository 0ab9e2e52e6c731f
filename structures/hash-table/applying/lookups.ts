// The owner's side of `getMany`. A request is a block of packed keys, and its reply has a flag and a value for each.
import { codec, Reader, specialise, type Writer } from '../../../lib/index.js';
import { lazily } from '../../../lib/internal.js';
import type { Part } from '../part.js';
import { admit, type Found, type Run, searchOf } from './receiving.js';

/** A count, and that many keys or answers. The bytes are copied at the send. */
export interface Block {
  readonly count: number;
  readonly bytes: Uint8Array;
}

export const block = lazily(() => codec.struct<Block>({ count: codec.u32, bytes: codec.bytes }));

/** So many keys go through the inbox at a time. */
const MAX_RUN = 1024;

function answerCode<K, V>({ values, layout }: Part<K, V>, reply: { writer: Writer }): Found {
  const { copyOut } = values;
  const { valueAt } = layout;
  return (store, slot) => {
    const { writer } = reply;
    const flagAt = writer.claim(1);
    writer.view.setUint8(flagAt, -slot >>> 31);
    if (slot !== 0) copyOut(store.space.view, slot + valueAt, writer);
  };
}

export function lookupsOf<K, V>(part: Part<K, V>): (request: Block) => Block {
  const { router } = part;
  const reply = {} as { writer: Writer };
  const search = searchOf(
    part,
    0,
    specialise(answerCode<K, V>, ...part.variant)(part, reply),
    (count) => (part.counts.lookups += count),
    undefined,
    'get',
  );
  const run: Run = { count: 0, bytes: 0 };
  return ({ count, bytes }) => {
    const reader = new Reader(bytes.buffer);
    part.logged?.settle();
    const writer = (reply.writer = router.takeWriter());
    for (let left = count; left > 0; left -= run.count, reader.offset += run.bytes)
      search(admit(part, reader, Math.min(MAX_RUN, left), 0, run), run, 0);
    part.accessed(count);
    const answers = { count, bytes: new Uint8Array(writer.view.buffer, 0, writer.offset) };
    // The reply is sent before a writer is taken again.
    router.giveWriter(writer);
    return answers;
  };
}
