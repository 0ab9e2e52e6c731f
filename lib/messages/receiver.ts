import type { Reader } from '../codecs/cursors.js';
import { string } from '../codecs/string.js';
import type { Accounts } from '../ledgers/accounts.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { Counts } from '../measurement/statistics.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import type { Host } from '../threads/host.js';
import { BULK_SLICE, Pace } from '../threads/pace.js';
import type { Batch } from './batch.js';
import { DeferredBatches } from './deferred.js';
import type { PortDirectory } from './directory.js';
import type { Endpoint } from './endpoint.js';
import type { Flow } from './flow.js';
import type { Frames } from './frames.js';
import type { HeldBatches } from './held.js';
import type { Postponed } from './postponed.js';
import type { Serving } from './serving.js';
import { type Blocker, isExpress } from './waiting-batches.js';
import {
  AWAITED,
  BATCH_COUNT,
  BATCH_HEADER,
  BATCH_LENGTH,
  BATCH_PORT,
  BATCH_TAGS,
  type BatchOrdering,
  type Declaration,
  IN_TURN,
} from './wire.js';

interface ReceiverNeeds {
  readonly id: number;
  readonly frames: Frames;
  readonly held: HeldBatches;
  readonly postponed: Pick<Postponed, 'holdsBack' | 'pending'>;
  readonly serving: Serving;
  readonly directory: Pick<PortDirectory, 'declare'>;
  readonly flow: Pick<
    Flow,
    'add' | 'remove' | 'wouldAddBacklog' | 'wouldAddPending' | 'intake' | 'allowance'
  >;
  readonly dispatcher: Pick<Dispatcher, 'running' | 'mustRunNow'>;
  readonly host: Host;
  readonly counts: Pick<Counts, 'runs' | 'messagesReceived'>;
  /** The ledger of the program's messages, as against the runtime's own. */
  readonly program: Ledger;
}

/** How a turn of serving has ended: there was nothing to serve, there is nothing left, or there may be more. */
export type ServeResult = 'nothing' | 'all' | 'some';

/** This many messages for a bulk port count as one step of a stride. */
const BULK_PER_STEP = 32;

function readDeclaration(reader: Reader): Declaration {
  const next = (): string => string.read(reader);
  return { key: next(), signature: next(), outer: next(), inner: next(), sequence: next() };
}

/** Takes frames apart and gives each batch to its port, as many messages at a time as the clock allows. */
export class Receiver {
  /** The last turn has served all that had come, and that was only for bulk ports. */
  wasBulk = false;
  /** For each rank, its ports by its own numbers. */
  private readonly known: (Endpoint[] | undefined)[] = [];
  private readonly deferred: DeferredBatches;
  private readonly pace: Pace;
  /** The open frame's latest batch, where it lies. The record is used again, since a batch may be a single message. */
  private readonly current: Batch;
  /** Deferred batches have had a whole turn, so a frame goes next: it may be from a rank that has none. */
  private isFrameDue = false;
  /** Whether a deferred batch has been served since a turn was last cut short. If none has, frames must not go first again. */
  private hasServedDeferred = false;
  /** The accounts and the tags of the batches that have been handled last in this turn, and how many of those are finished. */
  private streak: Accounts | undefined = undefined;
  private streakTags = 0;
  private streakFinished = 0;

  constructor(private readonly needs: ReceiverNeeds) {
    const { reader } = needs.frames;
    this.deferred = new DeferredBatches(needs.flow, (batch, isExpress) => this.blockerOf(batch, isExpress));
    this.pace = new Pace(needs.host);
    this.current = {
      endpoint: undefined as never,
      from: 0,
      tags: 0,
      ordering: IN_TURN,
      count: 0,
      reader,
      start: 0,
      end: 0,
    };
  }

  /**
   * Whether the receiver has messages in hand. The transport must then be left alone, since a look could take away the
   * open packet.
   */
  get isBusy(): boolean {
    return this.needs.frames.from >= 0 || !this.needs.held.isEmpty || !this.deferred.isEmpty;
  }

