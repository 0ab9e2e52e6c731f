import { type Codec, type FixedLayout, type Reader, specialise, type Writer } from '../../lib/index.js';
import { VARIES } from '../../lib/internal.js';
import { packedBytes } from './keys/keys.js';

/** What follows a key in a record: a value of a fixed width, or else a length and then the value. Both are padded to whole words. */
export interface Payload<T> {
  readonly codec: Codec<T>;
  /** The bytes of a payload with its padding, or `VARIES`. */
  readonly width: number;
  readonly fixed?: FixedLayout<T>;
  readonly write: (writer: Writer, value: T) => void;
  /** Decodes the payload at an address, and may move the reader. */
  readonly read: (source: Reader, at: number) => T;
}

function payloadCode<T>(codec: Codec<T>, varies: number): Payload<T> {
  const { fixed, write, read } = codec;
  if (fixed !== undefined) {
    const { store, load } = fixed;
    const width = (fixed.width + 3) & ~3;
    return {
      codec,
      width,
      fixed,
      write(writer, value) {
        const at = writer.claim(width);
        store(writer.view, at, value);
      },
      read: (source, at) => load(source.view, at),
    };
  }
  return {
    codec,
    width: varies,
    write(writer, value) {
      const at = writer.claim(4);
      write(writer, value);
      const length = writer.offset - at - 4;
      writer.view.setInt32(at, length, true);
      writer.claim(-length & 3);
    },
    read(source, at) {
      source.offset = at + 4;
      return read(source);
    },
  };
}

export const payloadOf = <T>(codec: Codec<T>): Payload<T> =>
  specialise(payloadCode<T>, codec.name)(codec, VARIES);

/** Where the key of the record at `at` ends, and its payload starts. */
export const keyEnd = (view: DataView, at: number, keyWidth: number): number =>
  at + (keyWidth === VARIES ? packedBytes(view.getInt32(at + 4, true)) : keyWidth);

export const payloadEnd = (view: DataView, at: number, width: number): number =>
  at + (width === VARIES ? (view.getInt32(at, true) + 7) & ~3 : width);
