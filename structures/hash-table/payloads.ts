import { type Codec, type FixedLayout, type Reader, specialise, type Writer } from '../../lib/index.js';

/** What follows a key in a message: a value of a fixed width padded to whole words, or else a length and then the value. */
export interface Payload<T> {
  /** With the padding, or -1 if it varies. */
  readonly width: number;
  readonly fixed?: FixedLayout<T>;
  readonly write: (writer: Writer, value: T) => void;
  /** It may move the reader. */
  readonly read: (source: Reader, at: number) => T;
  readonly end: (source: DataView, at: number) => number;
}

function payloadCode<T>({ fixed, write, read }: Codec<T>): Payload<T> {
  if (fixed !== undefined) {
    const { store, load } = fixed;
    const width = (fixed.width + 3) & ~3;
    return {
      width,
      fixed,
      write(writer, value) {
        const at = writer.claim(width);
        store(writer.view, at, value);
      },
      read: (source, at) => load(source.view, at),
      end: (_, at) => at + width,
    };
  }
  return {
    width: -1,
    write(writer, value) {
      const at = writer.claim(4);
      write(writer, value);
      const length = writer.offset - at - 4;
      writer.view.setInt32(at, length, true);
    },
    read(source, at) {
      source.offset = at + 4;
      return read(source);
    },
    end: (source, at) => at + 4 + source.getInt32(at, true),
  };
}

export const payloadOf = <T>(codec: Codec<T>): Payload<T> => specialise(payloadCode<T>, codec.name)(codec);
