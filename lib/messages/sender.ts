import { checkRank } from '../errors/checks.js';
import type { Writer } from '../codecs/cursors.js';
import type { Host } from '../threads/host.js';
import type { Counts } from '../measurement/statistics.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { Transport } from '../transports/transport.js';
import { Backlog, type BacklogSegment } from './backlog.js';
import type { Endpoint } from './endpoint.js';
import type { Flow } from './flow.js';
import type { OrderingPolicy } from './ordering.js';
import { MemoryPool } from '../memory/memory-pool.js';
import { Outbox } from './outbox.js';
import { type Staged, OpenStages } from './stages.js';
import { AWAITED, FENCED, FRAME_HEADER, IN_TURN, PAUSE_BIT } from './wire.js';

const FLUSHED_AT_LEAST = 4;
const MAX_TURNS = 32;

function checkLive({ disposed, title }: Endpoint): void {
  if (disposed) throw new Error(`${title} was used after it was disposed of`);
}

/** Packs a rank's outgoing messages into frames, and feeds those to the transport as it has room. */
export class Sender {
  /** An outbox is made on first use, so that a rank pays only for the peers that it talks to. */
  readonly boxes: (Outbox | undefined)[];
  /** The frames that this rank has sent to itself. */
  readonly loopback: Backlog;
  readonly stages = new OpenStages();
  unfenced: Outbox[] = [];
  /** How many stages have been opened, and how many of the program's batches that come from no stage. */
  openings = 0;
  /** The port of all open batches, if they are known to have the same one. */
  private onlyOpen: Endpoint | undefined = undefined;
  private readonly filling: Outbox[] = [];
  private readonly opened: Outbox[] = [];
  private readonly deferred: (() => void)[] = [];
  private readonly blocked: Outbox[] = [];
  private readonly large = new MemoryPool();
  private readonly spare: BacklogSegment[] = [];

  /**
   * @param counted The ledger of the messages that statistics count.
   * @param onJoin Told of a batch that joins a sync which is under way.
   */
  constructor(
    private readonly transport: Transport,
    private readonly host: Host,
    private readonly flow: Pick<Flow, 'addBacklog' | 'removeBacklog' | 'hasPaused'>,
    readonly orderingPolicy: OrderingPolicy,
    private readonly counts: Counts,
    private readonly counted: Ledger,
    readonly aggregation: number,
    private readonly onJoin: (ledger: Ledger) => void,
  ) {
    this.boxes = new Array<Outbox | undefined>(transport.size).fill(undefined);
    this.loopback = new Backlog(this.spare, this.large);
  }

  /** Where a port looks for its open batch. With a journal it finds none, so that every send comes to `openBatch` and is noted. */
  get boxesForPorts(): (Outbox | undefined)[] {
    return this.host.journal === undefined ? this.boxes : [];
  }

  get isFilling(): boolean {
    return this.filling.length > 0 || this.deferred.length > 0 || !this.stages.isEmpty;
  }

  get hasBacklog(): boolean {
    return this.blocked.length > 0 || this.loopback.first !== undefined;
  }

  /** Messages in batches that are still open, which the counters do not have yet. */
  uncounted(): { messagesSent: number; localMessages: number } {
    this.stages.send();
    const open = { messagesSent: 0, localMessages: 0 };
    for (const box of this.filling) this.count(box, open);
    return open;
  }

  openBatch(endpoint: Endpoint, to: number): Outbox {
    checkLive(endpoint);
    if (!this.stages.isEmpty) this.stages.send();
    if (endpoint !== this.onlyOpen) this.onlyOpen = undefined;
    const box = this.boxes[to] ?? this.createBox(to);
    // A stage's messages have been noted one by one, each with the line that sent it.
    if (!this.stages.isSending) this.host.journal?.sends(endpoint, to);
    if (this.host.journal !== undefined && box.endpoint === endpoint) return box;
    if (box.endpoint !== undefined) this.closeBatch(box);
    box.openBatch(endpoint, this.orderingPolicy.current);
    if (box.to === this.transport.id) endpoint.accounts.beginHere(box.tags);
    else endpoint.accounts.begin(box.tags);
    const { outer, inner } = endpoint.accounts;
    if (outer === this.counted && !this.stages.isSending) this.openings = (this.openings + 1) | 0;
    // What is seldom needed is out of line, so that V8 has room to inline the rest.
    if (outer.isClosed || inner.isClosed) this.noteJoins(endpoint);
    if (!(box.unfenced && box.opened && box.listed)) this.list(box, endpoint);
    return box;
  }

  /** Runs `send`, whose message for rank `to` a pending handler may be waiting for. */
  sendAwaited(to: number, send: () => void): void {
    const box = this.boxes[to];
    if (box?.endpoint !== undefined && box.ordering === IN_TURN) this.closeBatch(box);
    this.orderingPolicy.imposing(AWAITED, send);
  }

  /** Runs `send`, whose messages must pass no earlier one. */
  sendFenced(send: () => void): void {
    this.closeBatches();
    this.orderingPolicy.imposing(FENCED, () => (send(), this.emptyCaches()));
  }

  /** Call before a tag changes or a port goes. The next sends then take the slow path, where they find that out. */
  closeBatches(): void {
    this.emptyCaches();
    this.closeOpened();
  }

  /**
   * Call before a stage takes its first message. Other ports' batches are closed, so that their next sends find out that it goes first.
   * @internal
   */
  openStage(owner: Staged, endpoint: Endpoint, commutes: boolean): void {
    checkLive(endpoint);
    this.stages.add(owner, commutes);
    endpoint.opened = (endpoint.opened + 1) | 0;
    this.openings = (this.openings + 1) | 0;
    if (this.onlyOpen !== endpoint) this.closeOpened();
    this.onlyOpen = endpoint;
    if (this.host.asleep) this.host.wake();
  }

