// `getMany`, whose requests and replies are blocks of bytes: packed keys one way, and a flag and a value for each the other.
import { codec, type Codec, Reader, specialise, Writer } from '../../lib/index.js';
import type { Part } from './part.js';
import type { Routes } from './senders.js';

/** A count, and that many keys or answers. The bytes are copied at the send. */
export interface Block {
  readonly count: number;
  readonly bytes: Uint8Array;
}

export const block: Codec<Block> = codec.struct({ count: codec.u32, bytes: codec.bytes });

const bytesOf = ({ view, offset }: Writer): Uint8Array => new Uint8Array(view.buffer, 0, offset);

/** Memory beyond this is not kept for the next call. */
const KEPT_BYTES = 2 ** 20;

export interface Lookups<K, V> {
  /** @param call Sends a request to a rank. */
  readonly getMany: (
    keys: K[],
    call: (owner: number, request: Block) => Promise<Block>,
  ) => Promise<(V | undefined)[]>;
  readonly serve: (request: Block) => Block;
}

interface Loops<K, V> {
  /** Packs each key into the request for its owner. */
  readonly deal: (keys: K[], owners: Int32Array, requests: (Writer | undefined)[], counts: number[]) => void;
  readonly answer: (request: DataView, count: number, reply: Writer) => void;
  readonly collect: (owners: Int32Array, replies: Reader[]) => (V | undefined)[];
}

function loopsCode<K, V>(
  part: Part<K, V>,
  { choose }: Routes<K>,
  requestFor: (owner: number) => Writer,
): Loops<K, V> {
  const { store } = part;
  const { pack, packed, width: keyWidth } = part.keys;
  const { find, keyEnd, prepare } = part.search;
  const { copyOut } = part.values;
  const { read } = part.value;
  const words = new Int32Array(packed.view.buffer, 0, keyWidth >> 2);
  return {
    deal(keys, owners, requests, counts) {
      for (let i = 0; i < keys.length; i++) {
        const key = keys[i];
        const owner = choose(pack(key), key);
        const writer = requests[owner] ?? requestFor(owner);
        if (keyWidth === 0) writer.append(packed, 0, packed.offset);
        else {
          const at = writer.claim(keyWidth);
          for (let j = 0; j < keyWidth; j += 4) writer.view.setInt32(at + j, words[j >> 2], true);
        }
        owners[i] = owner;
        counts[owner]++;
      }
    },
    answer(view, count, writer) {
      for (let i = 0, at = 0, prepared = 0; i < count; i++) {
        if (i === prepared) prepared += prepare(view, at, count - i, 0);
        const shard = store.shardOf(view.getInt32(at, true));
        const slot = find(shard, view, at);
        const flagAt = writer.claim(1);
        writer.view.setUint8(flagAt, ~slot >>> 31);
        if (slot >= 0) copyOut(shard, slot, writer);
        at = keyEnd(view, at);
      }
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

export function lookupsOf<K, V>(part: Part<K, V>, routes: Routes<K>, ranks: number): Lookups<K, V> {
  const requests = new Array<Writer | undefined>(ranks).fill(undefined);
  const counts = new Array<number>(ranks).fill(0);
  const asked: number[] = [];
  const spare: Writer[] = [];
  const take = (): Writer => spare.pop() ?? new Writer();
  /** Its bytes stay as they are until the next `take`. */
  const give = (writer: Writer): void => {
    writer.offset = 0;
    if (writer.view.byteLength * (spare.length + 1) <= KEPT_BYTES) spare.push(writer);
  };
  const { deal, answer, collect } = specialise(loopsCode<K, V>, ...part.variant)(part, routes, (owner) => {
    if (counts[owner] === undefined)
      throw new RangeError(`There is no rank ${owner}: ranks go from 0 to ${ranks - 1}`);
    asked.push(owner);
    return (requests[owner] = take());
  });

  return {
    async getMany(keys, call) {
      const owners = new Int32Array(keys.length);
      const replies: Reader[] = [];
      const calls: Promise<unknown>[] = [];
      try {
        deal(keys, owners, requests, counts);
        for (const owner of asked) {
          const reply = call(owner, { count: counts[owner], bytes: bytesOf(requests[owner] as Writer) });
          calls.push(reply.then(({ bytes }) => (replies[owner] = new Reader(bytes.buffer))));
        }
      } finally {
        for (const owner of asked.splice(0)) {
          give(requests[owner] as Writer);
          requests[owner] = undefined;
          counts[owner] = 0;
        }
      }
      await Promise.all(calls);
      return collect(owners, replies);
    },
    serve({ count, bytes }) {
      const writer = take();
      answer(new DataView(bytes.buffer), count, writer);
      part.counts.lookups += count;
      part.accessed(count);
      const reply = { count, bytes: bytesOf(writer) };
      give(writer);
      return reply;
    },
  };
}
