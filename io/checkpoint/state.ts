// The state in a manifest: V8's serialisation, in base 64.
import { DefaultDeserializer, deserialize, serialize } from 'node:v8';
import { checkSerialised, copyOf, hasClasses } from '../../lib/internal.js';

export const encodeState = (state: unknown): string =>
  checkSerialised(state, serialize(state)).toString('base64');

/** Node makes each typed array a view of the bytes that it reads. Here each gets a buffer of its own. */
export function decodeState(text: string): unknown {
  const bytes = Buffer.from(text, 'base64');
  if (!hasClasses) return deserialize(bytes);
  // Node documents this member, but its types leave it out.
  const reader = new DefaultDeserializer(bytes) as DefaultDeserializer & {
    _readHostObject(): ArrayBufferView;
  };
  const readView = reader._readHostObject.bind(reader);
  reader._readHostObject = () => copyOf(readView());
  reader.readHeader();
  return reader.readValue();
}
