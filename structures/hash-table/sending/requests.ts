// The asking side of `getMany`.
import { type Procedure, type Rank, Reader, specialise, type Writer } from '../../../lib/index.js';
import type { Block } from '../applying/lookups.js';
import type { Part } from '../part.js';
import type { Deliver } from './router.js';

interface Loops<K, V> {
  readonly pack: (keys: K[], writer: Writer) => void;
  readonly collect: (owners: Int32Array, replies: Reader[]) => (V | undefined)[];
}

function requestCode<K, V>({ keys: { write }, value: { read } }: Part<K, V>): Loops<K, V> {
  return {
    pack(keys, writer) {
      for (let i = 0; i < keys.length; i++) write(writer, keys[i]);
    },
    collect(owners, replies) {
      const values = new Array<V | undefined>(owners.length);
      for (let i = 0; i < owners.length; i++) {
        const reader = replies[owners[i]];
        const flagAt = reader.take(1);
        values[i] = reader.view.getUint8(flagAt) === 0 ? undefined : read(reader);
      }
      return values;
    },
  };
}

/** @param owner Asks the user's function, if there is one. */
export function requestsOf<K, V>(
  rank: Rank,
  part: Part<K, V>,
  owner: ((key: K) => number) | undefined,
  blocks: Procedure<Block, Block>,
): (keys: K[]) => Promise<(V | undefined)[]> {
  const { router } = part;
  const { pack, collect } = specialise(requestCode<K, V>, ...part.variant)(part);
  return async (keys) => {
    const { length: count } = keys;
    if (count === 0) return [];
    const owners = owner && Array.from(keys, (key) => owner(key));
    const chosen = new Int32Array(count);
    const writer = router.takeWriter();
    pack(keys, writer);
    // The calls would send the stages, which need the router too.
    rank.runtime.sender.stages.send();
    const batch = {
      keys: writer,
      keyStart: 0,
      keyEnd: writer.offset,
      payloads: writer,
      payloadStart: 0,
      payloadEnd: 0,
      count,
      format: part.keyFormat,
      owners,
    };
    const calls: Promise<Block>[][] = [];
    const ask: Deliver = (to, { view }, start, end, count) =>
      (calls[to] ??= []).push(
        blocks.call(to, { count, bytes: new Uint8Array(view.buffer, start, end - start) }),
      );
    router.route(batch, ask, chosen);
    router.giveWriter(writer);

    const replies: Reader[] = [];
    await Promise.all(
      calls.flatMap(async (some, to) => {
        const parts = (await Promise.all(some)).map(({ bytes }) => bytes);
        const { buffer, byteOffset } = parts.length === 1 ? parts[0] : Buffer.concat(parts);
        (replies[to] = new Reader(buffer)).offset = byteOffset;
      }),
    );
    return collect(chosen, replies);
  };
}
