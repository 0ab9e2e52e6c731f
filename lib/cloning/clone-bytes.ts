// Structured clone, by way of bytes.
import { deserialize, Deserializer, serialize, Serializer } from 'node:v8';

/** Bun has only the two functions. In Node those make each typed array a view of the message, so there the classes serve. */
const hasClasses = process.versions.bun === undefined;

export function toCloneBytes(value: unknown): Uint8Array {
  if (!hasClasses) return serialize(value);
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  return serializer.releaseBuffer();
}

export function fromCloneBytes(bytes: Uint8Array): unknown {
  if (!hasClasses) return deserialize(bytes);
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
}
