// What a broadcast says of its value before the large buffers in it follow, in pieces.
import { pack, type PackedValue, unpack } from '../cloning/packed-value.js';
import { isShared, kindOf, LARGE, type ViewShape, viewOn } from '../cloning/views.js';

export type Announcement =
  | { readonly value: unknown; readonly sizes?: undefined }
  | {
      readonly outline: PackedValue['outline'];
      readonly arrays: (ArrayBufferView | (ViewShape & { readonly index: number }))[];
      readonly sizes: number[];
    };

/** @param takesShared Whether to send copies of arrays on shared memory. If not, encoding the announcement refuses them. */
export function announce(
  value: unknown,
  takesShared: boolean,
): { announcement: Announcement; buffers: ArrayBufferLike[] } {
  const { outline, arrays: views } = pack(value);
  const indexes = new Map<ArrayBufferLike, number>();
  const arrays = views.map((view) => {
    const { buffer, byteOffset, byteLength } = view;
    if (isShared(view) ? !takesShared : buffer.byteLength < LARGE) return view;
    if (!indexes.has(buffer)) indexes.set(buffer, indexes.size);
    return { kind: kindOf(view), byteOffset, byteLength, index: indexes.get(buffer) as number };
  });
  const buffers = [...indexes.keys()];
  const sizes = buffers.map(({ byteLength }) => byteLength);
  return { announcement: buffers.length > 0 ? { outline, arrays, sizes } : { value }, buffers };
}

/** Gives the value, and the buffers in it that have yet to be filled. */
export function allocateAnnounced(announcement: Announcement): {
  value: unknown;
  buffers: ArrayBufferLike[];
} {
  if (announcement.sizes === undefined) return { value: announcement.value, buffers: [] };
  const buffers = announcement.sizes.map((bytes) => new ArrayBuffer(bytes));
  const arrays = announcement.arrays.map((one) =>
    ArrayBuffer.isView(one) ? one : viewOn(buffers[one.index], one),
  );
  return { value: unpack({ outline: announcement.outline, arrays }), buffers };
}
