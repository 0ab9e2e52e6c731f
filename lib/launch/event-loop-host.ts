// In a worker the global `performance` is a getter that costs as much as reading the clock.
import { performance } from 'node:perf_hooks';
import { setImmediate as eventLoopTurn } from 'node:timers/promises';
import type { Observer } from '../measurement/observer.js';
import type { Runtime, RuntimeHost } from '../runtime/runtime.js';
import { UnreferencedWaits } from '../runtime/unreferenced-waits.js';
import { microtasksDone } from '../threads/microtasks.js';
import type { WaitableTransport } from '../transports/transport.js';
import type { PortCaller } from './port-caller.js';
import type { Alarm } from './ticker.js';
import type { Tiering } from './tiering.js';

// These times are in milliseconds.
/** The longest that a busy rank keeps timers, files and the inspector waiting. */
const TURN_INTERVAL = 2;
/** How long an idle rank spins. Spinning pays for about as long as waking a parked thread takes. */
const SPIN = 0.05;
/** How long it then blocks. A blocked thread wakes faster than an event loop does, but serves no timers meanwhile. */
const BLOCK = 1;
/** How long a rank with an empty event loop sleeps between reports to the watchdog. */
const STUCK_INTERVAL = 100;

const RESOLVED = Promise.resolve();

/** Drives a rank in real time, sharing the thread with Node's event loop. */
export class EventLoopHost implements RuntimeHost {
  readonly isSimulated = false;
  observer: Observer | undefined = undefined;
  asleep = false;
  readonly alarm: Int32Array;
  private resume: (byPacket: boolean) => void = () => {};
  readonly spin: number;
  private waited = 0;
  private sleeps = 0;
  private sleptAt = 0;
  private lastTurn = -Infinity;
  /** The event loop's idle time when this rank last fell asleep. */
  private loopIdle = 0;

  /** @param maySpin Every rank has a core. If not, a rank that spins takes time from one that has work. */
  constructor(
    private readonly transport: WaitableTransport,
    private readonly tickerAlarm: Alarm,
    maySpin: boolean,
    readonly caller: PortCaller | undefined,
    readonly finish: (result: unknown) => void,
    readonly abort: (error: Error) => void,
  ) {
    this.spin = maySpin ? SPIN : 0;
    this.alarm = tickerAlarm.word;
  }

  resetAlarm(): void {
    this.tickerAlarm.reset();
  }

  now(): number {
    return performance.now();
  }

  /** The event loop's own idle time leaves out the work of threads that a timer or a file wakes. */
  idleTime(): number {
    return this.waited + (this.asleep ? performance.nodeTiming.idleTime - this.loopIdle : 0);
  }

  atEnd(callback: () => void): void {
    process.on('exit', callback);
  }

  wake(): void {
    this.endSleep(false);
  }

  wantsTurn(now: number): boolean {
    return now - this.lastTurn > TURN_INTERVAL || this.transport.hasNews();
  }

  /** Steps the rank for ever. The launcher ends the thread when all ranks have finished. */
  async drive(runtime: Runtime, tiering: Tiering | undefined): Promise<never> {
    this.watchForStuck(runtime);
    this.lastTurn = this.now();
    // A rank that is waking for timers and files should get back to them, and not wait for packets.
    let packetsLately = true;
    await eventLoopTurn();
    for (;;) {
      const now = this.now();
      const packetsBefore = runtime.counts.packetsReceived;
      // A step answers the doorbell, so the look for a call comes after it.
      const hasWorked = runtime.step(now);
      const isCalled = this.caller?.poll() ?? false;
      if (hasWorked || isCalled) {
        if (runtime.counts.packetsReceived > packetsBefore || isCalled) packetsLately = true;
        if (runtime.wasQuiet) {
          // The woken thread goes on in the microtask before this one. Its next request then need not wait for Node's tick.
          await RESOLVED;
          runtime.flushIfQuiet(now);
        }
        await microtasksDone();
      } else if (!(packetsLately && this.waitBriefly())) {
        packetsLately = await this.sleep();
        await microtasksDone();
      }
      if (now - this.lastTurn > TURN_INTERVAL) {
        tiering?.update();
        this.observer?.yieldsToEventLoop();
        await eventLoopTurn();
        await microtasksDone();
        this.lastTurn = this.now();
      }
    }
  }

  private waitBriefly(): boolean {
    const { transport } = this;
    const start = this.now();
    let now = start;
    let news = false;
    // The host needs a core to make the next call.
    const spin = this.caller?.isListening ? 0 : this.spin;
    while (!news && now - start < spin) {
      for (let look = 0; look < 8 && !news; look++) news = transport.hasNews();
      if (!news) now = this.now();
    }
    if (!news) {
      transport.block(BLOCK);
      news = transport.hasNews();
      now = this.now();
    }
    this.waited += now - start;
    this.observer?.idled(start, now, news);
    return news;
  }

  private sleep(): Promise<boolean> {
    this.asleep = true;
    this.loopIdle = performance.nodeTiming.idleTime;
    this.sleeps++;
    this.sleptAt = this.now();
    this.observer?.fallsAsleep();
    return new Promise((resolve) => {
      this.resume = resolve;
      this.transport.watch(() => this.endSleep(true));
    });
  }

  private endSleep(byPacket: boolean): void {
    if (!this.asleep) return;
    this.waited = this.idleTime();
    this.asleep = false;
    this.observer?.idled(this.sleptAt, this.now(), byPacket);
    this.transport.stopWatching();
    this.resume(byPacket);
  }

  /**
   * Node emits `beforeExit` exactly when no timer, file or socket is pending, which nothing else can tell. The timer
   * set here keeps the thread alive until the next time.
   */
  private watchForStuck(runtime: Runtime): void {
    const unreferenced = new UnreferencedWaits();
    UnreferencedWaits.watch(() => unreferenced);
    let sleepsBefore = -1;
    process.on('beforeExit', () => {
      if (!unreferenced.isPending) this.observer?.stuck();
      // A step first, since a user's scheduler may have changed its mind without telling.
      if (runtime.step(this.now()) || this.caller?.poll()) this.wake();
      else if (this.caller?.isIdle) return this.caller.rest();
      else if (this.sleeps === sleepsBefore && !unreferenced.isPending) runtime.watchdog.reportStuck();
      sleepsBefore = this.sleeps;
      setTimeout(() => {}, STUCK_INTERVAL);
    });
  }
}
