import { Alignment } from '../collectives/alignment.js';
import { callSites } from '../collectives/call-sites.js';
import { Collectives } from '../collectives/collectives.js';
import { Group } from '../collectives/group.js';
import { PipelinedBroadcast } from '../collectives/pipelined-broadcast.js';
import { RankError } from '../errors/errors.js';
import { type Ledger, Ledgers } from '../ledgers/ledger.js';
import { Journal } from '../measurement/journal.js';
import { Counts, type Statistics } from '../measurement/statistics.js';
import { Heaps } from '../memory/heaps.js';
import { Replicas } from '../memory/read-only.js';
import { PortDirectory } from '../messages/directory.js';
import { Fences } from '../messages/fences.js';
import { Flow } from '../messages/flow.js';
import { Frames } from '../messages/frames.js';
import { HeldBatches } from '../messages/held.js';
import { OrderingPolicy } from '../messages/ordering.js';
import { Postponed } from '../messages/postponed.js';
import { Receiver } from '../messages/receiver.js';
import { Sender } from '../messages/sender.js';
import { Serving } from '../messages/serving.js';
import { describeWaits } from '../termination/deadlock-report.js';
import { noteJoin } from '../termination/prolonged-sync.js';
import { Watchdog } from '../termination/watchdog.js';
import { whenQuiet } from '../termination/waves.js';
import { Dispatcher } from '../threads/dispatcher.js';
import type { Host } from '../threads/host.js';
import { Threads } from '../threads/threads.js';
import type { Rendezvous } from '../transports/rendezvous.js';
import type { Transport } from '../transports/transport.js';
import type { Caller } from './caller.js';
import type { Settings } from './options.js';
import { Stepper } from './stepper.js';

/** A host, as the whole runtime sees it. */
export interface RuntimeHost extends Host {
  readonly isSimulated: boolean;
  /** The service's host, if the run was begun with `start`. */
  readonly caller: Caller | undefined;
  /** Whether a packet may be waiting, or the outside world is due a turn. */
  wantsTurn(now: number): boolean;
  /** For how many milliseconds the rank has had nothing to do. */
  idleTime(): number;
  /** Calls back when the run ends, however it does, unless this rank is killed or never pauses again. */
  atEnd(callback: () => void): void;
  /** Every rank's `main` has returned and no message is left. */
  finish(result: unknown): void;
  /** The run must stop, on all ranks. */
  abort(error: Error): void;
}

/** The parts of one rank, each wired to the few that it needs. Its host calls `step` for as long as that finds work. */
export class Runtime {
  readonly id: number;
  readonly size: number;
  readonly counts = new Counts();
  readonly serving: Serving;
  readonly ledgers = new Ledgers(
    () => this.sender.closeBatches(),
    () => this.sender.emptyCaches(),
  );
  readonly threads: Threads;
  readonly flow: Flow;
  readonly sender: Sender;
  readonly held: HeldBatches;
  readonly directory: PortDirectory;
  readonly collectives: Collectives;
  readonly pipeline: PipelinedBroadcast;
  readonly watchdog: Watchdog;
  readonly fences: Fences;
  readonly postponed: Postponed;
  readonly heaps: Heaps;
  readonly replicas = new Replicas();
  readonly alignment: Alignment | undefined;
  private readonly stepper: Stepper;
  private state: 'running' | 'finished' | 'aborted' = 'running';

