import type { Counts } from '../measurement/statistics.js';
import type { Flow } from '../messages/flow.js';
import type { Postponed } from '../messages/postponed.js';
import type { Receiver } from '../messages/receiver.js';
import type { Sender } from '../messages/sender.js';
import type { Dispatcher } from '../threads/dispatcher.js';
import type { Host } from '../threads/host.js';
import { BULK_SLICE } from '../threads/pace.js';
import { TimeShare } from './time-share.js';

/** The longest, in milliseconds, that a busy rank with few peers lets a message wait for others to join it. */
const FLUSH_DELAY = 0.5;
/** The longest wait in a stage whose messages call nothing, so that it mostly goes when it is full. */
const STAGE_DELAY = 4;
/** The longest wait in a combining cache, which must be warm to be of use. */
const CACHE_DELAY = 20;

/** One step of a rank: it serves messages, runs fibers, sends what has waited long enough, and with time to spare does what has been put off. */
export class Stepper {
  private readonly share = new TimeShare();
  private isStepping = false;
  /** The last step had nothing to do but serve all that had come, and resume a thread. */
  wasQuiet = false;
  private lastServed = 0;
  private lastFlush = 0;
  private lastStageFlush = 0;
  private lastCacheFlush = 0;

  constructor(
    private readonly sender: Sender,
    private readonly receiver: Receiver,
    private readonly dispatcher: Dispatcher,
    private readonly postponed: Pick<Postponed, 'advance' | 'isAwaited'>,
    private readonly flow: Pick<Flow, 'relieve'>,
    private readonly host: Host,
    private readonly counts: Pick<Counts, 'fibers'>,
  ) {}

  /**
   * Whether a loop should go on although messages have come. Nobody waits for one of a stream that is handled in bulk, and a turn costs
   * as much as many of them, so while nothing else comes they are served less often.
   */
  mayPutOff(now: number): boolean {
    return this.receiver.wasBulk && now - this.lastServed < BULK_SLICE && this.dispatcher.isEmpty;
  }

  /** Whether a busy rank has other work that needs no look at the transport. */
  hasWork(now: number): boolean {
    const { sender } = this;
    if (sender.hasBacklog || (sender.isFilling && now - this.lastFlush > FLUSH_DELAY)) return true;
    return this.isStepping || !this.dispatcher.isEmpty || this.receiver.isBusy || this.postponed.isAwaited;
  }

  /** Gives false if there was nothing to do. */
  step(start: number): boolean {
    const { dispatcher, share, host, counts } = this;
    const fibersBefore = counts.fibers;
    let now = start;
    dispatcher.threadResumed = false;
    this.isStepping = true;
    host.observer?.steps(start);
    try {
      const hasFlushed = this.flushIfQuiet(start);
      const hasSent = this.sender.retryBlocked() || hasFlushed;
      // A rank that only waits for a message has no time to share, and spares the clock.
      const isContended = !dispatcher.isEmpty;
      share.turn(isContended ? 'serving' : 'neither', start);
      if (!isContended) share.ranOut('local');
      const length = dispatcher.mustRunNow ? 0 : share.servingTime;
      const served = length > 0 ? this.receiver.serve(start, length) : 'some';
      if (served !== 'some') share.ranOut('serving');
      if (served === 'nothing') host.observer?.caughtUp(start);
      if (length > 0 && served !== 'nothing' && (isContended || served === 'some')) now = host.now();

      this.lastServed = now;
      const isRelieved = this.flow.relieve();
      // A handler's thread goes on before any fiber does, and that is still serving.
      if (!dispatcher.threadResumed) share.turn('local', now);
      const hasFibers = dispatcher.runSlice(now);
      if (!hasFibers) share.ranOut('local');
      if (!dispatcher.threadResumed) host.observer?.stopped();

      const isBusy = hasFibers || served === 'some';
      this.wasQuiet = !isContended && served === 'all' && dispatcher.threadResumed;
      const hasWorked =
        this.flush(now, isBusy) ||
        isBusy ||
        hasSent ||
        isRelieved ||
        served === 'all' ||
        counts.fibers > fibersBefore;
      return this.postponed.advance(!hasWorked) || hasWorked;
    } finally {
      dispatcher.running = undefined;
      this.isStepping = false;
    }
  }

  /** A thread that one reply has woken, and that has asked again, should not wait for a step that will find nothing else. */
  flushIfQuiet(now: number): boolean {
    return this.wasQuiet && this.dispatcher.isEmpty && this.flush(now, false);
  }

  private flush(now: number, isBusy: boolean): boolean {
    const { sender } = this;
    const { isFilling } = sender;
    if (now - this.lastFlush <= FLUSH_DELAY && isFilling && isBusy) return false;
    this.lastFlush = now;
    if (!isFilling) return false;
    if (!isBusy || now - this.lastCacheFlush > CACHE_DELAY) {
      sender.emptyCaches();
      this.lastCacheFlush = now;
    }
    if (now - this.lastStageFlush > STAGE_DELAY) {
      sender.stages.send();
      this.lastStageFlush = now;
    }
    if (isBusy) sender.flushOldest();
    else sender.flushBuffers();
    return true;
  }
}
