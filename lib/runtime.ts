import { Alignment } from './collectives/alignment.js';
import { Collectives } from './collectives/collectives.js';
import { RankError } from './errors.js';
import type { Host } from './host.js';
import { Fences } from './messages/fences.js';
import { Flow } from './messages/flow.js';
import { Receiver } from './messages/receiver.js';
import { Sender } from './messages/sender.js';
import { Directory } from './objects/directory.js';
import type { Settings } from './options.js';
import { type Main, Rank } from './rank.js';
import { Counts, type Statistics } from './statistics.js';
import { Ledgers } from './termination/ledger.js';
import { noteJoin } from './termination/prolonged-sync.js';
import { Watchdog } from './termination/watchdog.js';
import { whenQuiet } from './termination/waves.js';
import { Dispatcher } from './threads/dispatcher.js';
import { SLICE } from './threads/pace.js';
import { Threads } from './threads/threads.js';
import type { Transport } from './transports/transport.js';

/** The longest, in milliseconds, that a busy rank lets a message wait for others to join it. */
const FLUSH_DELAY = 0.5;
/** The same for a combining cache, which must be warm to be of use. */
const CACHE_DELAY = 20;

/** The parts of one rank, wired together. Its host calls `step` for as long as that finds work. */
export class Runtime {
  readonly id: number;
  readonly size: number;
  readonly counts = new Counts();
  readonly ledgers = new Ledgers(
    () => this.sender.closeRuns(),
    () => this.sender.emptyCaches(),
  );
  readonly dispatcher: Dispatcher;
  readonly threads: Threads;
  readonly flow: Flow;
  readonly sender: Sender;
  readonly receiver: Receiver;
  readonly directory: Directory;
  readonly collectives: Collectives;
  readonly watchdog: Watchdog;
  readonly fences: Fences;
  readonly alignment: Alignment | undefined;
  private state: 'running' | 'finished' | 'aborted' = 'running';
  private isStepping = false;
  private lastFlush = 0;
  private lastCacheFlush = 0;

  constructor(
    readonly transport: Transport,
    readonly host: Host,
    private readonly settings: Settings,
  ) {
    const { counts, ledgers } = this;
    const fail = (error: unknown): void => this.fail(error);
    const tell = (to: number): void => {
      nudges.commit(nudges.begin(to));
      this.sender.flushTo(to);
    };
    this.id = transport.id;
    this.size = transport.size;
    this.dispatcher = new Dispatcher(host, counts, fail);
    this.threads = new Threads(this.dispatcher, host, counts);
    this.flow = new Flow(transport, this.threads, counts, settings.backlogLimit, tell, fail);
    this.sender = new Sender(
      transport,
      host,
      this.flow,
      counts,
      ledgers.program,
      settings.aggregation,
      (ledger) => noteJoin(this, ledger),
    );
    this.receiver = new Receiver(this);
    this.directory = new Directory(this);
    this.alignment = settings.check ? new Alignment(this) : undefined;
    this.collectives = new Collectives(this, 'collectives', ledgers.control);
    this.watchdog = new Watchdog(this);
    this.fences = new Fences(this);
    const nudges = this.directory.addControl('nudges', ledgers.control, () => {});
  }

  /** Has `main` run at the first step. */
  start(main: Main): void {
    const { threads } = this;
    let hasWarned = false;
    const end = (result: unknown): void =>
      this.whenAllDone('end', () => {
        if (this.state !== 'running') return;
        this.warn(
          this.ledgers.unfinished,
          'the run ended with work left in',
          'Was it never run, or not awaited?',
        );
        if (!hasWarned)
          this.warn(
            threads.waitsOfMain,
            'the run ended with an operation still waiting for',
            'Is an await missing?',
          );
        this.state = 'finished';
        this.host.finish(result);
      });
    const begin = (): void => {
      threads
        .enter(threads.main, async () => {
          const rank = new Rank(this);
          const result = await main(rank, [...this.settings.args]);
          hasWarned = threads.looseEnds.names.length > 0;
          this.warn(threads.looseEnds.names, 'main() returned without waiting for', 'Is an await missing?');
          await rank.returned();
          return result;
        })
        .then(end)
        .catch((error: unknown) => this.fail(error));
    };
    threads.fiber(begin).enable();
  }

