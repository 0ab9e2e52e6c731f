import { codec, type Codec, type Handler } from '../../lib/index.js';
import { type Advance, loopFor } from '../../lib/internal.js';
import { Fork, forkLoopCode, type TaskGenerator, LOOP_IMPORTS, type ForkLoopState } from './forks.js';
import type { ParallelSearch, SearchTasks } from './search.js';

/** A thief gets children of one fork for every this many on the stack, starting with the oldest. */
const FORKS_PER_STOLEN = 16;

/** Some of a fork's children, by their places. */
interface Portion<T, R> {
  readonly fork: Fork<T, R>;
  readonly slots: number[];
}

/** A rank's share of a `forkJoin`: its stack, and the children that it has given to thieves or got as one. */
export class ForkStack<T, R> implements SearchTasks, ForkLoopState<T, R> {
  readonly forks: Fork<T, R>[] = [];
  readonly counts = { tasks: 0, forks: 0, sent: 0, steals: 0 };
  /** The children that thieves have taken, by the ticket that their results will come with. */
  private readonly stolenPortions = new Map<number, Portion<T, R>>();
  /** For each fork that has no task to resume, the function that gets its results. */
  private readonly resultHandlers = new Map<Fork<T, R>, (results: R[]) => void>();
  private tickets = 0;
  private hasReplied = false;
  private readonly stolen: Handler<[ticket: number, tasks: T[]]>;
  private readonly loop: (stride: number) => void;

  constructor(
    private readonly search: ParallelSearch<R>,
    task: Codec<T>,
    result: Codec<R>,
    body: (task: T, stop: (result: R) => void) => TaskGenerator<T, R>,
  ) {
    const replies = search.handler(codec.tuple(codec.f64, codec.array(result)), ([ticket, results]) => {
      this.join(this.stolenPortions.get(ticket) as Portion<T, R>, results);
      this.stolenPortions.delete(ticket);
    });
    this.stolen = search.handler(codec.tuple(codec.f64, codec.array(task)), ([ticket, tasks], from) =>
      this.add(tasks, (results) => {
        replies.send(from, [ticket, results] as never);
        this.hasReplied = true;
      }),
    );
    const { alarm } = search.object.runtime.host;
    this.loop = loopFor(forkLoopCode<T, R>, body)(this, body, search.stop, alarm, LOOP_IMPORTS);
  }

  add(tasks: T[], takeResults: (results: R[]) => void): void {
    this.forks.push(this.forkOf(tasks, undefined, takeResults));
  }

  hasTask(): boolean {
    return this.forks.length > 0;
  }

  hasSpare(): boolean {
    const { forks } = this;
    return forks.some(({ next, count }, i) => count - next > (i === forks.length - 1 ? 1 : 0));
  }

  /**
   * Gives a thief children at even intervals, and not consecutive ones, so that both ranks keep to the order in which
   * they were yielded.
   */
  give(to: number, share: number): void {
    const { forks } = this;
    const kept: Fork<T, R>[] = [];
    let [reached, due] = [0, 1];
    for (let left = Math.ceil(forks.length / FORKS_PER_STOLEN); left > 0 && reached < forks.length;) {
      const fork = forks[reached++];
      const [own, given]: number[][] = [[], []];
      if (reached === forks.length && fork.next < fork.count) own.push(fork.next);
      for (let slot = fork.next + own.length; slot < fork.count; slot++, due += share)
        if (due < 1) own.push(slot);
        else {
          given.push(slot);
          due--;
        }
      if (fork.next < fork.count) left--;
      if (given.length === 0) kept.push(fork);
      else {
        this.send(to, { fork, slots: given });
        fork.next = fork.count;
        const join = (results: R[]): void => this.join({ fork, slots: own }, results);
        if (own.length > 0) kept.push(this.forkOf(childrenOf({ fork, slots: own }), fork, join));
      }
    }
    kept.forEach((fork, i) => (forks[reached - kept.length + i] = fork));
    forks.splice(0, reached - kept.length);
    this.counts.steals++;
  }

  readonly advance: Advance = (stride) => {
    const { forks, resultHandlers } = this;
    this.loop(stride);
    for (let last = forks.at(-1); last?.pending === 0 && last.running === undefined; last = forks.at(-1)) {
      const take = resultHandlers.get(last) as (results: R[]) => void;
      resultHandlers.delete(forks.pop() as Fork<T, R>);
      take(last.results);
    }
    // The victim may have nothing to do but wait for these results.
    if (this.hasReplied) this.search.object.rank.flush();
    this.hasReplied = false;
    return forks.length > 0;
  };

  /** Closes every task that is waiting at a `yield`, each before its parent. */
  abandon(): void {
    const seen = new Set<Fork<T, R>>();
    const chains = [...this.forks, ...[...this.stolenPortions.values()].map(({ fork }) => fork)].map(
      (first) => {
        const chain: Fork<T, R>[] = [];
        for (let fork: Fork<T, R> | undefined = first; fork && !seen.has(fork); fork = fork.parent) {
          seen.add(fork);
          chain.push(fork);
        }
        return chain;
      },
    );
    for (const { running } of chains.reverse().flat())
      this.search.failOnThrow(() => running?.return(undefined as R));
  }

  private forkOf(tasks: T[], parent: Fork<T, R> | undefined, take: (results: R[]) => void): Fork<T, R> {
    const fork = new Fork(tasks, undefined, parent, 0);
    this.resultHandlers.set(fork, take);
    return fork;
  }

  private send(to: number, portion: Portion<T, R>): void {
    this.stolen.send(to, [this.tickets, childrenOf(portion)] as never);
    this.stolenPortions.set(this.tickets++, portion);
    this.counts.sent += portion.slots.length;
  }

  private join({ fork, slots }: Portion<T, R>, results: R[]): void {
    slots.forEach((slot, i) => (fork.results[slot] = results[i]));
    if ((fork.pending -= slots.length) === 0) this.forks.push(fork);
  }
}

const childrenOf = <T, R>({ fork, slots }: Portion<T, R>): T[] => slots.map((slot) => fork.children[slot]);
