import { resultError } from '../errors/errors.js';
import type { Journal } from '../measurement/journal.js';
import type { Observer } from '../measurement/observer.js';
import type { Caller } from '../runtime/caller.js';
import type { Settings } from '../runtime/options.js';
import { Runtime, type RuntimeHost } from '../runtime/runtime.js';
import type { StartTimer } from '../threads/host.js';
import { threadContext } from '../threads/threads.js';
import type { SimulatedTransport } from '../transports/simulated.js';
import type { Actor } from './agenda.js';
import type { Timing } from './timing.js';
import { VirtualClock, type VirtualTime } from './virtual-clock.js';

/** The simulation, as one of its ranks sees it. */
export interface SimulationControl {
  readonly timing: Timing;
  readonly time: number;
  /** The timers of all ranks, if those are part of the simulation. */
  readonly virtualTime: VirtualTime | undefined;
  wakeAt(rank: number, time: number): void;
  finish(rank: number, result: unknown): void;
  abort(reason: unknown, rank: number): void;
}

/** Drives one rank on a virtual clock. */
export class SimulatedRank implements RuntimeHost, Actor {
  readonly isSimulated = true;
  readonly spin = 0;
  readonly keepsRanksApart: boolean;
  readonly forgets: (() => boolean) | undefined;
  readonly runtime: Runtime;
  observer: Observer | undefined = undefined;
  journal?: Journal;
  readonly virtualClock: VirtualClock | undefined;
  readonly startTimer?: StartTimer;
  asleep = true;
  /** Only the rank itself sets its alarm, since no virtual time passes between looks at the clock. */
  readonly alarm = new Int32Array(1);
  /** The callbacks of `atEnd`, which the simulation calls when it ends. */
  readonly endings: (() => void)[] = [];
  clock: number;
  due = Infinity;
  private idle = 0;
  private hasJustFired = false;

  constructor(
    private readonly simulation: SimulationControl,
    private readonly transport: SimulatedTransport,
    settings: Settings,
    readonly caller: Caller | undefined,
  ) {
    const { id } = transport;
    this.keepsRanksApart = simulation.timing.keepsRanksApart ?? false;
    this.forgets = simulation.timing.forgets;
    this.clock = simulation.timing.start?.(id) ?? 0;
    if (simulation.virtualTime !== undefined) {
      const read = (): number => {
        // A promise of the test can resume a rank that has slept through the others' time.
        this.clock = Math.max(this.clock, simulation.time);
        return this.now();
      };
      const wakeAt = (time: number): void => simulation.wakeAt(id, time);
      const clock = (this.virtualClock = new VirtualClock(simulation.virtualTime, { id, read, wakeAt }));
      this.startTimer = (callback, milliseconds) => clock.start(callback, milliseconds);
    }
    this.runtime = new Runtime(transport, this, settings);
  }

  /** Time passes whenever the runtime looks, so that slices and flushes fall in different places for each seed. */
  now(): number {
    return (this.clock += this.simulation.timing.work(this.transport.id));
  }

  atEnd(callback: () => void): void {
    this.endings.push(callback);
  }

  resetAlarm(): void {
    this.alarm[0] = 0;
  }

  idleTime(): number {
    return this.idle;
  }

  wake(): void {
    if (this.asleep) this.simulation.wakeAt(this.transport.id, this.simulation.time);
  }

  /** The answer is always yes, since the other ranks share this thread. */
  wantsTurn(): boolean {
    return true;
  }

  finish(result: unknown): void {
    try {
      this.simulation.finish(this.transport.id, structuredClone(result));
    } catch (error) {
      this.runtime.fail(resultError(error));
    }
  }

  abort(error: Error): void {
    this.journal?.note(`ends the run: ${error.message.split('\n')[0]}`);
    this.simulation.abort(error, this.transport.id);
  }

  /** Gives true if the rank did something, so that its threads may have microtasks to run. */
  step(): boolean {
    const { runtime, simulation, transport } = this;
    if (this.due > this.clock) {
      this.idle += this.due - this.clock;
      this.clock = this.due;
    }
    this.due = Infinity;
    this.asleep = false;
    const worked = this.inside(() => this.fireTimer() || runtime.step(this.now()));
    this.asleep = !worked;
    this.clock += simulation.timing.stall?.(transport.id) ?? 0;
    simulation.wakeAt(transport.id, worked || this.virtualClock?.hasDue ? this.clock : transport.nextArrival);
    return worked;
  }

  /** Runs `action` so that the timers it sets and the rejections it leaves are known to be this rank's. */
  inside<T>(action: () => T): T {
    return threadContext.run(this.runtime.threads.main, action);
  }

  /** Timers and the runtime take turns, so that neither keeps the other out. */
  private fireTimer(): boolean {
    const timer = this.hasJustFired ? undefined : this.virtualClock?.takeDue();
    this.hasJustFired = timer !== undefined;
    if (timer === undefined) return false;
    if (timer.milliseconds > 0) this.journal?.note(`a timer of ${timer.milliseconds} ms fires`);
    try {
      timer.fire();
    } catch (error) {
      this.runtime.fail(error);
    }
    return true;
  }
}
