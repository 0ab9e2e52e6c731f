import { types } from 'node:util';
import { eachObject } from './each-object.js';

/** How V8 writes an object that has no properties. */
const EMPTY_OBJECT = Buffer.from([0x6f, 0x7b, 0]);

/** Whether only Node itself can clone an object, as with a `Blob` or a `CryptoKey`. */
function isPlatformObject(object: object): boolean {
  if (!(Symbol.toStringTag in object) || Object.keys(object).length > 0) return false;
  if (
    ArrayBuffer.isView(object) ||
    types.isAnyArrayBuffer(object) ||
    types.isMap(object) ||
    types.isSet(object)
  )
    return false;
  return Symbol.toStringTag in structuredClone(object);
}

/**
 * Gives the bytes back, unless V8 has lost a part of the value in writing them. Node 20 refuses a platform object, but later versions
 * write an empty one in its place. The value is searched only if the bytes have such an object.
 */
export function checkSerialised(value: unknown, bytes: Buffer): Buffer {
  if (!bytes.includes(EMPTY_OBJECT)) return bytes;
  eachObject(value, (object) => {
    if (isPlatformObject(object))
      throw new TypeError(`${String(Reflect.get(object, Symbol.toStringTag))} objects cannot be serialised`);
  });
  return bytes;
}
