// Making columns of the values in a run.
import { codec, type Codec, type Reader, Writer } from '../../lib/index.js';
import {
  COLUMN_TYPES,
  compile,
  descriptionOf,
  lazily,
  type ScalarType,
  Texts,
  utf8Of,
} from '../../lib/internal.js';

/** Gives the values from `start` up to `end` as a view of their column, or of their fields' columns. */
type Slicer = (start: number, end: number) => unknown;

/**
 * Makes columns of the values at some offsets. It moves each offset past what it has read, to the value's next field.
 */
type ColumnMaker = (reader: Reader, places: Int32Array) => Slicer;

/** Copies the values as bits, so that no number or bigint is allocated. */
function copyScalars(view: DataView, places: Int32Array, target: DataView, width: number): void {
  for (let i = 0; i < places.length; i++) {
    const at = places[i];
    places[i] = at + width;
    if (width === 1) target.setUint8(i, view.getUint8(at));
    else if (width === 2) target.setUint16(2 * i, view.getUint16(at, true), true);
    else target.setInt32(width * i, view.getInt32(at, true), true);
    if (width === 8) target.setInt32(8 * i + 4, view.getInt32(at + 4, true), true);
  }
}

function scalarColumn({ view }: Reader, places: Int32Array, type: ScalarType): Slicer {
  const Type = COLUMN_TYPES[type];
  const width = Type.BYTES_PER_ELEMENT;
  const buffer = new ArrayBuffer(width * places.length);
  copyScalars(view, places, new DataView(buffer), width);
  return (start, end) => new Type(buffer, width * start, end - start);
}

function textColumn(reader: Reader, places: Int32Array): Slicer {
  const writer = new Writer();
  const offsets = new Int32Array(places.length + 1);
  for (let i = 0; i < places.length; i++) {
    const header = reader.view.getUint32((reader.offset = places[i]), true);
    const start = reader.offset + 4;
    const end = start + ((header >>> 1) << (header & 1));
    let bits = header & 1 ? 0x80 : 0;
    for (let at = start; at < end; at++) bits |= reader.view.getUint8(at);
    if (bits < 0x80) writer.append(reader, start, end);
    else writer.appendArray(utf8Of(codec.string.read(reader)));
    places[i] = end;
    offsets[i + 1] = writer.offset;
  }
  const bytes = new Uint8Array(writer.view.buffer, 0, writer.offset);
  return (start, end) => new Texts(bytes, offsets.subarray(start, end + 1));
}

type Joiner = (slicers: Slicer[]) => Slicer;

const asTuple = (): Joiner => (slicers) => (start, end) => slicers.map((slice) => slice(start, end));

/** With the fields spelled out, V8 makes an object in one step. */
function structMaker(names: string[]): Joiner {
  const fields = names.map((name, i) => `${JSON.stringify(name)}: slicers[${i}](start, end)`);
  return (
    (compile('group', `(slicers) => (start, end) => ({ ${fields.join()} })`) as Joiner | undefined) ??
    ((slicers) => (start, end) => Object.fromEntries(names.map((name, i) => [name, slicers[i](start, end)])))
  );
}

/** Gives the column maker for a codec, or throws if the codec's values have no columns. */
export function columnMakerOf(value: Codec<unknown>, isField = false): ColumnMaker {
  const description = descriptionOf(value);
  if (description?.kind === 'string') return textColumn;
  if (description?.kind === 'scalar')
    return (reader, places) => scalarColumn(reader, places, description.type);
  if (isField || (description?.kind !== 'struct' && description?.kind !== 'tuple'))
    throw new TypeError(
      `The values of a Multimap are numbers, bigints, booleans, strings, or a struct or tuple of those, which ${value.name} is not. A HashTable takes any codec`,
    );
  const { kind, names } = description;
  const makers = description.parts.map((part) => columnMakerOf(part, true));
  const join = kind === 'tuple' ? asTuple : lazily(() => structMaker(names));
  return (reader, places) => join()(makers.map((take) => take(reader, places)));
}