  constructor(
    readonly transport: Transport,
    readonly host: RuntimeHost,
    readonly settings: Settings,
  ) {
    const { counts, ledgers, fail, abort } = this;
    const serving = (this.serving = new Serving(host.alarm));
    const { program, control } = ledgers;
    this.heaps = new Heaps(host.isSimulated);
    const id = (this.id = transport.id);
    const size = (this.size = transport.size);
    const dispatcher = new Dispatcher(host, counts, fail);
    const threads = (this.threads = new Threads(dispatcher, host, counts));

    const tell = (to: number): void => {
      pauseUpdates.commit(pauseUpdates.begin(to));
      sender.flushTo(to);
    };
    const runningHandler = (): string | undefined => serving.endpoint?.title ?? threads.current?.handler;
    const limit = settings.backlogLimit;
    const flow = (this.flow = new Flow({
      id,
      size,
      limit,
      host,
      threads,
      counts,
      runningHandler,
      tell,
      fail,
    }));
    const onJoin = (ledger: Ledger): void => noteJoin(id, threads, host, ledger);
    const sender = (this.sender = new Sender(
      transport,
      host,
      flow,
      new OrderingPolicy(serving, flow, threads),
      counts,
      program,
      settings.aggregation,
      onJoin,
    ));
    const held = (this.held = new HeldBatches(program, flow, () => host.wake()));
    const onAdd = (): void => held.retry();
    const directory = (this.directory = new PortDirectory({
      id,
      size,
      ledgers,
      sender,
      serving,
      host,
      onAdd,
      abort,
    }));
    const frames = new Frames(transport, sender.loopback, flow, counts, host);
    const postponed = (this.postponed = new Postponed({ serving, dispatcher, flow, host, fail }));
    const receiver = new Receiver({
      id,
      frames,
      held,
      postponed,
      serving,
      directory,
      flow,
      dispatcher,
      host,
      counts,
      program,
    });
    const pauseUpdates = directory.addControl('nudges', control, () => {});
    this.fences = new Fences(directory, sender, program);
    this.stepper = new Stepper(sender, receiver, dispatcher, postponed, flow, host, counts);

    const alignment = (this.alignment = settings.check ? new Alignment(id, abort) : undefined);
    const tree = { id, size, directory, sender, counts, alignment, abort };
    this.collectives = new Collectives(tree, 'collectives', control);
    const pipeline = (this.pipeline = new PipelinedBroadcast(tree, control));
    const group = new Group(
      { collectives: new Collectives(tree, 'watchdog', ledgers.unread), pipeline, transport, threads },
      '',
      '',
    );
    const waits = (): string[] => describeWaits(threads, held.describe(), dispatcher.heldBack);
    const calls = (): number => host.caller?.taken ?? 0;
    this.watchdog = new Watchdog({ group, ledgers, flow, alignment, calls, waits, abort });
  }

  get isRunning(): boolean {
    return this.state === 'running';
  }

  get sharesMemory(): boolean {
    return this.transport.sharesMemory;
  }

  /** The rendezvous for structures. There is none where ranks share no memory, or are to work as if they did not. */
  get rendezvous(): Rendezvous | undefined {
    return this.host.keepsRanksApart ? undefined : this.transport.rendezvous;
  }

  /** Whether a write to memory that ranks only read is looked for. */
  get checksSharing(): boolean {
    return this.settings.check || this.host.isSimulated;
  }

  get hasFailed(): boolean {
    return this.state === 'aborted';
  }

  /** Gives false if there was nothing to do. All microtasks must run between two steps, since that is where threads continue. */
  step(now: number): boolean {
    if (this.state !== 'running') return this.state === 'finished' && this.linger();
    try {
      return this.stepper.step(now);
    } catch (error) {
      this.fail(error);
      return false;
    }
  }

  /** Whether the last step has only resumed a thread that a message has woken. */
  get wasQuiet(): boolean {
    return this.stepper.wasQuiet;
  }

  /** After a quiet step, flushes what the resumed thread has sent, without waiting for the next step. */
  flushIfQuiet(now: number): void {
    try {
      if (this.state === 'running') this.stepper.flushIfQuiet(now);
    } catch (error) {
      this.fail(error);
    }
  }

  /** Whether a step could find anything to do, apart from the running thread. */
  wantsStep(now: number): boolean {
    const { stepper, host } = this;
    return host.isSimulated || (!stepper.mayPutOff(now) && (stepper.hasWork(now) || host.wantsTurn(now)));
  }

  /** Calls back when every rank has called it with the same key, which serves once, and no message is left. */
  whenAllDone(key: string, done: () => void): void {
    this.sender.flush();
    whenQuiet(new Group(this, key, ''), this.ledgers.program.everything(), NaN, done);
  }

  /**
   * Starts a journal. Call it before `main` starts.
   * @param now Reads the time without advancing it, as `host.now` would on the simulator.
   */
  keepJournal(now: () => number): Journal {
    return (this.host.journal = new Journal(now, () => callSites().at(0)?.text));
  }

  finish(result: unknown): void {
    this.state = 'finished';
    this.host.finish(result);
  }

  /** Stops the run because the program threw. */
  readonly fail = (thrown: unknown): void => this.abort(new RankError(this.id, thrown));

  readonly abort = (error: Error): void => {
    if (this.state === 'aborted') return;
    this.state = 'aborted';
    this.host.abort(error);
  };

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

  /**
   * The step of a rank that has finished. Other ranks may still need the last wave from our backlog, and room in their
   * channels to send theirs.
   */
  private linger(): boolean {
    const received = this.transport.receive() !== undefined;
    return this.sender.retryBlocked() || received;
  }
}
