import { Deserializer, Serializer } from 'node:v8';
import { hasClasses } from './clone-bytes.js';
import { checkSerialised } from './platform-objects.js';

/** A value with its typed arrays taken out, so that each can be copied, moved or shared as suits it. */
export interface PackedValue {
  /** The serialised value, with an index in place of each array. If there is none, the value is `whole` or the only array. */
  readonly outline?: Uint8Array | undefined;
  readonly whole?: unknown;
  readonly arrays: ArrayBufferView[];
}

// Node documents these members, but its types leave them out.
type Packer = Serializer & {
  _setTreatArrayBufferViewsAsHostObjects(flag: boolean): void;
  _writeHostObject(object: unknown): void;
};
type Unpacker = Deserializer & { _readHostObject(): unknown };

/** A value that cannot be taken apart stays `whole`, and whatever clones the packed finds out what is wrong with it. */
export function pack(value: unknown): PackedValue {
  if (ArrayBuffer.isView(value)) return { arrays: [value] };
  if (typeof value !== 'object' || !hasClasses) return { whole: value, arrays: [] };
  const arrays: ArrayBufferView[] = [];
  const packer = new Serializer() as Packer;
  packer._setTreatArrayBufferViewsAsHostObjects(true);
  packer._writeHostObject = (object) => {
    if (!ArrayBuffer.isView(object)) throw new TypeError("One of Node's own objects cannot be serialised");
    packer.writeUint32(arrays.push(object) - 1);
  };
  try {
    packer.writeHeader();
    packer.writeValue(value);
    return { outline: checkSerialised(value, packer.releaseBuffer()), arrays };
  } catch {
    return { whole: value, arrays: [] };
  }
}

export function unpack({ outline, whole, arrays }: PackedValue): unknown {
  if (outline === undefined) return arrays.length > 0 ? arrays[0] : whole;
  const unpacker = new Deserializer(outline) as Unpacker;
  unpacker._readHostObject = () => arrays[unpacker.readUint32()];
  unpacker.readHeader();
  return unpacker.readValue();
}
