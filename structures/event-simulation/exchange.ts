import { codec, type DistributedObject, type Reader, type Writer } from '../../lib/index.js';
import { Rounds } from '../batches/rounds.js';
import type { Calendar } from './calendar.js';
import { stageFor } from './records.js';

/** A stage is emptied once it has so many bytes. */
export const STAGE_BYTES = 2 ** 14;

/** The time that a round gives if a handler has thrown. It is the least, so it reaches all ranks. */
export const FAILED = -Infinity;

/** Takes scheduled events to the calendars of their entities' owners. They wait as records in a stage for each rank, this one included. */
export class EventExchange {
  readonly stages: Writer[];
  /** Has the earliest time that has been staged in this round. */
  readonly earliest = Float64Array.of(Infinity);
  bytesSent = 0;
  private readonly id: number;
  private readonly rounds: Rounds;

  constructor(
    object: DistributedObject,
    private readonly calendar: Calendar,
  ) {
    this.id = object.rank.id;
    this.stages = Array.from({ length: object.rank.size }, () => stageFor(calendar.recordWidth, STAGE_BYTES));
    const receive = (reader: Reader): void => {
      const start = reader.take(codec.u32.read(reader));
      calendar.add(reader, start, reader.offset);
    };
    this.rounds = new Rounds(object, 'events', receive, Math.min);
  }

  readonly empty = (to: number): void => {
    const stage = this.stages[to];
    const bytes = stage.offset;
    if (bytes === 0) return;
    if (to === this.id) this.calendar.add(stage, 0, bytes);
    else {
      const writer = this.rounds.begin(to, 4 + bytes);
      codec.u32.write(writer, bytes);
      writer.append(stage, 0, bytes);
      this.rounds.commit(writer);
      this.bytesSent += bytes;
    }
    stage.offset = 0;
  };

  /**
   * Collective. Resolves to the earliest time of an event on any rank, when all that have been scheduled for this rank have been filed.
   * @param hasFailed Makes it resolve to `FAILED` on all ranks.
   */
  endRound(label: string, hasFailed: boolean): Promise<number> {
    const { id, stages } = this;
    for (let to = 0; to < stages.length; to++) if (to !== id) this.empty(to);
    const earliest = Math.min(this.earliest[0], this.calendar.earliest);
    this.earliest[0] = Infinity;
    const ended = this.rounds.end(label, hasFailed ? FAILED : earliest);
    // This rank's own events are filed while the others' are on their way.
    this.empty(id);
    return ended;
  }
}
