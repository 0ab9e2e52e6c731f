import type { DistributedObject, Reader } from '../../lib/index.js';
import {
  BULK_SLICE,
  type ErrorRecord,
  Pace,
  packError,
  ProgressLine,
  type Region,
  unpackError,
} from '../../lib/internal.js';
import type { EventCalendar } from './calendar.js';
import type { SimulationContext } from './context.js';
import { FAILED, RUN } from './exchange.js';
import { type EventHandler, handlingFor, type HandleSome, WindowPosition } from './handling.js';
import { WindowSorter } from './sorter.js';

type HandlerFailure = { readonly rank: number; readonly error: ErrorRecord } | undefined;

/** Takes one rank through the windows of each run, in step with the others. */
export class WindowLoop<Event> {
  windows = 0;
  /** Whether a handler has thrown on any rank. Its window is then partly handled, so the simulation cannot go on. */
  hasFailed = false;
  readonly position = new WindowPosition();
  private readonly sorter: WindowSorter;
  private readonly progress: ProgressLine;
  /** One pace serves all windows, since a single window may be too short to find the stride in. */
  private readonly pace: Pace;
  private loop: { readonly handle: EventHandler<Event>; readonly handleSome: HandleSome } | undefined =
    undefined;
  private readonly loopArguments: [Reader, number, number];
  private thrown: { readonly error: unknown } | undefined = undefined;
  /** The earliest time of an event on any rank, as of the last round. */
  private next = Infinity;

  constructor(
    private readonly object: DistributedObject,
    private readonly context: SimulationContext<Event>,
    private readonly calendar: EventCalendar,
  ) {
    this.sorter = new WindowSorter(calendar, context.placement);
    this.pace = new Pace(object.runtime.host);
    this.loopArguments = [calendar.space.reader, 0, 0];
    this.progress = new ProgressLine(object.rank, () => this.describe());
  }

  /** Collective. Resolves to the time of the earliest event that is left. */
  async run(handle: EventHandler<Event>, until: number): Promise<number> {
    const { object, context } = this;
    const { clock, exchange } = context;
    const { runtime } = object;
    const { host, flow, threads } = runtime;
    if (this.loop?.handle !== handle) {
      this.loop = { handle, handleSome: handlingFor(context, this.position, handle, host.alarm) };
      this.pace.stride = 1;
    }
    const start = clock.horizon;
    clock.isRunning = true;
    clock.leaveEvent(until);
    try {
      this.next = await exchange.endRound(`${RUN} until ${until}`);
      while (this.next < until && this.next !== FAILED) {
        this.openWindow();
        while (this.handleSlice()) await (flow.congested ? flow.drain() : threads.yield());
        this.sorter.release();
        const next = exchange.endWindow(this.thrown !== undefined);
        this.next = typeof next === 'number' ? next : await next;
        // Windows that follow each other without a wait must still let the rank do its other work.
        if (typeof next === 'number' && runtime.wantsStep(host.now())) await threads.yield();
      }
      await exchange.endRun();
      if (this.next === FAILED) await this.fail();
      if (until === Infinity) {
        clock.leaveEvent(await object.allReduce(Math.max(start, this.position.latest[0]), 'max'));
        // Otherwise a rank that is done could cause an event on one that does not know the time yet.
        await object.barrier();
      }
      return this.next;
    } finally {
      clock.isRunning = false;
      this.progress.erase();
    }
  }

  private openWindow(): void {
    const { next, context, position } = this;
    const { clock, lookahead } = context;
    this.object.parts.checkLive();
    clock.limit = Math.min(clock.horizon, next + lookahead);
    clock.slot = Math.floor(next / lookahead);
    const isSlotCut = Math.floor(clock.limit / lookahead) === clock.slot;
    position.end = this.sorter.sort(next, isSlotCut ? clock.limit : undefined);
    position.next = 0;
    this.windows++;
  }

  /** Handles events until the rank has other work to do, and gives false once the window is over. */
  private handleSlice(): boolean {
    const { pace } = this;
    const { runtime } = this.object;
    this.progress.update();
    if (!this.hasMore()) return false;
    pace.start(runtime.host.now(), BULK_SLICE);
    while (this.handleSome(pace.stride)) {
      const now = runtime.host.now();
      if ((pace.isOver(now) && runtime.wantsStep(now)) || runtime.flow.congested) return true;
    }
    return false;
  }

  /**
   * Handles up to `stride` events, and gives whether the window has more. An error of the handler is kept in `thrown`.
   */
  private handleSome(stride: number): boolean {
    const { loopArguments } = this;
    const { space } = this.calendar;
    loopArguments[0] = space.reader;
    loopArguments[1] = (this.sorter.sorted as Region).at;
    loopArguments[2] = stride;
    // What the handler schedules may move the space, while the loop goes on reading the window's events where they were.
    const unpin = space.pin();
    try {
      // A plain call would have V8 compile the user's handler into this function too.
      Reflect.apply(this.loop?.handleSome as HandleSome, undefined, loopArguments);
    } catch (error) {
      this.thrown = { error };
    }
    this.context.clock.leaveEvent();
    unpin();
    return this.thrown === undefined && this.hasMore();
  }

  private hasMore(): boolean {
    return this.position.next < this.position.end || this.context.heap.size > 0;
  }

  /** Collective. Throws what the lowest of the failed ranks has thrown. */
  private async fail(): Promise<never> {
    const { object, thrown } = this;
    this.hasFailed = true;
    this.context.clock.soonest = Infinity;
    const own = thrown && { rank: object.rank.id, error: packError(thrown.error) };
    const { rank, error } = (await object.allReduce<HandlerFailure>(
      own,
      (a, b) => a ?? b,
    )) as NonNullable<HandlerFailure>;
    throw rank === object.rank.id ? thrown?.error : unpackError(error);
  }

  private describe(): string {
    const { horizon } = this.context.clock;
    const now = Number(Math.max(this.position.latest[0], this.next).toPrecision(6));
    const goal = horizon === Infinity ? '' : ` of ${horizon} (${Math.floor((100 * now) / horizon)}%)`;
    return `simulating: time ${now}${goal}, window ${this.windows}`;
  }
}
