// Many keys and payloads that come as columns of text, or with a column for each field. They are written with no string or object between.
import { codec, type Codec, Reader, specialise, type TextColumn, Writer } from '../../../lib/index.js';
import { checkArray, descriptionOf, hasScalar, isArray, isTextColumn, show } from '../../../lib/internal.js';
import { transcode } from '../keys/utf8.js';
import type { Outlet } from './senders.js';
import { arrayTypeOf, isOfType } from './typed-columns.js';

/** Up to this length a loop beats a call into Node. */
const SHORT = 64;

type WriteItem = (writer: Writer, index: number) => void;

/** One field's column, in the call that is being served. */
interface FieldSource {
  items: ArrayLike<unknown>;
  texts: TextColumn | undefined;
}

/** Writes a text as `codec.string` would. */
function writeText(writer: Writer, { bytes, offsets }: TextColumn, index: number): void {
  const [start, end] = [offsets[index], offsets[index + 1]];
  if (end - start > SHORT) return transcode(bytes, start, end, writer);
  const at = writer.claim(4 + end - start);
  const { view } = writer;
  let bits = 0;
  view.setUint32(at, 2 * (end - start), true);
  for (let i = start; i < end; i++) {
    view.setUint8(at + 4 + i - start, bytes[i]);
    bits |= bytes[i];
  }
  if (bits < 0x80) return;
  writer.offset = at;
  transcode(bytes, start, end, writer);
}

function fieldCode(
  source: FieldSource,
  { write }: Codec<unknown>,
  isBoolean: boolean,
  text: typeof writeText,
  before: WriteItem | undefined,
): WriteItem {
  return (writer, index) => {
    before?.(writer, index);
    if (source.texts !== undefined) return text(writer, source.texts, index);
    const item = source.items[index];
    write(writer, isBoolean && (item === 0 || item === 1) ? item === 1 : item);
  };
}

function interleave(
  column: Int32Array,
  start: number,
  end: number,
  step: number,
  view: DataView,
  at: number,
  width: number,
): void {
  for (let i = start; i < end; i += step, at += width) view.setInt32(at, column[i], true);
}

function checkOffsets(what: string, { length, bytes, offsets }: TextColumn): void {
  let isRight = offsets.length === length + 1 && offsets[0] >= 0 && offsets[length] <= bytes.length;
  for (let i = 0; isRight && i < length; i++) isRight = offsets[i] <= offsets[i + 1];
  if (!isRight || !(bytes instanceof Uint8Array))
    throw new RangeError(
      `${what} must have one more offset than texts, in rising order and within its Uint8Array`,
    );
}

/** Writes any of a call's keys, or any of its payloads, as their codec would. */
export class ColumnSet<T> {
  /** The call's column, if that is a single column of text. */
  texts: TextColumn | undefined = undefined;
  write: WriteItem = () => {};
  private words: { column: Int32Array; step: number }[] | undefined = undefined;
  private readonly writers = new Map<boolean, { sources: FieldSource[]; write: WriteItem }>();
  private readonly writer = new Writer();
  private reader = new Reader(this.writer.view.buffer);

  constructor(
    private readonly whole: Codec<T>,
    private readonly variant: unknown[],
  ) {}

  /** Whether a call has given a plain array, whose items the codec takes as they are. Booleans as 0 and 1 are not such items. */
  areItems = (given: unknown): boolean =>
    isArray(given) && !(this.whole === (codec.bool as unknown) && given instanceof Uint8Array);

  /** Takes a call's columns, and gives their length. */
  take(what: string, given: unknown): number {
    const description = descriptionOf(this.whole);
    const isByField =
      description?.kind === 'struct' && typeof given === 'object' && given !== null && !isArray(given);
    const parts = isByField ? description.parts : [this.whole as Codec<unknown>];
    const { sources, write } = this.writerFor(isByField, parts);
    const lengths = sources.map((source, i) => {
      const name = isByField ? `${what}: the column ${show(description.names[i])}` : what;
      const column = isByField ? (given as Record<string, unknown>)[description.names[i]] : given;
      source.texts = descriptionOf(parts[i])?.kind === 'string' && isTextColumn(column) ? column : undefined;
      if (source.texts) checkOffsets(name, source.texts);
      else if (isTextColumn(column))
        throw new TypeError(
          `${name} is a column of text, which is for codec.string and not ${parts[i].name}`,
        );
      else checkArray(name, (source.items = column as unknown[]));
      return (column as unknown[]).length;
    });
    if (lengths.some((length) => length !== lengths[0]))
      throw new RangeError(`${what} must be columns of one length, not of ${lengths.join(', ')}`);
    this.texts = isByField ? undefined : sources[0].texts;
    this.write = write;
    const arrays = sources.map(({ items }) => items as unknown as Int32Array);
    // Where Node may not compile code, a struct has no fixed width.
    this.words =
      this.whole.fixed && parts.every((part, i) => isOfType(arrays[i], arrayTypeOf(part)))
        ? arrays.map(({ buffer, byteOffset, byteLength, BYTES_PER_ELEMENT }) => ({
            column: new Int32Array(buffer, byteOffset, byteLength / 4),
            step: BYTES_PER_ELEMENT / 4,
          }))
        : undefined;
    return lengths[0] ?? 0;
  }