  /** Serves for about `length` milliseconds, or longer while all is bulk. It leaves the clock alone for a few cheap messages, the case in which latency shows. */
  serve(start: number, length: number): ServeResult {
    this.wasBulk = true;
    const served = this.serveFor(start, length);
    this.wasBulk &&= served === 'all';
    this.endStreak();
    return served;
  }

  private serveFor(start: number, length: number): ServeResult {
    const { pace } = this;
    const { dispatcher, host } = this.needs;
    const { alarm } = host;
    let left = pace.stride;
    pace.start(start, length);
    for (let served: ServeResult = 'nothing'; ; served = 'all') {
      const steps = this.advance(left);
      if (steps === 0) return served;
      left -= steps;
      if (left <= 0 || alarm[0] !== 0) {
        const now = host.now();
        if (pace.isOver(now) && !(this.wasBulk && now - start < BULK_SLICE)) break;
        left = pace.stride;
      }
      if (dispatcher.mustRunNow) break;
    }
    this.isFrameDue = this.hasServedDeferred && !this.deferred.isEmpty;
    this.hasServedDeferred = false;
    return 'some';
  }

  /** Handles up to `most` messages of one batch. Gives how many steps of a stride that was, or 0 if there is nothing to do. */
  private advance(most: number): number {
    const { current, deferred } = this;
    const { frames, held } = this.needs;
    if (current.count === 0) {
      if (held.mustRetry) this.release();
      if (!deferred.isEmpty && !this.isFrameDue) {
        const steps = this.serveDeferred(most);
        if (steps > 0) return steps;
      }
      this.isFrameDue = false;
      if (frames.from < 0 && !frames.open()) return deferred.isEmpty ? 0 : this.serveDeferred(most);
      // The packet was only a part of a long frame. Copying it takes as long as many messages do.
      if (frames.from < 0) return most;
    }
    let steps = 0;
    // Batches of a few messages each follow each other here, without the questions above.
    do {
      if (current.count === 0) this.admit();
      steps += current.count === 0 ? 1 : this.serveCurrent(most - steps);
    } while (steps < most && frames.at < frames.end && this.mayGoOn);
    if (current.count === 0 && frames.at === frames.end) {
      frames.close();
      current.reader = frames.reader;
    }
    return steps;
  }

  private get mayGoOn(): boolean {
    const { host, dispatcher, held } = this.needs;
    return host.alarm[0] === 0 && !dispatcher.mustRunNow && held.isEmpty && this.deferred.isEmpty;
  }

  /** Makes the open frame's next batch the current one, unless it has no messages or is held. */
  private admit(): void {
    const { current } = this;
    const { frames, held, directory, id } = this.needs;
    const { from, reader, at } = frames;
    const { view } = reader;
    const known = (this.known[from] ??= []);
    const port = view.getInt32(at + BATCH_PORT, true);
    const tags = view.getUint16(at + BATCH_TAGS, true);
    reader.offset = at + BATCH_HEADER;
    const endpoint =
      port >= 0 ? known[port >> 2] : (known[~port >> 2] = directory.declare(readDeclaration(reader), from));
    current.endpoint = endpoint;
    current.from = from;
    current.tags = tags;
    current.ordering = ((port ^ (port >> 31)) & 3) as BatchOrdering;
    current.count = view.getUint16(at + BATCH_COUNT, true);
    current.reader = reader;
    current.start = reader.offset;
    current.end = frames.at = reader.offset + view.getInt32(at + BATCH_LENGTH, true);

    if (from !== id) endpoint.accounts.arrive(tags);
    if (!held.isEmpty) {
      held.promoteFor(current);
      if (held.mustRetry) this.release();
    }
    if (current.count === 0) {
      endpoint.accounts.enter(tags);
      endpoint.accounts.finish(tags);
    } else if (held.mustHold(current)) {
      held.add(current);
      current.count = 0;
    }
  }

  private release(): void {
    for (const batch of this.needs.held.release()) this.deferred.add(batch);
  }

