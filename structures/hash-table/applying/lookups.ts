// The owner's side of lookups. A request of `getMany` is a batch of packed keys, and its reply has a flag and a value for each.
import {
  codec,
  type Codec,
  type DistributedObject,
  type Procedure,
  type ProcedureOptions,
  Reader,
  type Sendable,
  specialise,
  type Writer,
} from '../../../lib/index.js';
import { lazily } from '../../../lib/internal.js';
import type { Part } from '../part.js';
import { keyEnd } from '../payloads.js';
import { admit, type Found, type Admitted, searchOf } from './receiving.js';

/** A request or a reply of `getMany`: a count, and that many keys or answers. The bytes are copied at the send. */
export interface LookupBatch {
  readonly count: number;
  readonly bytes: Uint8Array;
}

export const lookupBatch = lazily(() => codec.struct<LookupBatch>({ count: codec.u32, bytes: codec.bytes }));

/** So many keys go through the inbox at a time. */
const MAX_ADMITTED = 1024;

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

export function lookupsOf<K, V>(part: Part<K, V>): (request: LookupBatch) => LookupBatch {
  const { hasher } = part;
  const reply = {} as { writer: Writer };
  const search = searchOf(
    part,
    0,
    specialise(answerCode<K, V>, ...part.variant)(part, reply),
    (count) => (part.counts.lookups += count),
    undefined,
    'get',
  );
  const admitted: Admitted = { count: 0, bytes: 0 };
  return ({ count, bytes }) => {
    const reader = new Reader(bytes.buffer);
    part.logged?.settle();
    const writer = (reply.writer = hasher.takeWriter());
    for (let left = count; left > 0; left -= admitted.count, reader.offset += admitted.bytes)
      search(admit(part, reader, Math.min(MAX_ADMITTED, left), 0, admitted), admitted, 0);
    part.accessed(count);
    const answers = { count, bytes: new Uint8Array(writer.view.buffer, 0, writer.offset) };
    // The reply is sent before a writer is taken again.
    hasher.giveWriter(writer);
    return answers;
  };
}

/** Makes a procedure that looks up the key which its caller has just packed, so that the owner neither decodes nor hashes it. */
export function lookupOf<K, V, T>(
  object: DistributedObject,
  part: Part<K, V>,
  result: Codec<T>,
  found: (view: DataView, at: number) => T,
  absent: T,
  options: ProcedureOptions<void>,
): Procedure<void, T> {
  const { hasher, key, keys } = part;
  let [source, at] = [hasher.space.reader, 0];
  const packed: Codec<void> = {
    name: key.name,
    write: (writer) => writer.append(hasher.space.reader, hasher.keyAt, hasher.keyEnd),
    read(reader) {
      at = (source = reader).offset;
      reader.offset = keyEnd(reader.view, at, keys.width);
    },
  };
  const serve = (): T => {
    const value = part.lookUp(source, at, found);
    return value === undefined ? absent : value;
  };
  return object.procedure(packed, result, serve as () => Sendable<T>, options);
}