  defer(send: () => void): void {
    this.deferred.push(send);
    if (this.host.asleep) this.host.wake();
  }

  emptyCaches(): void {
    for (let send = this.deferred.pop(); send !== undefined; send = this.deferred.pop()) send();
    this.stages.send();
  }

  flush(): void {
    this.emptyCaches();
    this.flushBuffers();
  }

  flushBuffers(): void {
    this.stages.send();
    for (let box = this.filling.pop(); box !== undefined; box = this.filling.pop()) {
      box.listed = false;
      this.ship(box);
    }
  }

  /**
   * Flushes for a busy rank. With many peers each buffer fills slowly, so only the oldest few go, and each waits for more
   * messages, up to 32 turns. With few peers all go, as latency needs.
   */
  flushOldest(): void {
    const { filling, stages } = this;
    if (stages.isUrgent) stages.send();
    for (const box of filling.splice(0, Math.max(FLUSHED_AT_LEAST, Math.ceil(filling.length / MAX_TURNS)))) {
      box.listed = false;
      this.ship(box);
    }
  }

  flushTo(to: number): void {
    const box = this.boxes[to];
    if (box !== undefined) this.ship(box);
  }

  ship(box: Outbox): void {
    if (box.endpoint !== undefined) this.closeBatch(box);
    if (box.end === FRAME_HEADER) return;
    const length = box.takeFrame();
    const local = box.to === this.transport.id;
    const wasBlocked = box.backlog !== undefined;
    const sent = local || (wasBlocked && !this.retry(box)) ? 0 : this.transmit(box.to, box, 0, length, true);
    if (sent < length) {
      if (!local && !wasBlocked) this.blocked.push(box);
      const backlog = local ? this.loopback : (box.backlog ??= new Backlog(this.spare, this.large));
      backlog.push(box, length, sent);
      this.flow.addBacklog(length - sent, local);
    }
    box.loan = undefined;
    box.shrink(this.aggregation);
  }

  /** Sends what it can of the backlogs. Gives true if anything went. */
  retryBlocked(): boolean {
    const { blocked, counts } = this;
    const before = counts.packetsSent;
    for (let i = blocked.length - 1; i >= 0; i--) {
      if (!this.retry(blocked[i])) continue;
      blocked[i].backlog = undefined;
      blocked[i] = blocked[blocked.length - 1];
      blocked.pop();
    }
    return counts.packetsSent > before;
  }

  /** Gives true if the outbox's backlog is now empty. */
  private retry({ backlog, to }: Outbox): boolean {
    while (backlog?.first !== undefined) {
      const left = backlog.end - backlog.start;
      const sent = this.transmit(to, backlog.first.writer, backlog.start, backlog.end, backlog.isWhole);
      backlog.consume(sent);
      this.flow.removeBacklog(sent, false);
      if (sent < left) return false;
    }
    return true;
  }

  /**
   * Sends as many packets of a frame as there is room for, and gives the number of bytes.
   * @param whole None of the frame has gone yet.
   */
  private transmit(to: number, source: Writer, start: number, end: number, whole: boolean): number {
    const { transport, counts } = this;
    const pause = this.flow.hasPaused(to) ? PAUSE_BIT : 0;
    if (whole) source.view.setInt32(start, (end - start) | pause, true);
    let at = start;
    while (at < end) {
      const stop = Math.min(end, at + transport.packetLimit);
      if (!transport.send(to, source, at, stop)) break;
      counts.packetsSent++;
      this.host.observer?.sentPacket(stop - at, to);
      at = stop;
    }
    counts.bytesSent += at - start;
    return at - start;
  }

  private noteJoins({ accounts: { outer, inner }, takesReplies }: Endpoint): void {
    // An async procedure's reply is sent outside its thread, and would pass for main's.
    if (takesReplies) return;
    if (outer.isHeldOpen) this.onJoin(outer);
    if (inner.isHeldOpen) this.onJoin(inner);
  }

  private list(box: Outbox, endpoint: Endpoint): void {
    if (!box.unfenced && endpoint.accounts.outer === this.counted && endpoint.isFenced) {
      box.unfenced = true;
      this.unfenced.push(box);
    }
    if (!box.opened) {
      box.opened = true;
      this.opened.push(box);
    }
    if (!box.listed) {
      box.listed = true;
      this.filling.push(box);
      if (this.host.asleep) this.host.wake();
    }
  }

  private closeOpened(): void {
    for (let box = this.opened.pop(); box !== undefined; box = this.opened.pop()) {
      box.opened = false;
      if (box.endpoint !== undefined) this.closeBatch(box);
    }
  }

  private closeBatch(box: Outbox): void {
    this.count(box, this.counts);
    if (box.endpoint?.accounts.outer === this.counted)
      this.host.observer?.sentMessages(box.count, box.batchBytes, box.endpoint.isBulk);
    box.closeBatch();
  }

  private count(box: Outbox, counts: { messagesSent: number; localMessages: number }): void {
    if (box.endpoint?.accounts.outer !== this.counted) return;
    if (box.to === this.transport.id) counts.localMessages += box.count;
    else counts.messagesSent += box.count;
  }

  private createBox(to: number): Outbox {
    checkRank(to, this.boxes.length);
    return (this.boxes[to] = new Outbox(to | 0, this.large));
  }
}