  private serveCurrent(most: number): number {
    const { current, deferred } = this;
    const { addsBacklog, addsPending } = current.endpoint;
    // The cheap tests come first, so that V8 inlines no more where nothing is ever deferred.
    const mayWait =
      addsBacklog || addsPending || !deferred.isEmpty || this.needs.postponed.pending.length > 0;
    if (!(mayWait && this.mustDefer(current))) return this.deliver(current, most);
    deferred.addCopy(current);
    current.count = 0;
    return 1;
  }

  private mustDefer(batch: Batch): boolean {
    if (batch.endpoint.accounts.outer !== this.needs.program) return false;
    return this.deferred.has(batch.from) || this.blockerOf(batch, isExpress(batch)) !== undefined;
  }

  private blockerOf(batch: Batch, isExpress: boolean): Blocker {
    const { flow, postponed } = this.needs;
    if (flow.wouldAddBacklog(batch.endpoint) || postponed.holdsBack(batch)) return 'other work';
    return !isExpress && flow.wouldAddPending(batch.endpoint) ? 'pending handlers' : undefined;
  }

  private serveDeferred(most: number): number {
    const batch = this.deferred.next();
    if (batch === undefined) return 0;
    const { start } = batch;
    this.hasServedDeferred = true;
    const steps = this.deliver(batch, most);
    this.deferred.handled(batch, batch.start - start);
    return steps;
  }

  /**
   * Batches that follow each other with the same ledgers and tags are one piece of running work. That spares each its own accounting.
   * Also, during a sync, what a rank sends gets another tag whenever it stops handling old work, and that closes its batches. Each batch of
   * a search would then give smaller ones, down to single messages.
   */
  private beginStreak(accounts: Accounts, tags: number): void {
    this.endStreak();
    this.streak = accounts;
    accounts.enter((this.streakTags = tags));
    accounts.inner.depth++;
  }

  private endStreak(): void {
    const { streak, streakFinished } = this;
    if (streak === undefined) return;
    this.streak = undefined;
    this.streakFinished = 0;
    streak.inner.depth--;
    streak.finish(this.streakTags, streakFinished);
  }

  /** Gives a port the first of a batch's messages, and takes them off the batch. Gives how many steps that was. */
  private deliver(batch: Batch, most: number): number {
    const { endpoint, from, tags, reader } = batch;
    const { accounts, receive, title, isBulk } = endpoint;
    if (receive === undefined)
      throw new Error(`A message from rank ${from} came for ${title} after it was disposed of here`);
    const { dispatcher, serving, flow, counts, host, program, id } = this.needs;
    const { intake } = flow;
    if (!isBulk) this.wasBulk = false;
    const offered = isBulk ? batch.count : Math.min(most, batch.count);
    const isCounted = from !== id && accounts.outer === program;
    if (isCounted) counts.messagesReceived += offered;
    host.observer?.started(endpoint.category, from);
    const noted = host.journal?.handles(endpoint, from);
    dispatcher.running = serving.endpoint = endpoint;
    serving.tags = tags;
    if (batch.ordering === AWAITED) serving.isAwaited = flow.allowance.hasTraffic = true;
    reader.offset = batch.start;
    const { streak } = this;
    if (streak?.outer !== accounts.outer || streak.inner !== accounts.inner || tags !== this.streakTags)
      this.beginStreak(accounts, tags);
    receive(reader, offered, from);

    const count = offered - serving.unread;
    if (noted !== undefined) noted.count += count - 1;
    if (isCounted) counts.messagesReceived -= serving.unread;
    serving.unread = 0;
    serving.endpoint = undefined;
    serving.isAwaited = false;
    if (flow.intake !== intake) endpoint.addsBacklog = true;
    batch.start = reader.offset;
    batch.count -= count;
    if (batch.count === 0 ? batch.start !== batch.end : batch.start > batch.end)
      throw new Error(`${title} did not read exactly the bytes that were written`);
    if (batch.count === 0) {
      counts.runs++;
      this.streakFinished++;
    }
    return Math.max(1, isBulk ? Math.ceil(count / BULK_PER_STEP) : count);
  }
}
