// One call of `forkJoin` or `parallelFor`, from the making of its object to the outcome that all ranks agree on.
import {
  type Codec,
  DistributedObject,
  type Handler,
  type ObjectOptions,
  type Scope,
  Snapshot,
} from '../../lib/index.js';
import {
  addCallers,
  type Advance,
  callers,
  decoded,
  encoded,
  type ErrorRecord,
  inSlices,
  packError,
  unpackError,
} from '../../lib/internal.js';
import { listNeighbours } from '../task-stealer/neighbours.js';
import { Stealing } from '../task-stealer/stealing.js';

/** The tasks that one rank has of a search. */
export interface SearchTasks {
  hasTask(): boolean;
  /** Whether the rank has a task besides the one that it would run next. */
  hasSpare(): boolean;
  /** Sends a thief about the fraction `share` of the tasks. */
  give(to: number, share: number): void;
  /** Runs up to a stride of tasks, and stops early if the rank's alarm is set. */
  readonly advance: Advance;
  /** Closes the tasks that a stopped search has left. An error from one fails the search. */
  abandon?(): void;
}

/**
 * Why a search has ended: the root's result (0), a stop (1) or an error (2). Of several outcomes, the one with the
 * greatest precedence counts, and then that of the lowest rank.
 */
type SearchOutcome =
  { precedence: 0 | 1; bytes: Uint8Array } | { precedence: 2; error: ErrorRecord; rank: number };

const prevailing = (a: SearchOutcome | undefined, b: SearchOutcome | undefined): SearchOutcome | undefined =>
  (b?.precedence ?? -1) > (a?.precedence ?? -1) ? b : a;

/** Virtual time passes only between strides. With long ones a small search would meet no steal, and a stalled rank would miss millions of tasks. */
const SIMULATED_STRIDE = 4;

/** An async body runs in a thread of this name, so that a nested search is refused even after an await. */
export const BODY_THREAD = 'running a body of parallelFor';

/** Gives a function like `encode` whose errors say what has not fitted its codec. */
export const withErrorContext =
  <T, Encoded>(what: string, encode: (value: T) => Encoded) =>
  (value: T): Encoded => {
    try {
      return encode(value);
    } catch (error) {
      if (error instanceof TypeError || error instanceof RangeError) error.message += ` (${what})`;
      throw error;
    }
  };

/** Whether a body is on this thread's call stack. */
let isInBody = false;

export class ParallelSearch<Result> {
  readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly stealing: Stealing;
  private readonly callers = callers();
  private work!: SearchTasks;
  private readonly advanceArguments: [number] = [0];
  private isWorking = false;
  private outcome: SearchOutcome | undefined = undefined;
  private thrown: unknown = undefined;

  /**
   * @param name The public function's name.
   * @param what A description of the arguments that all ranks must agree on.
   * @param known The names of the function's options.
   */
  constructor(
    parent: Scope,
    private readonly name: string,
    what: string,
    options: ObjectOptions,
    known: string[],
    private readonly result: Codec<Result>,
  ) {
    if (isInBody || parent.rank.thread?.name === BODY_THREAD)
      throw new Error(
        `${name} is collective, so it cannot be called from a task, which runs on one rank. Use a plain loop there, or yield the tasks in forkJoin`,
      );
    const object = (this.object = new DistributedObject(parent, `${name}(${what})`, options, known));
    const { id, size } = object.rank;
    const source = {
      hasTask: () => this.hasTask,
      hasSpare: () => !this.stealing.isStopped && this.work.hasSpare(),
      isStarving: () => !this.stealing.isStopped && !this.work.hasTask(),
      give: (to: number, share: number) => this.failOnThrow(() => this.work.give(to, share)),
      onStop: () => void (this.isWorking || this.stealing.endMutator()),
    };
    this.snapshot = new Snapshot(object);
    this.stealing = new Stealing(object, this.snapshot, listNeighbours('hypercube', id, size), source, true);
  }

  get requests(): number {
    return this.stealing.lifelines.requests;
  }

