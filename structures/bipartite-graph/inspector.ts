import {
  codec,
  type DistributedObject,
  type Handler,
  type Rank,
  Snapshot,
  type ValueOf,
} from '../../lib/index.js';
import { lazily } from '../../lib/internal.js';
import { COLOURS } from './local-nodes.js';

/** What one rank has added of one colour. An edge is kept with the node that reads it. */
export class Draft<T> {
  readonly ids: number[] = [];
  readonly states: T[] = [];
  readonly readers: number[] = [];
  readonly sources: number[] = [];
  readonly weights: number[] = [];
}

/** What a validation of one colour exchanges with one other rank. */
export class Route {
  /** The nodes whose states go there. */
  readonly sent: number[] = [];
  /** The ghosts that its states fill, in the order in which it sends them. */
  readonly ghosts: number[] = [];
}

/** The part of the schedule for one colour. */
export class Schedule {
  readonly routes = new Map<number, Route>();
  /** Each ghost's index among the states, by its node's id. */
  readonly ghosts = new Map<number, number>();

  /** Both ranks have a route if either reads the other, so that neither can get more than one validation ahead. */
  route(rank: number): Route {
    return this.routes.get(rank) ?? (this.routes.set(rank, new Route()).get(rank) as Route);
  }
}

const { f64, u32 } = codec;
const request = lazily(() => codec.struct({ id: f64, colour: u32, reader: f64, rank: u32, ghost: u32 }));
type Request = ValueOf<ReturnType<typeof request>>;

/**
 * Works out, once, which states go where. An id does not tell its node's rank, so each id has a home rank that is told.
 * A request for a ghost goes to the home, on to the owner, and back.
 */
export class Inspector<T> {
  readonly drafts = [new Draft<T>(), new Draft<T>()];
  readonly schedules = [new Schedule(), new Schedule()];
  /** For each of this rank's nodes, twice its index plus its colour. */
  readonly places = new Map<number, number>();
  private readonly owners = new Map<number, number>();
  private readonly faults: string[] = [];
  private readonly snapshot: Snapshot;
  private readonly register: Handler<number>;
  private readonly locate: Handler<Request>;

  constructor(
    private readonly rank: Rank,
    private readonly object: DistributedObject,
  ) {
    const options = { snapshot: (this.snapshot = new Snapshot(object)) };
    const enrol = (id: number, from: number): void => {
      if (this.owners.has(id)) this.fault(`node ${id} was added on two ranks`);
      this.owners.set(id, from);
    };
    const forward = (wanted: Request): void => {
      const owner = this.owners.get(wanted.id);
      if (owner === undefined)
        this.fault(`node ${wanted.reader} has an edge from node ${wanted.id}, which no rank has added`);
      else subscribe.send(owner, wanted);
    };
    const supply = (wanted: Request): void => {
      this.schedules[wanted.colour]
        .route(wanted.rank)
        .sent.push(this.localIndex(wanted.id, wanted.colour, wanted.reader) ?? 0);
      confirm.send(wanted.rank, wanted);
    };
    this.register = object.handler(f64, enrol, options);
    this.locate = object.handler(request(), forward, options);
    const subscribe = object.handler(request(), supply, options);
    const confirm = object.handler(
      request(),
      ({ colour, ghost }, from) => this.schedules[colour].route(from).ghosts.push(ghost),
      options,
    );
  }

  /** Collective. Gives, for each colour, the index of every edge's source among the other colour's states. */
  async inspect(): Promise<Uint32Array[]> {
    const { rank, drafts } = this;
    const home = (id: number): number =>
      Math.floor(((Math.imul(id ^ (id / 2 ** 32), 0x9e3779b1) >>> 0) / 2 ** 32) * rank.size);
    await rank.forEach(this.places.keys(), (id) => this.register.send(home(id), id));
    await this.snapshot.sync();

    const indices = drafts.map(({ sources }) => new Uint32Array(sources.length));
    for (const [own, { ids, readers, sources }] of drafts.entries()) {
      const colour = 1 - own;
      const { ghosts } = this.schedules[colour];
      await rank.forEach(sources.length, (edge) => {
        const [id, reader] = [sources[edge], ids[readers[edge]]];
        let index = this.localIndex(id, colour, reader) ?? ghosts.get(id);
        if (index === undefined) {
          ghosts.set(id, (index = drafts[colour].ids.length + ghosts.size));
          this.locate.send(home(id), { id, colour, reader, rank: rank.id, ghost: index });
        }
        indices[own][edge] = index;
      });
    }
    await this.snapshot.sync();
    this.owners.clear();
    this.places.clear();

    const fault = await this.object.allReduce(this.faults.at(0), (first, second) => first ?? second);
    if (fault !== undefined) throw new RangeError(`The graph cannot be connected: ${fault}`);
    return indices;
  }

  private localIndex(id: number, colour: number, reader: number): number | undefined {
    const place = this.places.get(id);
    if (place === undefined) return undefined;
    if ((place & 1) !== colour)
      this.fault(`the edge from node ${id} to node ${reader} joins two ${COLOURS[1 - colour]} nodes`);
    return place >> 1;
  }

  private fault(text: string): void {
    if (this.faults.length === 0) this.faults.push(text);
  }
}
