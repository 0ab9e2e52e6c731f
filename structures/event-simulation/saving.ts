// A simulation in a checkpoint. A block starts with a byte that says what it has: the time, as an f64; events, each an entity as a u32, a
// time and a value; or streams, each an entity and how many numbers it has drawn, as an f64.
import { type CheckpointPart, type Codec, codec, type DistributedObject, type Handler, Reader, Writer } from '../../lib/index.js';
import { EVENT_ENTITY } from '../../lib/internal.js';
import { BLOCK_BYTES, readerOf, takeBlock } from '../blocks.js';
import type { Calendar } from './calendar.js';
import type { Parts, Schedule } from './scheduling.js';

const [TIME, EVENTS, STREAMS] = [0, 1, 2];

const STREAM = codec.tuple(codec.u32, codec.f64);

function* inBlocks<T>(kind: number, { write }: Codec<T>, items: Iterable<T>): Generator<Uint8Array, void> {
  const writer = new Writer();
  for (const item of items) {
    if (writer.offset === 0) codec.u8.write(writer, kind);
    write(writer, item);
    if (writer.offset >= BLOCK_BYTES) yield takeBlock(writer);
  }
  if (writer.offset > 0) yield takeBlock(writer);
}

export class Saving<Event> implements CheckpointPart {
  private readonly event: Codec<[number, number, Event]>;
  private readonly stream: Handler<[number, number]>;
  private loadedTime = 0;

  constructor(
    private readonly object: DistributedObject,
    private readonly parts: Parts<Event>,
    private readonly calendar: Calendar,
    value: Codec<Event>,
    private readonly schedule: Schedule<Event>,
    readonly kind: string,
  ) {
    this.event = codec.tuple(codec.u32, codec.f64, value);
        this.stream = object.handler(STREAM, (state) => parts.streams.setCount(...state));
  }

  *save(): Generator<Uint8Array, void> {
    const { id, clock, streams } = this.parts;
    if (id === 0) yield* inBlocks(TIME, codec.f64, [clock.horizon]);
    yield* inBlocks(EVENTS, this.event, this.events());
    yield* inBlocks(STREAMS, STREAM, streams.counts());
  }

  beginLoad(): (block: Uint8Array) => void {
    const { clock, exchange, streams, placement } = this.parts;
    const isNew = clock.horizon === 0 && clock.limit === 0 && streams.areUnused;
    if (!isNew || Math.min(exchange.earliest[0], this.calendar.earliest) < Infinity)
      throw new Error(`${this.object.parts.title} must be new to load a checkpoint, with no event scheduled and no number drawn`);
    return (block) => {
      const { reader, end } = readerOf(block);
      const kind = codec.u8.read(reader);
      while (reader.offset < end) {
        if (kind === TIME) this.loadedTime = codec.f64.read(reader);
        else if (kind === EVENTS) this.schedule(...this.event.read(reader));
        else {
          const stream = STREAM.read(reader);
          this.stream.send(placement.owner(stream[0]), stream);
        }
      }
    };
  }

  async finishLoad(): Promise<undefined> {
    this.parts.clock.horizon = await this.object.allReduce(this.loadedTime, 'max');
  }

  private *events(): Generator<[number, number, Event], void> {
    const { exchange, records } = this.parts;
    const { calendar } = this;
    const eventAt = (reader: Reader, at: number): [number, number, Event] => [
      reader.view.getUint32(at + EVENT_ENTITY, true),
      reader.view.getFloat64(at, true),
      records.valueAt(reader, at),
    ];
    for (const { view, offset } of exchange.stages) {
      const reader = new Reader(view.buffer);
      for (let at = 0; at < offset; at += records.bytesAt(reader, at)) yield eventAt(reader, at);
    }
    const { reader } = calendar.space;
    for (const { region, bytes } of calendar.slots())
      for (let at = region.at; at < region.at + bytes; at += records.bytesAt(reader, at)) yield eventAt(reader, at);
  }
}
