import { setImmediate as eventLoopTurn, setTimeout as delay } from 'node:timers/promises';
import type { Settings } from '../runtime/options.js';
import { type Main, startMain } from '../rank/main.js';
import { microtasksDone } from '../threads/microtasks.js';
import { type Landing, SimulatedTransport, type NetworkDriver } from '../transports/simulated.js';
import { type Agenda, EarliestFirst } from './agenda.js';
import { Links } from './links.js';
import { OutsideWorld } from './outside-world.js';
import type { Schedule } from './schedule.js';
import type { SimulatedConnection } from './simulated-connection.js';
import { type SimulationControl, SimulatedRank } from './simulated-rank.js';
import { formatTrace } from './trace.js';
import type { VirtualClock, VirtualTime } from './virtual-clock.js';
import { useVirtualClocks } from './virtual-globals.js';

/**
 * Turns of the event loop are spaced in steps and not in real time, so that a seed fixes when Node reports an unhandled
 * rejection.
 */
const STEPS_PER_TURN = 256;

/** For how many milliseconds a thread or a handler may await a promise that has no timer, file or socket of its rank behind it. */
const GRACE = 1000;

/** Runs all ranks in this thread, one step at a time, in the order that a schedule gives. */
export class Simulation implements NetworkDriver, SimulationControl {
  private readonly ranks: SimulatedRank[];
  private readonly agenda: Agenda;
  private readonly links: Links | undefined;
  private readonly results: unknown[];
  private running: number;
  /** The grace is given once, and not again for each of the watchdog's waves. */
  private grace = GRACE;
  /** Ends a wait for a service's next call. */
  private onEvent: (() => void) | undefined = undefined;
  /** For how many real milliseconds the ranks have waited for the outside world since time last jumped to a timer. */
  private waitedOutside = 0;
  private failure: { reason: unknown; rank: number | undefined } | undefined = undefined;

  constructor(
    settings: Settings,
    readonly timing: Schedule,
    private readonly connection?: SimulatedConnection,
    readonly virtualTime: VirtualTime | undefined = undefined,
  ) {
    this.agenda = timing.priorities ?? new EarliestFirst();
    this.links = timing.priorities && new Links(this.agenda, settings.ranks);
    const network = SimulatedTransport.network(settings.ranks, settings.channelBytes, this);
    this.ranks = network.map(
      (transport, id) => new SimulatedRank(this, transport, settings, connection?.callers[id]),
    );
    this.results = new Array<unknown>(settings.ranks);
    this.running = settings.ranks;
  }

  get time(): number {
    return this.agenda.time;
  }

  timeOf(rank: number): number {
    return this.ranks[rank].clock;
  }

  carry(from: number, to: number, bytes: number, land: Landing): void {
    const now = this.timeOf(from);
    if (this.links !== undefined) this.links.carry(from, to, land, now);
    else land(now + this.timing.transit(from, to, bytes, now));
  }

  wakeAt(id: number, time: number): void {
    const rank = this.ranks[id];
    this.agenda.add(rank, Math.max(time, rank.clock));
    this.onEvent?.();
  }

  finish(id: number, result: unknown): void {
    this.results[id] = result;
    this.running--;
  }

  abort(reason: unknown, rank?: number): void {
    this.failure ??= { reason, rank };
    this.onEvent?.();
  }

  /** Has the ranks keep journals, which changes nothing that they do. Gives a function that tells what is in them. */
  trace(heading: string): () => string {
    const journals = this.ranks.map((rank) => rank.runtime.keepJournal(() => rank.clock));
    return () => formatTrace(heading, journals, this.failure?.rank);
  }

  async run(main: Main): Promise<unknown[]> {
    const world = new OutsideWorld(this.ranks.map((rank) => rank.runtime));
    const clocks = new Map<object, VirtualClock>();
    for (const { runtime, virtualClock } of this.ranks)
      if (virtualClock !== undefined) clocks.set(runtime.threads, virtualClock);
    const useRealClocks = this.virtualTime && useVirtualClocks(clocks);
    try {
      for (const { runtime } of this.ranks) startMain(runtime, main);
      while (this.isLive) {
        await eventLoopTurn();
        if (this.agenda.next < Infinity || !this.isLive) await this.takeSteps();
        else if (this.isBetweenCalls) await new Promise<void>((resolve) => (this.onEvent = resolve));
        else if (!(await this.awaitTimer(world))) await this.awaitOutside(world);
        this.onEvent = undefined;
      }
      await eventLoopTurn();
    } finally {
      useRealClocks?.();
      world.close();
      for (const callback of this.ranks.flatMap(({ endings }) => endings)) callback();
    }
    if (this.failure !== undefined) throw this.failure.reason;
    return this.results;
  }

  private get isLive(): boolean {
    return this.running > 0 && this.failure === undefined;
  }

  private get isQuiet(): boolean {
    return this.agenda.next === Infinity && this.isLive;
  }

  /**
   * Whether a service is waiting for its next call. Its timers stand still meanwhile, or how far they got would depend
   * on how long its host took.
   */
  private get isBetweenCalls(): boolean {
    return this.connection?.callers[0].isIdle ?? false;
  }

  private async takeSteps(): Promise<void> {
    const { agenda, virtualTime } = this;
    for (let steps = 0; steps < STEPS_PER_TURN && this.isLive; steps++) {
      if (agenda.next === Infinity) return;
      while (virtualTime && virtualTime.next <= agenda.next && !this.isBetweenCalls) virtualTime.release();
      if (agenda.take().step()) await microtasksDone();
    }
  }

  /**
   * No rank has work, so time jumps to the next virtual timer. While a file or a socket is pending it passes at its real speed
   * instead, or every read would lose to its time-out. Gives false if no timer is worth waiting for.
   */
  private async awaitTimer(world: OutsideWorld): Promise<boolean> {
    const { virtualTime } = this;
    if (virtualTime === undefined || virtualTime.next === Infinity) return false;
    if (!world.isPending) {
      if (!virtualTime.isPending) return false;
    } else if (this.waitedOutside < virtualTime.next - this.time) {
      const start = performance.now();
      await delay(1);
      this.waitedOutside += performance.now() - start;
      return true;
    }
    this.waitedOutside = 0;
    this.grace = GRACE;
    virtualTime.release();
    return true;
  }

  /** No rank has work and no packet is on its way. Waits for the outside world, or else calls in the watchdog. */
  private async awaitOutside(world: OutsideWorld): Promise<void> {
    const { ranks } = this;
    // A promise of the test, or a file, may resume a thread that then sets a virtual timer.
    const isQuiet = (): boolean => this.isQuiet && !this.virtualTime?.isPending;
    // Flow control that keeps a rank waiting for its own promises is for the watchdog to lift, and needs no grace.
    const isHoldingBack = ranks.some(({ runtime }) => runtime.flow.waitsForPending);
    let lastSign = performance.now();
    const mayWake = (): boolean => {
      if (world.isPending) lastSign = performance.now();
      const grace =
        !isHoldingBack &&
        ranks.some(({ runtime }) => runtime.threads.unthreaded + runtime.threads.outside().length > 0)
          ? this.grace
          : 0;
      return performance.now() - lastSign < grace || world.isPending;
    };
    while (isQuiet() && mayWake()) await delay(1);
    if (!isQuiet()) {
      this.grace = GRACE;
      return;
    }
    if (!isHoldingBack) this.grace = 0;
    for (const rank of ranks) {
      rank.inside(() => rank.runtime.watchdog.reportStuck());
      rank.wake();
    }
  }
}
