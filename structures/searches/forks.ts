// The loop of `forkJoin`. README.md says how forks, the stack and thieves go together.
import { show } from '../../lib/internal.js';

export type TaskGenerator<T, R> = Generator<readonly T[], R, R[]>;

/** The children of one `yield`, and their results so far. */
export class Fork<T, R> {
  /** The first child that has neither started nor been stolen. */
  next = 0;
  /** How many children have no result yet. */
  pending: number;
  readonly count: number;
  readonly results: R[];

  /**
   * @param running The task that has yielded. There is none for the root, or for a portion of another fork's children.
   * @param parent The fork that waits for that task or that portion, if it is on this rank.
   * @param slot The task's place among its parent's children.
   */
  constructor(
    readonly children: readonly T[],
    readonly running: TaskGenerator<T, R> | undefined,
    readonly parent: Fork<T, R> | undefined,
    readonly slot: number,
  ) {
    this.pending = this.count = children.length;
    this.results = new Array<R>(this.count);
  }
}

/** The part of a rank's stack that the loop uses. */
export interface ForkLoopState<T, R> {
  /** The forks that have children waiting, and those that have all their results. The last goes next. */
  readonly forks: Fork<T, R>[];
  readonly counts: { tasks: number; forks: number };
}

const ASYNC = 'The body of forkJoin cannot be async: it waits for other tasks by yielding them';

export function refuseBody(returned: unknown): never {
  if (returned instanceof Promise) throw new TypeError(ASYNC);
  throw new TypeError(`The body of forkJoin must be a function*, but it has returned ${show(returned)}`);
}

/**
 * Throws for a task that has yielded something other than an array. It first closes the task, so that its `finally`
 * runs.
 */
function refuseYield<T, R>(running: TaskGenerator<T, R>, step: IteratorResult<unknown>): never {
  if (!('value' in step)) throw new TypeError(ASYNC);
  running.return(undefined as R);
  throw new TypeError(`A task of forkJoin must yield an array of its children, not ${show(step.value)}`);
}

/** What `forkLoopCode` needs from this module. It is compiled from its text, so it takes these as an argument. */
export const LOOP_IMPORTS = { Fork, refuseBody, refuseYield };

/**
 * A step starts a task or resumes one, and runs it to its next `yield` or its end. The loop stops at a complete fork that has no task to
 * resume. Those are rare, and V8 would compile the loop again at the first.
 */
export function forkLoopCode<T, R>(
  { forks, counts }: ForkLoopState<T, R>,
  body: (task: T, stop: (result: R) => void) => TaskGenerator<T, R>,
  stop: (result: R) => void,
  alarm: Int32Array,
  { Fork, refuseBody, refuseYield }: typeof LOOP_IMPORTS,
): (stride: number) => void {
  return (stride) => {
    let parent: Fork<T, R> | undefined;
    let [started, forked] = [0, 0];
    try {
      for (let left = stride; left > 0 && forks.length > 0; left--) {
        const fork = forks[forks.length - 1];
        if (fork.running === undefined && fork.pending === 0) break;
        let running: TaskGenerator<T, R>;
        let step: IteratorResult<readonly T[], R>;
        let slot: number;
        if (fork.next < fork.count) {
          parent = fork;
          slot = fork.next++;
          if (fork.next === fork.count) forks.pop();
          started++;
          running = body(fork.children[slot], stop);
          if (typeof running?.next !== 'function') refuseBody(running);
          step = running.next();
        } else {
          forks.pop();
          parent = fork.parent;
          slot = fork.slot;
          running = fork.running as TaskGenerator<T, R>;
          step = running.next(fork.results);
        }
        if (step.done === true) {
          const waiting = parent as Fork<T, R>;
          waiting.results[slot] = step.value;
          if (--waiting.pending === 0) forks.push(waiting);
        } else {
          if (!Array.isArray(step.value)) refuseYield(running, step);
          forked++;
          // The program may fill the same array again for the next task.
          forks.push(new Fork(step.value.slice(), running, parent, slot));
        }
        if (alarm[0] !== 0) break;
      }
    } catch (error) {
      // The task that has thrown may have been the last way to its ancestors, which have yet to be ended.
      if (parent !== undefined) forks.push(parent);
      throw error;
    } finally {
      counts.tasks += started;
      counts.forks += forked;
    }
  };
}