  /** Constructs a handler whose messages give the rank tasks, and which the end waits for. */
  handler<T>(message: Codec<T>, take: (message: T, from: number) => void): Handler<T> {
    const { object, snapshot, stealing } = this;
    const accept = (value: T, from: number): void => {
      take(value, from);
      if (this.hasTask) stealing.noteTask();
    };
    return object.handler(message, accept, { snapshot, category: 'steal' });
  }

  /** Records the result of a search that has run to its end. */
  finish(result: Result): void {
    this.outcome = prevailing(this.outcome, {
      precedence: 0,
      bytes: this.encode("the root's result", result),
    });
  }

  readonly stop = (result: Result): void => {
    if (this.stealing.state === 'working')
      this.end({ precedence: 1, bytes: this.encode('the value given to stop', result) });
  };

  /** Runs `action`. If that throws, the search stops, and all ranks reject with the error. */
  failOnThrow(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.fail(error);
    }
  }

  /**
   * Collective. Runs the search, and resolves to its result, or to `undefined` if it has none.
   * @param startsEmpty Says whether a rank has no task at first. Such a rank counts as having asked for one.
   */
  run(work: SearchTasks, startsEmpty: (rank: number) => boolean): Promise<Result | undefined> {
    this.work = work;
    this.stealing.lifelines.presumeRequests(startsEmpty);
    if (work.hasTask()) this.stealing.noteTask();
    const ended = Promise.all([this.stealing.quiesce(), this.runTasks()]).then(() => this.agree());
    return this.object.rank.mustAwait(`${this.name}()`, ended);
  }

  private get hasTask(): boolean {
    return !this.stealing.isStopped && this.work.hasTask();
  }

  private async runTasks(): Promise<void> {
    const { stealing, object } = this;
    while (await stealing.available()) {
      this.isWorking = true;
      await inSlices(object.runtime, this.advance).catch((error: unknown) => this.fail(error));
      this.isWorking = false;
      if (!this.hasTask) stealing.endMutator();
    }
  }

  private readonly advance: Advance = (stride) => {
    const { work, stealing } = this;
    const { lifelines } = stealing;
    if (lifelines.thieves.length > 0) lifelines.serve();
    if (stealing.isStopped) return false;
    // Asking before the last task lets the answer travel while that runs.
    if (!work.hasSpare()) lifelines.ask();
    this.advanceArguments[0] = this.object.runtime.host.isSimulated
      ? Math.min(stride, SIMULATED_STRIDE)
      : stride;
    let outcome: ReturnType<Advance>;
    try {
      isInBody = true;
      // A plain call would have V8 compile the user's body into this function too.
      outcome = Reflect.apply(work.advance, undefined, this.advanceArguments);
    } finally {
      isInBody = false;
    }
    // A request must start while the rank still has its mutator, or the run could end with that under way.
    if (!stealing.isStopped && !work.hasTask()) lifelines.ask();
    return outcome;
  };

  private encode(what: string, result: Result): Uint8Array {
    return withErrorContext(what, (value: Result) => encoded(this.result, value))(result);
  }

  private fail(thrown: unknown): void {
    if (this.outcome?.precedence === 2) return;
    this.thrown = addCallers(thrown, `in ${this.name}, which was called`, this.callers);
    this.end({ precedence: 2, error: packError(thrown), rank: this.object.rank.id });
  }

  private end(outcome: SearchOutcome): void {
    this.outcome = prevailing(this.outcome, outcome);
    this.stealing.stop();
    this.object.runtime.host.alarm[0] = 1;
  }

  private async agree(): Promise<Result | undefined> {
    const { object } = this;
    this.work.abandon?.();
    const outcome = await object.allReduce(this.outcome, prevailing);
    // A timer may have stopped the search when it was over, and its messages may still be under way.
    if (outcome !== undefined && outcome.precedence > 0) await this.snapshot.sync();
    object.dispose();
    if (outcome?.precedence !== 2) return outcome && decoded(this.result, outcome.bytes);
    throw outcome.rank === object.rank.id ? this.thrown : unpackError(outcome.error);
  }
}
