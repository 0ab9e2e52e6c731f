import { type CheckpointPart, codec, type Codec, type Scope, specialise, Writer } from '../../lib/index.js';
import { lazily } from '../../lib/internal.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../blocks.js';
import { type Found, searchOf } from '../hash-table/applying/receiving.js';
import { entriesOf } from '../hash-table/iteration.js';
import type { KeyedOptions } from '../hash-table/options.js';
import type { Part } from '../hash-table/part.js';
import { keyEnd, type Payload, payloadEnd, payloadOf } from '../hash-table/payloads.js';
import type { Outlet } from '../hash-table/sending/senders.js';
import { Table } from '../hash-table/table.js';
import { type Chain, ValueLog, wordOf } from './value-log.js';

const OPTIONS = ['key', 'value', 'owner', 'expected', 'snapshot'];
const chainCodec = lazily(() => codec.tuple(codec.i32, codec.i32));

function appendCode(
  { layout: { keyWidth, valueAt } }: Part<unknown, Chain>,
  payloadWidth: number,
  groups: { readonly log: ValueLog },
  ends: { keyEnd: typeof keyEnd; payloadEnd: typeof payloadEnd },
): Found {
  const { keyEnd, payloadEnd } = ends;
  return (store, slot, record) => {
    const chain = ((slot === 0 ? store.add(record) : slot) + valueAt) >> 2;
    const { view, words } = store.space;
    const start = keyEnd(view, store.inbox.at + record, keyWidth);
    const end = payloadEnd(view, start, payloadWidth);
    words[chain] = groups.log.append(words[(store.inbox.at + record) >> 2], words[chain], words, start >> 2, end >> 2);
    words[chain + 1]++;
  };
}

/** What a `Multimap` is a front for: a table that has a chain for each key, and the log that the chains lead through. */
export class Groups<K, V> {
  readonly table: Table<K, Chain>;
  readonly adds: Outlet<K, V>;
  readonly entries: () => IterableIterator<[K, Chain]>;
  /** An iteration keeps the one that it began with. */
  log = new ValueLog();
  private readonly payload: Payload<V>;

  constructor(parent: Scope, options: KeyedOptions<K> & { value: Codec<V> }) {
    const kindOf = (key: string): string => `Multimap(${key}, ${options.value.name})`;
    const table = (this.table = new Table(
      parent,
      { ...options, value: chainCodec() },
      options,
      OPTIONS,
      kindOf,
    ));
    const { part } = table;
    const payload = (this.payload = payloadOf(options.value));
    this.adds = table.outlet('adds', payload, { category: 'insert' }, true, (port) => {
      const make = specialise(appendCode, ...part.variant, payload.width);
      const append = make(part as Part<unknown, Chain>, payload.width, this, { keyEnd, payloadEnd });
      return searchOf(part, payload.width, append, (count) => (part.work.visits += count), port, 'adds');
    });
    const iterate = lazily(() => entriesOf(part));
    this.entries = () => (void table.local, iterate()());
    table.object.onDispose(() => (this.log = new ValueLog()));
  }

  valuesOf(chain: Chain | undefined): V[] {
    const { log } = this;
    const read = (link: number): V => this.payload.read(log.pageOf(link).reader, 4 * wordOf(link) + 4);
    return chain === undefined ? [] : Array.from(log.linksOf([chain]), read);
  }

  clearLocal(): void {
    this.table.clearLocal();
    this.log = new ValueLog();
  }

  /** A block has keys, each with a count and so many values. A key's values are in one block, so that loading keeps their order. */
  checkpointPart(): CheckpointPart {
    const { table, adds } = this;
    const { kind, snapshot } = table.checkpointPart();
    const { key, payload } = adds;
    function* sendAll(block: Uint8Array): Generator<void, void> {
      for (const { reader, end } = readerOf(block); reader.offset < end;) {
        const one = key.read(reader);
        for (let left = codec.u32.read(reader); left > 0; left--)
          yield adds.send(one, payload.codec.read(reader));
      }
    }
    const beginLoad = (): ((block: Uint8Array) => Promise<void>) => {
      table.checkLoadable();
      return (block) => table.object.rank.forEach(sendAll(block), () => {});
    };
    return { kind, snapshot, save: () => this.blocks(), beginLoad };
  }

  private *blocks(): Generator<Uint8Array, void> {
    const { log, payload } = this;
    const writer = new Writer();
    const { fixed } = payload.codec;
    for (const [key, chain] of this.entries()) {
      this.adds.key.write(writer, key);
      codec.u32.write(writer, chain[1]);
      for (const link of log.linksOf([chain])) {
        const { reader, words } = log.pageOf(link);
        const start = 4 * wordOf(link) + (fixed ? 4 : 8);
        writer.append(reader, start, start + (fixed?.width ?? words[wordOf(link) + 1]));
      }
      if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
    }
    if (writer.offset > 0) yield takeBlock(writer);
  }
}