  /** Appends some items a field at a time, if all their columns are typed arrays that need no check. Gives whether it could. */
  copyWords(writer: Writer, start: number, end: number): boolean {
    const { words } = this;
    if (words === undefined) return false;
    const width = words.reduce((sum, { step }) => sum + 4 * step, 0);
    let at = writer.claim(width * (end - start));
    for (const { column, step } of words)
      for (let i = 0; i < step; i++, at += 4)
        interleave(column, step * start + i, step * end, step, writer.view, at, width);
    return true;
  }

  /** Lets go of the columns. */
  drop(): void {
    this.texts = this.words = undefined;
    for (const { sources } of this.writers.values())
      for (const source of sources) Object.assign(source, { items: [], texts: undefined });
  }

  valueAt(index: number): T {
    const { writer } = this;
    writer.offset = 0;
    this.write(writer, index);
    if (this.reader.view.buffer !== writer.view.buffer) this.reader = new Reader(writer.view.buffer);
    this.reader.offset = 0;
    return this.whole.read(this.reader);
  }

  private writerFor(
    isByField: boolean,
    parts: Codec<unknown>[],
  ): { sources: FieldSource[]; write: WriteItem } {
    const known = this.writers.get(isByField);
    if (known !== undefined) return known;
    const sources = parts.map((): FieldSource => ({ items: [], texts: undefined }));
    const chain = (before: WriteItem | undefined, part: Codec<unknown>, i: number): WriteItem =>
      specialise(fieldCode, ...this.variant, part.name, i)(
        sources[i],
        part,
        part.name === 'bool',
        writeText,
        before,
      );
    const made = { sources, write: parts.reduce(chain, undefined) ?? (() => {}) };
    this.writers.set(isByField, made);
    return made;
  }
}

/** @param hasFloatKeys Equal floats may differ in their bits, so only their codec may write them. */
function stretchCode<K, T>(
  { stage, keys, payload, needsKeys, send }: Outlet<K, T>,
  keyColumns: ColumnSet<K>,
  payloadColumns: ColumnSet<T>,
  hasFloatKeys: boolean,
): (start: number, end: number) => number {
  if (needsKeys)
    return (start) => (send(keyColumns.valueAt(start), payloadColumns.valueAt(start)), start + 1);
  const { write, writeSlice } = keys;
  const isFixed = payload.fixed !== undefined;
  const writeKeys = (writer: Writer, start: number, end: number): void => {
    const { texts } = keyColumns;
    if (texts === undefined) for (let i = start; i < end; i++) write(writer, keyColumns.valueAt(i));
    else
      for (let i = start; i < end; i++)
        writeSlice?.(writer, texts.bytes, texts.offsets[i], texts.offsets[i + 1]);
  };
  const writePayloads = (writer: Writer, start: number, end: number): void => {
    for (let i = start; i < end; i++) {
      const at = writer.claim(isFixed ? 0 : 4);
      payloadColumns.write(writer, i);
      if (!isFixed) writer.view.setInt32(at, writer.offset - at - 4, true);
      writer.claim((at - writer.offset) & 3);
    }
  };
  return (start, most) => {
    stage.begin();
    const end = stage.capacity > 0 ? Math.min(most, start + Math.max(1, stage.capacity - stage.count)) : most;
    if (hasFloatKeys || !keyColumns.copyWords(stage.keys, start, end)) writeKeys(stage.keys, start, end);
    if (!payloadColumns.copyWords(stage.payloads, start, end)) writePayloads(stage.payloads, start, end);
    stage.commit(end - start);
    return end;
  };
}

/** Makes the function that sends the keys and payloads from one index on, up to another at most, and gives where it has stopped. If it throws, it has sent none. */
export const stretchSenderOf = <K, T>(
  outlet: Outlet<K, T>,
  keys: ColumnSet<K>,
  payloads: ColumnSet<T>,
): ((start: number, end: number) => number) =>
  specialise(stretchCode<K, T>, ...outlet.variant)(
    outlet,
    keys,
    payloads,
    hasScalar(outlet.key, 'f32', 'f64'),
  );
