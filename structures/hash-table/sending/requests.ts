// The asking side of `getMany`.
import { type Procedure, type Rank, Reader, specialise, type Writer } from '../../../lib/index.js';
import type { Deliver } from '../../batches/router.js';
import type { LookupBatch } from '../applying/lookups.js';
import type { Part } from '../part.js';

/** So many keys make one request at the most, and their answers are taken in one step. */
const STRETCH = 4096;

interface Loops<K, V> {
  readonly pack: (keys: K[], start: number, end: number, writer: Writer) => void;
  readonly collect: (owners: Int32Array, replies: Reader[], values: (V | undefined)[], start: number) => void;
}

function requestCode<K, V>({ keys: { write }, value: { read } }: Part<K, V>): Loops<K, V> {
  return {
    pack(keys, start, end, writer) {
      for (let i = start; i < end; i++) write(writer, keys[i]);
    },
    collect(owners, replies, values, start) {
      for (let i = 0; i < owners.length; i++) {
        const reader = replies[owners[i]];
        const flagAt = reader.take(1);
        values[start + i] = reader.view.getUint8(flagAt) === 0 ? undefined : read(reader);
      }
    },
  };
}

/** @param owner The user's `owner`, if there is one. */
export function requestsOf<K, V>(
  rank: Rank,
  part: Part<K, V>,
  owner: ((key: K) => number) | undefined,
  batches: Procedure<LookupBatch, LookupBatch>,
): (keys: K[]) => Promise<(V | undefined)[]> {
  const { hasher, keyFormat: format } = part;
  const { router } = hasher;
  const { pack, collect } = specialise(requestCode<K, V>, ...part.variant)(part);
  const stretch = Math.min(16, rank.size) * STRETCH;

  /** Gives the owner of each key, and the answers of each owner. */
  const ask = async (
    keys: Writer,
    keyStart: number,
    keyEnd: number,
    count: number,
    owners: number[] | undefined,
  ): Promise<[Int32Array, Reader[]]> => {
    const calls: Promise<LookupBatch>[][] = [];
    const call: Deliver = (to, { view }, start, end, count) =>
      (calls[to] ??= []).push(
        batches.call(to, { count, bytes: new Uint8Array(view.buffer, start, end - start) }),
      );
    hasher.load({
      keys,
      keyStart,
      keyEnd,
      payloads: keys,
      payloadStart: 0,
      payloadEnd: 0,
      count,
      format,
      owners,
    });
    const chosen = hasher.space.words.slice(router.owners >> 2, router.keys >> 2);
    router.route(format, call);
    const replies: Reader[] = [];
    await Promise.all(
      calls.flatMap(async (some, to) => {
        const parts = (await Promise.all(some)).map(({ bytes }) => bytes);
        const { buffer, byteOffset } = parts.length === 1 ? parts[0] : Buffer.concat(parts);
        (replies[to] = new Reader(buffer)).offset = byteOffset;
      }),
    );
    return [chosen, replies];
  };

  return async (keys) => {
    const { length } = keys;
    const owners = owner && Array.from(keys, (key) => owner(key));
    // All are packed and sent at the call, since the caller may then change them, and its later operations must not pass them.
    const writer = hasher.takeWriter();
    const ends = [0];
    for (let start = 0; start < length; start += stretch) {
      pack(keys, start, Math.min(length, start + stretch), writer);
      ends.push(writer.offset);
    }
    const values = new Array<V | undefined>(length);
    const stretches = ends.slice(1).map(async (end, i) => {
      const [start, count] = [i * stretch, Math.min(stretch, length - i * stretch)];
      collect(
        ...(await ask(writer, ends[i], end, count, owners?.slice(start, start + count))),
        values,
        start,
      );
    });
    hasher.giveWriter(writer);
    await Promise.all(stretches);
    return values;
  };
}
