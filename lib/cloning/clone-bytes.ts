// Structured clone, by way of bytes.
import { deserialize, Deserializer, serialize, Serializer } from 'node:v8';
import { checkSerialised } from './platform-objects.js';

/**
 * Whether V8's `Serializer` and `Deserializer` exist. Bun has only `serialize` and `deserialize`, which on Node would
 * make each typed array a view of the message.
 */
export const hasClasses = process.versions.bun === undefined;

function refuseShared(): never {
  throw new TypeError(
    'A SharedArrayBuffer cannot be cloned into a message or a collective. To give all ranks one array to read, use replicate(); to send a copy, use slice()',
  );
}

export function toCloneBytes(value: unknown): Uint8Array {
  if (!hasClasses) return serialize(value);
  const serializer = Object.assign(new Serializer(), { _getSharedArrayBufferId: refuseShared });
  serializer.writeHeader();
  serializer.writeValue(value);
  return checkSerialised(value, serializer.releaseBuffer());
}

export function fromCloneBytes(bytes: Uint8Array): unknown {
  if (!hasClasses) return deserialize(bytes);
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
