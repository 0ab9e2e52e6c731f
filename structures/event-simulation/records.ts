// The record in which an event is staged, sent and filed. lib/kernels/calendar-layout.ts has the offsets of its fields.
import { type Codec, type Reader, specialise, Writer } from '../../lib/index.js';
import { EVENT_ENTITY, EVENT_VALUE, VARIES } from '../../lib/internal.js';
import type { RefuseValue } from './refusals.js';

export interface EventRecordFormat<Event> {
  /** The bytes of a whole record, or `VARIES`. */
  readonly width: number;
  /**
   * Appends a record to a stage and gives the stage's new length. If the event does not fit its codec, it throws and
   * leaves the stage as it was.
   */
  readonly write: (stage: Writer, entity: number, time: number, event: Event) => number;
  /** The value of the record at an address. */
  readonly valueAt: (reader: Reader, at: number) => Event;
  readonly bytesAt: (reader: Reader, at: number) => number;
}

function fixedRecordCode<Event>(
  fixed: NonNullable<Codec<Event>['fixed']>,
  entityAt: number,
  valueAt: number,
  refuse: RefuseValue,
): EventRecordFormat<Event> {
  const { store, load } = fixed;
  const width = (valueAt + fixed.width + 7) & ~7;
  return {
    width,
    write(writer, entity, time, event) {
      const { view, offset } = writer;
      try {
        store(view, offset + valueAt, event);
      } catch (error) {
        refuse(error, entity, time);
      }
      view.setFloat64(offset, time, true);
      view.setInt32(offset + entityAt, entity, true);
      return (writer.offset = offset + width);
    },
    valueAt: (reader, at) => load(reader.view, at + valueAt),
    bytesAt: () => width,
  };
}

function varyingRecordCode<Event>(
  { write, read }: Codec<Event>,
  entityAt: number,
  lengthAt: number,
  width: number,
  refuse: RefuseValue,
): EventRecordFormat<Event> {
  return {
    width,
    write(writer, entity, time, event) {
      const at = writer.claim(lengthAt + 4);
      try {
        write(writer, event);
      } catch (error) {
        writer.offset = at;
        refuse(error, entity, time);
      }
      writer.claim(-writer.offset & 7);
      const { view } = writer;
      view.setFloat64(at, time, true);
      view.setInt32(at + entityAt, entity, true);
      view.setInt32(at + lengthAt, writer.offset - at, true);
      return writer.offset;
    },
    valueAt(reader, at) {
      reader.offset = at + lengthAt + 4;
      return read(reader);
    },
    bytesAt: (reader, at) => reader.view.getInt32(at + lengthAt, true),
  };
}

/**
 * Makes a writer with room for one record beyond `bytes`, since `write` does not grow it for a record of a fixed width.
 */
export const stageFor = (width: number, bytes: number): Writer =>
  new Writer(new ArrayBuffer(bytes + Math.max(0, width)));

export const recordFormatOf = <Event>(event: Codec<Event>, refuse: RefuseValue): EventRecordFormat<Event> =>
  event.fixed === undefined
    ? specialise(varyingRecordCode<Event>, event.name)(event, EVENT_ENTITY, EVENT_VALUE, VARIES, refuse)
    : specialise(fixedRecordCode<Event>, event.name)(event.fixed, EVENT_ENTITY, EVENT_VALUE, refuse);
