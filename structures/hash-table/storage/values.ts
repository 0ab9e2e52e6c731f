import { type FixedLayout, type Reader, specialise, type Writer } from '../../../lib/index.js';
import type { Layout, Shard } from './shard.js';

/** The values in a table's slots. After a change the shard must be reshaped if it is due. */
export interface Values<V> {
  /** A value that must not be changed. */
  readonly peek: (shard: Shard, slot: number) => V;
  /** A value that may be changed in place, if it is then staged and placed. */
  readonly lend: (shard: Shard, slot: number) => V;
  /** Appends a value as its codec would. */
  readonly copyOut: (shard: Shard, slot: number, writer: Writer) => void;
  /** Gives a slot that has no value the one in a message. */
  readonly copyIn: (shard: Shard, slot: number, source: Reader, at: number) => void;
  /** Replaces a value with the result of `onDuplicate`. A misfit may leave the slot damaged. */
  readonly replace: (shard: Shard, slot: number, value: V) => void;
  /**
   * Throws if a value does not fit, and otherwise keeps it for `place`.
   * @param slot Where it is to go, or a negative number if that has no value yet.
   */
  readonly stage: (shard: Shard, slot: number, value: V) => void;
  readonly place: (shard: Shard, slot: number, isNew: boolean) => void;
  /** Leaves a slot without a value. */
  readonly drop: (shard: Shard, slot: number) => void;
  /** Makes `peek` give the very objects that the table keeps, where it keeps objects. */
  readonly boxAll?: () => void;
}

function fixedValueCode<V>(
  { valueAt, valueWidth }: Layout,
  { load, store, width }: FixedLayout<V>,
): Values<V> {
  const staged = new DataView(new ArrayBuffer(valueWidth));
  const peek = (shard: Shard, slot: number): V => load(shard.view, slot + valueAt);
  const copy = ({ words }: Shard, slot: number, source: DataView, at: number): void => {
    for (let i = 0; i < valueWidth; i += 4) words[(slot + valueAt + i) >> 2] = source.getInt32(at + i, true);
  };
  return {
    peek,
    lend: peek,
    copyOut(shard, slot, writer) {
      const at = writer.claim(width);
      store(writer.view, at, peek(shard, slot));
    },
    copyIn: (shard, slot, source, at) => copy(shard, slot, source.view, at),
    replace: (shard, slot, value) => store(shard.view, slot + valueAt, value),
    stage: (_, __, value) => store(staged, 0, value),
    place: (shard, slot) => copy(shard, slot, staged, 0),
    drop() {},
  };
}

export const fixedValues = <V>(layout: Layout, name: string, fixed: FixedLayout<V>): Values<V> =>
  specialise(fixedValueCode<V>, name, layout.valueAt)(layout, fixed);
