// What a program that is compiled for `checkBranches` calls. tools/checker/instrument.ts writes those calls.
//
// A rank has no one history, since its async functions interleave as timing has it. A call that is awaited at once goes on
// with its caller's history, and any other call gets a fork, so nothing that can run at the same time shares one.
import { BranchHistory, type Trail } from './history.js';

/** The global variable by which such a program finds its `Branches`. */
export const BRANCHES = '__multipolBranches';

/** A branch, round or call that is under way, inside others. */
interface ControlFrame {
  readonly site: number;
  readonly round: number;
  readonly outer: ControlFrame | undefined;
  /** In the weak mode a frame comes into the history only once a collective is called inside it. */
  isRecorded: boolean;
}

interface ControlPoint {
  readonly history: BranchHistory;
  readonly place: ControlFrame | undefined;
}

function unrecorded({ place }: ControlPoint): ControlFrame[] {
  const places: ControlFrame[] = [];
  for (let at = place; at !== undefined && !at.isRecorded; at = at.outer) places.push(at);
  return places.reverse();
}

function fork(position: ControlPoint): ControlPoint {
  const history = position.history.fork();
  for (const { site, round } of unrecorded(position)) history.add(site, round);
  return { history, place: undefined };
}

export class Branches {
  /**
   * What the next function or collective inherits. Each is set only between a call's last argument and the start of the
   * callee, when nothing else can run.
   */
  toFunction: ControlPoint | undefined = undefined;
  toCollective: BranchHistory | undefined = undefined;
  private main = new BranchHistory();

  /** @param sites What the numbers in the program's calls stand for. */
  constructor(
    private readonly isStrict: boolean,
    readonly sites: readonly string[],
  ) {}

  enterMain<T>(main: () => T): T {
    this.toFunction = { history: (this.main = new BranchHistory()), place: undefined };
    const result = main();
    this.toFunction = undefined;
    return result;
  }

  leaveMain(): void {
    this.toCollective = this.main;
  }

  /**
   * Takes the history that led to the collective being called. The later steps of a compound collective such as `sort`
   * get none.
   */
  takeTrail(): Trail | undefined {
    const trail = this.toCollective?.trail;
    this.toCollective = undefined;
    return trail;
  }

  /** A function that the checker has not seen called from here starts a history of its own, as a generator does. */
  enter(site: number, isGenerator = false): Activation {
    const { history, place } = (isGenerator ? undefined : this.toFunction) ?? {
      history: new BranchHistory(),
    };
    this.toFunction = undefined;
    return new Activation(this, history, this.arrive({ history, place }, site));
  }

  arrive(
    { history, place }: ControlPoint,
    site: number,
    round = 0,
    isRecorded = this.isStrict,
  ): ControlFrame {
    if (isRecorded) history.add(site, round);
    return { site, round, outer: place, isRecorded };
  }

  /** Once a loop has come to a collective, all its rounds count. */
  nextRound(position: ControlPoint, site: number, last: ControlFrame | undefined): ControlFrame {
    return last?.site === site
      ? this.arrive(position, site, last.round + 1, last.isRecorded)
      : this.arrive(position, site, 1);
  }
}

/** One call of a function that leads to collectives. A `depth` counts the branches and loops around a place in its text. */
class Activation {
  private readonly places: ControlFrame[];

  constructor(
    private readonly branches: Branches,
    private readonly history: BranchHistory,
    entry: ControlFrame,
  ) {
    this.places = [entry];
  }

  /** Enters a branch, or a loop before its first round. */
  branch(depth: number, site: number): void {
    this.places[depth + 1] = this.branches.arrive(this.at(depth), site);
  }

  round(depth: number, site: number): void {
    this.places[depth + 1] = this.branches.nextRound(this.at(depth), site, this.places[depth + 1]);
  }

  /**
   * Records a call. Instrumented code spreads the empty result after the call's last argument, so this runs once all
   * arguments are evaluated.
   */
  call(depth: number, site: number, isAwaited: boolean, isCollective: boolean): [] {
    const { branches, history } = this;
    const here = { history, place: branches.arrive(this.at(depth), site) };
    if (isCollective) {
      for (const place of unrecorded(here)) {
        history.add(place.site, place.round);
        place.isRecorded = true;
      }
      branches.toCollective = history;
    } else branches.toFunction = isAwaited ? here : fork(here);
    return [];
  }

  called<T>(result: T): T {
    this.branches.toFunction = this.branches.toCollective = undefined;
    return result;
  }

  /**
   * Counts the calls of a function that the library or the language will make.
   * @param isAwaited Each call ends before the next begins, and before this function goes on.
   */
  callback(depth: number, site: number, isAwaited: boolean, fn: unknown): unknown {
    if (typeof fn !== 'function') return fn;
    const { branches } = this;
    const start = isAwaited ? this.at(depth) : fork(this.at(depth));
    let last: ControlFrame | undefined;
    function counted(this: unknown, ...args: unknown[]): unknown {
      const position = isAwaited ? start : fork(start);
      last = branches.nextRound(position, site, last);
      branches.toFunction = { history: position.history, place: last };
      // In a fork, what has come to a collective must not make later rounds count from a time that differs between ranks.
      if (!isAwaited) last = { ...last };
      try {
        return Reflect.apply(fn as () => unknown, this, args);
      } finally {
        branches.toFunction = undefined;
      }
    }
    // A thread is named after its function.
    return Object.defineProperty(counted, 'name', { value: fn.name });
  }

  private at(depth: number): ControlPoint {
    return { history: this.history, place: this.places[depth] };
  }
}