  /**
   * Serves messages for a slice, then runs fibers for one. Gives false if there was nothing to do. The host must
   * let all microtasks run between two steps, since that is where threads continue.
   */
  step(start: number): boolean {
    if (this.state !== 'running') return this.state === 'finished' && this.linger();
    const { dispatcher, sender, counts } = this;
    const fibersBefore = counts.fibers;
    let now = start;
    dispatcher.threadResumed = false;
    this.isStepping = true;
    this.host.observer?.stopped();
    try {
      let worked = sender.retryBlocked();
      let busy = dispatcher.hasUrgent;
      // The clock is left alone for a single packet, which is the case in which latency shows.
      for (let polls = 0; !busy && this.receiver.poll(); polls++) {
        worked = true;
        if (polls > 0) now = this.host.now();
        busy = now - start > SLICE || dispatcher.hasUrgent || dispatcher.threadResumed;
      }
      if (this.flow.relieve()) worked = true;
      if (dispatcher.runSlice(now)) busy = true;
      if (!dispatcher.threadResumed) this.host.observer?.stopped();

      if (!sender.isFilling) this.lastFlush = now;
      else if (!busy || now - this.lastFlush > FLUSH_DELAY) {
        if (!busy || now - this.lastCacheFlush > CACHE_DELAY) {
          sender.emptyCaches();
          this.lastCacheFlush = now;
        }
        sender.flushBuffers();
        this.lastFlush = now;
        worked = true;
      }
      return worked || busy || counts.fibers > fibersBefore;
    } catch (error) {
      this.fail(error);
      return false;
    } finally {
      dispatcher.running = undefined;
      this.isStepping = false;
    }
  }

  /** Whether a step could find anything to do, apart from the running thread. */
  wantsStep(now: number): boolean {
    // Inside a handler, a look for news could take away the packet that is being read.
    if (this.isStepping) return true;
    return (
      !this.dispatcher.isEmpty || !this.sender.isEmpty || this.receiver.hasHeld || this.host.wantsTurn(now)
    );
  }

  /** Calls back when every rank has called it with the same key, which serves once, and no message is left. */
  whenAllDone(key: string, done: () => void): void {
    this.sender.flush();
    whenQuiet(this.collectives.group(key, ''), this.ledgers.program.everything(), NaN, done);
  }

  /** Stops the run because the program threw. */
  fail(thrown: unknown): void {
    this.abort(new RankError(this.id, thrown));
  }

  abort(error: Error): void {
    if (this.state === 'aborted') return;
    this.state = 'aborted';
    this.host.abort(error);
  }

  statistics(): Statistics {
    const { counts } = this;
    const open = this.sender.uncounted();
    return Object.assign({}, counts, {
      messagesSent: counts.messagesSent + open.messagesSent,
      localMessages: counts.localMessages + open.localMessages,
      bytesSent: counts.bytesSent + 0,
      bytesReceived: counts.bytesReceived + 0,
      bufferBytes: this.sender.boxes.reduce((bytes, box) => bytes + (box?.capacity ?? 0), 0),
      idleSeconds: this.host.idleTime() / 1000,
    });
  }

  private warn(names: string[], what: string, hint: string): void {
    if (names.length > 0) console.warn(`warning: rank ${this.id}: ${what} ${names.join(', ')}. ${hint}`);
  }

  /** Other ranks may still need the last wave from our backlog, and room in their channels to send theirs. */
  private linger(): boolean {
    const received = this.transport.receive() !== undefined;
    return this.sender.retryBlocked() || received;
  }
}
