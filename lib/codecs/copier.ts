import { specialise } from '../compiling/specialise.js';
import type { Codec } from './codec.js';
import { Reader, Writer } from './cursors.js';

function copyCode<T>(
  { write, read, fixed }: Codec<T>,
  writer: Writer,
  readerOf: (writer: Writer) => Reader,
): (value: T) => T {
  let reader = readerOf(writer);
  if (fixed !== undefined) {
    const { store, load, width } = fixed;
    writer.claim(width);
    const { view } = writer;
    return (value) => {
      store(view, 0, value);
      return load(view, 0);
    };
  }
  return (value) => {
    writer.offset = 0;
    write(writer, value);
    if (reader.view.buffer !== writer.view.buffer) reader = readerOf(writer);
    reader.offset = 0;
    return read(reader);
  };
}

/**
 * A copier that leaves the bytes of its latest copy in a writer.
 * @internal
 */
export function copierThrough<T>(codec: Codec<T>, writer: Writer): (value: T) => T {
  return specialise(copyCode<T>, codec.name)(codec, writer, ({ view }) => new Reader(view.buffer));
}

/**
 * Makes a function that copies a value as a message would. A structure that keeps a value on its own rank uses it, so
 * that a misfit or a later change has the same effect wherever the value goes.
 */
export function copier<T>(codec: Codec<T>): (value: T) => T {
  return copierThrough(codec, new Writer());
}
