import type { DistributedObject, Reader } from '../../lib/index.js';
import { type Advance, type ErrorRecord, inSlices, packError, ProgressLine, type Region, unpackError } from '../../lib/internal.js';
import type { Calendar } from './calendar.js';
import { type Handle, handlingFor, type HandleSome, Position } from './handling.js';
import type { Parts } from './scheduling.js';
import { Window } from './window.js';

const LABEL = 'run()';

type Failure = { readonly rank: number; readonly error: ErrorRecord } | undefined;

/** Takes one rank through the windows of each run, in step with the others. */
export class Runs<Event> {
  windows = 0;
  /** A handler has thrown, on any rank. The window that it was in is then partly handled. */
  hasFailed = false;
  readonly position = new Position();
  private readonly window: Window;
  private readonly progress: ProgressLine;
  private loop: { readonly handle: Handle<Event>; readonly handleSome: HandleSome } | undefined = undefined;
  private readonly loopArguments: [Reader, number, number];
  private thrown: { readonly error: unknown } | undefined = undefined;
  /** The earliest time of an event on any rank, as of the last round. */
  private next = Infinity;
  private isOpen = false;
  /** The longest stride of the last window. The pace starts again at 1 after each wait, which would be dear for small windows. */
  private stride = 1;

  constructor(
    private readonly object: DistributedObject,
    private readonly parts: Parts<Event>,
    private readonly calendar: Calendar,
  ) {
    this.window = new Window(calendar, parts.placement);
    this.loopArguments = [calendar.space.reader, 0, 0];
    this.progress = new ProgressLine(object.rank, () => this.describe());
  }

  /** Collective. Resolves to the time of the earliest event that is left. */
  async run(handle: Handle<Event>, until: number): Promise<number> {
    const { object, parts } = this;
    const { clock } = parts;
    const { runtime } = object;
    if (this.loop?.handle !== handle) this.loop = { handle, handleSome: handlingFor(parts, this.position, handle, runtime.host.alarm) };
    const start = clock.horizon;
    clock.isRunning = true;
    clock.horizon = until;
    try {
      this.next = await parts.exchange.endRound(`${LABEL} until ${until}`, false);
      await inSlices(runtime, this.advance);
      if (this.next === -Infinity) await this.fail();
      if (until === Infinity) {
        clock.horizon = await object.allReduce(Math.max(start, clock.time), 'max');
        // Otherwise a rank that is done could cause an event on one that does not know the time yet.
        await object.barrier();
      }
      return this.next;
    } finally {
      clock.isRunning = false;
      this.progress.erase();
    }
  }

  private readonly advance: Advance = (stride) => {
    if (!this.isOpen && !this.open()) return false;
    this.progress.update();
    if (this.handleSome(stride)) return true;
    this.isOpen = false;
    return this.parts.exchange.endRound(LABEL, this.thrown !== undefined).then(this.noteNext);
  };

  private readonly noteNext = (next: number): void => void (this.next = next);

  /** Gives false if the run is over. */
  private open(): boolean {
    const { next, parts } = this;
    const { clock, lookahead } = parts;
    if (next >= clock.horizon || next === -Infinity) return false;
    clock.limit = Math.min(clock.horizon, next + lookahead);
    clock.number = Math.floor(next / lookahead);
    this.window.open(next, clock.limit);
    this.windows++;
    return (this.isOpen = true);
  }

  /** Gives whether the window has more. */
  private handleSome(stride: number): boolean {
    const { position, loopArguments } = this;
    const { space } = this.calendar;
    if (!this.hasMore()) return false;
    loopArguments[0] = space.reader;
    loopArguments[1] = (this.window.batch as Region).at;
    loopArguments[2] = stride;
    // What the handler schedules may move the space, while the loop goes on reading the batch where it was.
    const unpin = space.pin();
    try {
      // A plain call would have V8 compile the user's handler into this function too.
      Reflect.apply(this.loop?.handleSome as HandleSome, undefined, loopArguments);
    } catch (error) {
      this.parts.clock.entity = -1;
      this.parts.clock.turn = 0;
      this.thrown = { error };
    }
    unpin();
    return this.thrown === undefined && this.hasMore();
  }

  private hasMore(): boolean {
    const { position } = this;
    if (position.next < position.end || this.parts.agenda.size > 0) return true;
    const { streams } = this.parts;
    if (position.end > 0) streams.endBatch(position.turn);
    position.next = position.turn = 0;
    position.entity = -1;
    if ((position.end = this.window.nextBatch()) === 0) return false;
    const { at } = this.window.batch as Region;
    streams.beginBatch(this.calendar.space.reader, at, at + position.end);
    return true;
  }

  /** Collective. Throws what the lowest of the failed ranks has thrown. */
  private async fail(): Promise<never> {
    const { object, thrown } = this;
    this.hasFailed = true;
    const own = thrown && { rank: object.rank.id, error: packError(thrown.error) };
    const { rank, error } = (await object.allReduce<Failure>(own, (a, b) => a ?? b)) as NonNullable<Failure>;
    throw rank === object.rank.id ? thrown?.error : unpackError(error);
  }

  private describe(): string {
    const { horizon, time } = this.parts.clock;
    const now = Number(Math.max(time, this.next).toPrecision(6));
    const goal = horizon === Infinity ? '' : ` of ${horizon} (${Math.floor((100 * now) / horizon)}%)`;
    return `simulating: time ${now}${goal}, window ${this.windows}`;
  }
}
