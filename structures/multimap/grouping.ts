// Making columns of the values in a log.
import { codec, type Codec, type Columns, Writer } from '../../lib/index.js';
import { COLUMN_TYPES, descriptionOf, type ScalarType, Texts, utf8Of } from '../../lib/internal.js';
import { type Chain, type ValueLog, wordOf } from './value-log.js';

/** Groups are made together until they have so many values or keys, which then still fit a core's cache. */
const BATCH_VALUES = 4096;
const BATCH_KEYS = 256;

/** A stretch of a column. */
type Slicer = (start: number, end: number) => unknown;

/** Where some values are: each has a link, and a place in its page, which moves from one field to the next. */
interface Cursors {
  readonly log: ValueLog;
  readonly links: Int32Array;
  readonly places: Int32Array;
}

/** It copies bits, and so makes no number or bigint. */
function takeScalars({ log, links, places }: Cursors, type: ScalarType): Slicer {
  const column = new COLUMN_TYPES[type](links.length);
  const width = column.BYTES_PER_ELEMENT;
  const target = new DataView(column.buffer);
  for (let i = 0; i < links.length; i++) {
    const { view } = log.pageOf(links[i]).reader;
    const at = places[i];
    places[i] = at + width;
    if (width === 1) target.setUint8(i, view.getUint8(at));
    else if (width === 2) target.setUint16(2 * i, view.getUint16(at, true), true);
    else target.setInt32(width * i, view.getInt32(at, true), true);
    if (width === 8) target.setInt32(8 * i + 4, view.getInt32(at + 4, true), true);
  }
  const { buffer } = column;
  return (start, end) => new COLUMN_TYPES[type](buffer, width * start, end - start);
}

function takeTexts({ log, links, places }: Cursors): Slicer {
  const writer = new Writer();
  const offsets = new Int32Array(links.length + 1);
  for (let i = 0; i < links.length; i++) {
    const { reader } = log.pageOf(links[i]);
    const header = reader.view.getUint32(places[i], true);
    const [start, end] = [places[i] + 4, places[i] + 4 + ((header >>> 1) << (header & 1))];
    let bits = header & 1 ? 0x80 : 0;
    for (let at = start; at < end; at++) bits |= reader.view.getUint8(at);
    reader.offset = places[i];
    if (bits < 0x80) writer.append(reader, start, end);
    else writer.appendArray(utf8Of(codec.string.read(reader)));
    places[i] = end;
    offsets[i + 1] = writer.offset;
  }
  const bytes = new Uint8Array(writer.view.buffer, 0, writer.offset);
  return (start, end) => new Texts(bytes, offsets.subarray(start, end + 1));
}

/** Makes the function that takes all fields of some values. It throws for a codec whose values have no columns. */
function takerOf(value: Codec<unknown>, isWhole = true): (cursors: Cursors) => Slicer {
  const description = descriptionOf(value);
  if (description?.kind === 'string') return takeTexts;
  if (description?.kind === 'scalar') return (cursors) => takeScalars(cursors, description.type);
  if (!isWhole || (description?.kind !== 'struct' && description?.kind !== 'tuple'))
    throw new TypeError(
      `The values of a Multimap are numbers, bigints, booleans, strings, or a struct or tuple of those, which ${value.name} is not. A HashTable takes any codec`,
    );
  const { kind, names } = description;
  const takers = description.parts.map((part) => takerOf(part, false));
  return (cursors) => {
    const slicers = takers.map((take) => take(cursors));
    if (kind === 'tuple') return (start, end) => slicers.map((slice) => slice(start, end));
    return (start, end) => {
      const columns: Record<string, unknown> = {};
      for (let i = 0; i < names.length; i++) columns[names[i]] = slicers[i](start, end);
      return columns;
    };
  };
}

/** Gives the function that makes groups of a table's entries. */
export function grouperOf<K, V>(
  value: Codec<V>,
): (log: ValueLog, entries: Iterable<[K, Chain]>) => Generator<[K, Columns<V>], void> {
  const take = takerOf(value as Codec<unknown>);
  // A value of varying width has its length in front, after the link.
  const skipped = value.fixed ? 4 : 8;
  function* groupsOf(log: ValueLog, keys: K[], chains: Chain[]): Generator<[K, Columns<V>], void> {
    const links = log.linksOf(chains);
    const places = new Int32Array(links.length);
    for (let i = 0; i < links.length; i++) places[i] = 4 * wordOf(links[i]) + skipped;
    const slice = take({ log, links, places });
    for (let i = 0, end = 0; i < keys.length; i++)
      yield [keys[i], slice(end, (end += chains[i][1])) as Columns<V>];
  }
  return function* (log, entries) {
    let [keys, chains, count]: [K[], Chain[], number] = [[], [], 0];
    for (const [key, chain] of entries) {
      keys.push(key);
      chains.push(chain);
      if ((count += chain[1]) < BATCH_VALUES && keys.length < BATCH_KEYS) continue;
      yield* groupsOf(log, keys, chains);
      [keys, chains, count] = [[], [], 0];
    }
    yield* groupsOf(log, keys, chains);
  };
}
