import {
  codec,
  type DistributedObject,
  type Fiber,
  type Handler,
  type Rank,
  type Snapshot,
} from '../../lib/index.js';

/** What the stealing protocol needs of a rank's pool. */
export interface TaskSupply {
  /** Whether a thief could have a task now. */
  hasSpare(): boolean;
  /** Whether this rank would run a task if it had one. */
  isStarving(): boolean;
  give(to: number, share: number): void;
}

/**
 * Stealing on demand. A rank that runs out asks each neighbour once. A neighbour with nothing to spare does not
 * refuse: it keeps the request until it has something. So idle ranks send nothing and use no processor time, and new
 * work reaches them without being asked for again.
 */
export class Lifelines {
  /** The ranks that have asked for tasks and have not been served. */
  readonly thieves: number[] = [];
  requests = 0;
  /** The neighbours that hold no request from this rank. */
  private unasked: number[];
  private readonly request: Handler<void>;
  private readonly served: Handler<void>;
  /** The fiber that serves thieves. It is urgent, so that it runs at the next pause of the work. */
  readonly serving: Fiber;
  private readonly rank: Rank;

  /**
   * @param snapshot If there is one, it counts the requests and their answers, and so is not quiet while one is under
   * way.
   */
  constructor(
    object: DistributedObject,
    neighbours: number[],
    private readonly supply: TaskSupply,
    snapshot: Snapshot | undefined,
  ) {
    const rank = (this.rank = object.rank);
    this.unasked = neighbours;
    this.serving = rank.fiber(() => this.serve(), { scheduler: 'urgent', category: 'steal' });
    const note = (_: void, from: number): void => {
      this.thieves.push(from);
      this.serve();
    };
    this.request = object.handler(codec.none, note, { scheduler: 'urgent', category: 'steal', snapshot });
    this.served = object.handler(
      codec.none,
      (_, from) => {
        this.unasked.push(from);
        if (supply.isStarving()) this.ask();
      },
      { snapshot },
    );
  }

  /**
   * Starts as if the ranks that have no task had asked already, so that they are served before the first long task.
   * Every rank must call it with the same function, and be a neighbour of its neighbours.
   */
  presumeRequests(startsEmpty: (rank: number) => boolean): void {
    this.thieves.push(...this.unasked.filter(startsEmpty));
    if (startsEmpty(this.rank.id)) this.unasked = [];
  }

  ask(): void {
    if (this.unasked.length === 0) return;
    for (const neighbour of this.unasked) this.request.send(neighbour);
    this.requests += this.unasked.length;
    this.unasked = [];
    this.rank.flush();
  }

  serve(): void {
    const { thieves, supply } = this;
    const waiting = thieves.length;
    while (thieves.length > 0 && supply.hasSpare()) {
      const share = 1 / (thieves.length + 1);
      const thief = thieves.shift() as number;
      supply.give(thief, share);
      this.served.send(thief);
    }
    if (thieves.length < waiting) this.rank.flush();
  }
}
