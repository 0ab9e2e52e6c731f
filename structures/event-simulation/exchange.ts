import { codec, type DistributedObject, type Reader, type Suspension, type Writer } from '../../lib/index.js';
import { categoryOf } from '../../lib/internal.js';
import { Rounds } from '../batches/rounds.js';
import type { EventCalendar } from './calendar.js';
import { type DeliverMailbox, Mailboxes } from './mailboxes.js';
import { stageFor } from './records.js';

export const RUN = 'run()';

/** A stage is flushed once it has this many bytes. */
export const STAGE_BYTES = 2 ** 14;

/**
 * A rank whose handler has thrown gives this as its earliest time. It is the least of all times, so every rank learns
 * of it.
 */
export const FAILED = -Infinity;

/** Takes scheduled events to the calendars of their entities' owners. They wait as records in a stage for each rank, this one included. */
export class EventExchange {
  readonly stages: Writer[];
  /** Its one element is the earliest time staged in this round. V8 need not allocate a double to store it there. */
  readonly earliest = Float64Array.of(Infinity);
  bytesSent = 0;
  private readonly id: number;
  private readonly rounds: Rounds;
  private readonly mailboxes: Mailboxes | undefined;
  /** For each rank, 1 if a message has gone to it in this round. A mailbox would overtake that. */
  private readonly hasSent: Uint8Array;
  private asleep: Suspension | undefined = undefined;

  constructor(
    private readonly object: DistributedObject,
    private readonly calendar: EventCalendar,
  ) {
    this.id = object.rank.id;
    this.stages = Array.from({ length: object.rank.size }, () => stageFor(calendar.recordWidth, STAGE_BYTES));
    const receive = (reader: Reader): void => {
      const start = reader.take(codec.u32.read(reader));
      calendar.add(reader, start, reader.offset);
    };
    this.mailboxes = Mailboxes.open(object, this.deliver);
    // What is in a mailbox comes before any later message of its sender's.
    this.rounds = new Rounds(object, 'events', receive, Math.min, () => this.collect());
    this.hasSent = new Uint8Array(object.rank.size);
  }

  /** Sends the records in a rank's stage, or files them if the rank is this one. */
  readonly flush = (to: number): void => {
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
      this.hasSent[to] = 1;
    }
    stage.offset = 0;
  };

  /** Collective. Resolves to the earliest time of an event on any rank, when all that have been scheduled for this rank have been filed. */
  endRound(label: string, hasFailed = false): Promise<number> {
    const { id, stages } = this;
    for (let to = 0; to < stages.length; to++) if (to !== id) this.flush(to);
    this.hasSent.fill(0);
    const ended = this.rounds.end(label, this.takeEarliest(hasFailed));
    // This rank's own events are filed while the others' are on their way.
    this.flush(id);
    return ended;
  }

  /**
   * Like `endRound`, for the round of a window. All ranks are known to be in that, so it can use the mailboxes. It
   * gives the time without a promise if it need not wait.
   * @param hasFailed Makes the result `FAILED` on all ranks.
   */
  endWindow(hasFailed: boolean): number | Promise<number> {
    const { id, stages, mailboxes, rounds, hasSent } = this;
    if (mailboxes === undefined) return this.endRound(RUN, hasFailed);
    // A rank that posted and then could not send its wake-ups would leave the others waiting for nobody.
    this.object.parts.checkLive();
    const earliest = this.takeEarliest(hasFailed);
    mailboxes.beginRound();
    for (let to = 0; to < stages.length; to++) {
      if (to === id) continue;
      if (mailboxes.post(to, stages[to], earliest, hasSent[to] === 1)) {
        this.bytesSent += stages[to].offset;
        stages[to].offset = 0;
      } else this.endByMessage(to, earliest);
    }
    mailboxes.arrive(this.wake);
    this.flush(id);
    return mailboxes.wait() ? rounds.finish(RUN, earliest) : this.finishLater(mailboxes, earliest);
  }

  /** Collective. Resolves when no wake-up is on its way to this rank, which may then dispose of the simulation. */
  async endRun(): Promise<void> {
    if (this.mailboxes !== undefined) await this.rounds.end(RUN);
  }

  /**
   * Waits for the missing mailboxes. This rank does not collect them while it is asleep, so only the mailboxes themselves
   * can tell a report of deadlock which ranks are late.
   */
  private async finishLater(mailboxes: Mailboxes, earliest: number): Promise<number> {
    const { rank, parts } = this.object;
    const what = (): string => `${parts.group.describe(RUN)} on rank ${mailboxes.lateRanks().join(', ')}`;
    await (this.asleep = rank.suspend(what, categoryOf(RUN))).promise;
    const next = this.rounds.finish(RUN, earliest);
    return typeof next === 'number' ? next : await next;
  }

  private collect(): void {
    if (!this.mailboxes?.collect()) return;
    this.asleep?.resume();
    this.asleep = undefined;
  }

  private endByMessage(to: number, earliest: number): void {
    this.flush(to);
    this.hasSent[to] = 0;
    this.rounds.sendEnd(to, earliest, RUN);
    this.object.rank.flush();
  }

  private readonly wake = (to: number): void => {
    this.rounds.wake(to);
    this.object.rank.flush();
  };

  private readonly deliver: DeliverMailbox = (from, earliest, reader, start, end) => {
    if (end > start) this.calendar.add(reader, start, end);
    this.rounds.noteEnd(from, earliest, RUN);
  };

  private takeEarliest(hasFailed: boolean): number {
    const earliest = Math.min(this.earliest[0], this.calendar.earliest);
    this.earliest[0] = Infinity;
    return hasFailed ? FAILED : earliest;
  }
}
