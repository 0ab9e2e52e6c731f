import { type FixedLayout, type Reader, specialise, type Writer } from '../../../lib/index.js';

/** The values in a table's slots, each given by the memory and the address of its part of a slot. */
export interface Values<V> {
  /** Gives a value that must not be changed. */
  readonly peek: (view: DataView, at: number) => V;
  /** Gives a value that may be changed in place, if it is then prepared and placed. */
  readonly lend: (view: DataView, at: number) => V;
  /** Appends a value as its codec would. */
  readonly copyOut: (view: DataView, at: number, writer: Writer) => void;
  /**
   * Throws if a value does not fit, and otherwise keeps it for `place`.
   * @param at Where it is to go, or 0 if the key has no slot yet.
   */
  readonly prepare: (view: DataView, at: number, value: V) => void;
  readonly place: (view: DataView, at: number) => void;
  /** Leaves a slot without a value. */
  readonly drop: (view: DataView, at: number) => void;
  /** The operations that only values of varying width need. */
  readonly varying?: VaryingValues<V>;
}

/** Values of varying width, for other threads to read. */
export interface SharedValues {
  readonly chunks: ArrayBufferLike[];
  /** For each box, the number of a chunk from 1 and a place in it, where its value has been encoded. */
  readonly boxes: Int32Array;
}

export interface VaryingValues<V> {
  /** Whether a slot's key is new, and so has yet to be given its value. */
  readonly isMissing: (view: DataView, at: number) => boolean;
  /** Gives a slot the value in a record, in place of any that it has. */
  readonly copyIn: (view: DataView, at: number, source: Reader, from: number) => void;
  /** Gives a slot what a function makes of its value and the one in a record. */
  readonly mergeIn: (
    view: DataView,
    at: number,
    source: Reader,
    from: number,
    merge: (existing: V, incoming: V) => V,
  ) => void;
  /** Call before the program is shown the very objects that the table keeps. @param isForGood It may keep them and change them. */
  expose(isForGood: boolean): void;
  /** Whether `expose` would change a slot. */
  readonly hasEncodedObjects: boolean;
  /** Gives a `peek` for the values as they are now. `freeze` must be called before they change. */
  version(isRead: () => boolean): { peek: Values<V>['peek']; freeze: () => void };
  /** Makes the values readable by other threads, until one changes. */
  share(): SharedValues;
  clear(): void;
}

function fixedValueCode<V>({ load, store, width }: FixedLayout<V>, padded: number): Values<V> {
  const prepared = new DataView(new ArrayBuffer(padded));
  return {
    peek: load,
    lend: load,
    copyOut(view, at, writer) {
      const to = writer.claim(width);
      store(writer.view, to, load(view, at));
    },
    prepare: (_, __, value) => store(prepared, 0, value),
    place(view, at) {
      for (let i = 0; i < padded; i += 4) view.setInt32(at + i, prepared.getInt32(i, true), true);
    },
    drop() {},
  };
}

export const fixedValues = <V>(name: string, fixed: FixedLayout<V>, padded: number): Values<V> =>
  specialise(fixedValueCode<V>, name)(fixed, padded);
