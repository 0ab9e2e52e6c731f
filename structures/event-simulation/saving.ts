// A simulation in a checkpoint. A block's first byte says what follows: the time, as an f64; or events, each an entity
// as a u32, a time and a value; or random streams, each an entity and the two words of its state.
import {
  type CheckpointPart,
  type Codec,
  codec,
  type DistributedObject,
  type Handler,
  Reader,
} from '../../lib/index.js';
import { EVENT_ENTITY } from '../../lib/internal.js';
import { inBlocks, readerOf } from '../checkpoint-blocks.js';
import type { EventCalendar } from './calendar.js';
import type { SimulationContext } from './context.js';
import type { ScheduleEvent } from './scheduling.js';
import type { StreamState, RandomStreams } from './random-streams.js';

const [TIME, EVENTS, STREAMS] = [0, 1, 2];

const STREAM = codec.tuple(codec.u32, codec.i32, codec.i32);

const blocksOf = <T>(kind: number, { write }: Codec<T>, items: Iterable<T>): Iterable<Uint8Array> =>
  inBlocks(items, (writer, item) => {
    if (writer.offset === 0) codec.u8.write(writer, kind);
    write(writer, item);
  });

export class SimulationPart<Event> implements CheckpointPart {
  private readonly event: Codec<[number, number, Event]>;
  private readonly stream: Handler<StreamState>;
  private loadedTime = 0;

  constructor(
    private readonly object: DistributedObject,
    private readonly context: SimulationContext<Event>,
    private readonly calendar: EventCalendar,
    private readonly streams: RandomStreams,
    value: Codec<Event>,
    private readonly schedule: ScheduleEvent<Event>,
    readonly kind: string,
  ) {
    this.event = codec.tuple(codec.u32, codec.f64, value);
    this.stream = object.handler(STREAM, (stream) => streams.set(...stream));
  }

  *save(): Generator<Uint8Array, void> {
    const { id, clock } = this.context;
    if (id === 0) yield* blocksOf(TIME, codec.f64, [clock.horizon]);
    yield* blocksOf(EVENTS, this.event, this.events());
    yield* blocksOf(STREAMS, STREAM, this.streams.all());
  }

  beginLoad(): (block: Uint8Array) => void {
    const { clock, exchange, placement } = this.context;
    const isNew = clock.horizon === 0 && clock.limit === 0 && this.streams.areUnused;
    if (!isNew || Math.min(exchange.earliest[0], this.calendar.earliest) < Infinity)
      throw new Error(
        `${this.object.parts.title} must be new to load a checkpoint, with no event scheduled and no number drawn`,
      );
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
    this.context.clock.leaveEvent(await this.object.allReduce(this.loadedTime, 'max'));
  }

  private *events(): Generator<[number, number, Event], void> {
    const { exchange, records } = this.context;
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
      for (let at = region.at; at < region.at + bytes; at += records.bytesAt(reader, at))
        yield eventAt(reader, at);
  }
}
