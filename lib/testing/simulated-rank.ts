import { resultError } from '../errors.js';
import type { Host } from '../host.js';
import type { Observer } from '../observer.js';
import type { Settings } from '../options.js';
import { Runtime } from '../runtime.js';
import { threadContext } from '../threads/threads.js';
import type { SimulatedTransport } from '../transports/simulated.js';
import type { Simulation } from './simulation.js';

/** Drives one rank on a virtual clock. */
export class SimulatedRank implements Host {
  readonly runtime: Runtime;
  observer: Observer | undefined = undefined;
  asleep = true;
  clock = 0;
  /** When the simulation will next step this rank. Any other appointment in its calendar is stale. */
  due = Infinity;
  private idle = 0;

  constructor(
    private readonly simulation: Simulation,
    private readonly transport: SimulatedTransport,
    settings: Settings,
  ) {
    this.runtime = new Runtime(transport, this, settings);
  }

  /** Time passes whenever the runtime looks, so that slices and flushes fall in different places for each seed. */
  now(): number {
    return (this.clock += this.simulation.timing.work(this.transport.id));
  }

  idleTime(): number {
    return this.idle;
  }

  wake(): void {
    if (this.asleep) this.simulation.wakeAt(this.transport.id, this.simulation.time);
  }

  /** The other ranks share this thread. */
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
    this.simulation.abort(error);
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
    const worked = this.inside(() => runtime.step(this.now()));
    this.asleep = !worked;
    simulation.wakeAt(transport.id, worked ? this.clock : transport.nextArrival);
    return worked;
  }

  /** Runs `action` so that the timers it sets and the rejections it leaves are known to be this rank's. */
  inside<T>(action: () => T): T {
    return threadContext.run(this.runtime.threads.main, action);
  }
}
