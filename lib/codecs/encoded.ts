import type { Codec } from './codec.js';
import { Reader, Writer } from './cursors.js';

/**
 * Encodes a value into memory of its own. A collective that carries these bytes keeps what the codec keeps, where a
 * clone would drop classes.
 */
export function encoded<T>({ write }: Codec<T>, value: T): Uint8Array {
  const writer = new Writer();
  write(writer, value);
  return new Uint8Array(writer.view.buffer, 0, writer.offset).slice();
}

export function decoded<T>({ read }: Codec<T>, { buffer, byteOffset }: Uint8Array): T {
  const reader = new Reader(buffer);
  reader.offset = byteOffset;
  return read(reader);
}
