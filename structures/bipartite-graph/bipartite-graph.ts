import {
  type Codec,
  copier,
  DistributedObject,
  type ObjectOptions,
  type Rank,
  type Scope,
  type Sendable,
} from '../../lib/index.js';
import { rankOf } from '../rank-of.js';
import { costs } from './costs.js';
import { GhostExchange } from './ghost-exchange.js';
import { Inspector } from './inspector.js';
import { type Colour, COLOURS, compress, type LocalNodes, type States } from './local-nodes.js';

/** Options of `BipartiteGraph`. */
export interface BipartiteGraphOptions<T> extends ObjectOptions {
  /** The codec of a node's state. */
  state: Codec<T>;
}

const OPTIONS = ['state'];

/** What one rank's validations have sent. */
export interface BipartiteGraphStatistics {
  /** The number of messages sent to other ranks. */
  readonly messages: number;
  /** The number of states in those messages. */
  readonly statesSent: number;
}

function indexOf(colour: Colour): number {
  const index = COLOURS.indexOf(colour);
  if (index < 0) throw new TypeError(`A colour is 'red' or 'black', not ${String(colour)}`);
  return index;
}

function checkId(id: number): void {
  if (!Number.isSafeInteger(id)) throw new RangeError(`A node's id must be a safe integer, not ${id}`);
}

/** A graph of red and black nodes for bulk-synchronous work. Each rank builds its part, and has a ghost of each remote node that it reads. */
export class BipartiteGraph<T> {
  private readonly object: DistributedObject;
  private readonly inspector: Inspector<T>;
  private readonly exchanges: GhostExchange<T>[];
  private readonly copy: (state: T) => T;
  private readonly isNumeric: boolean;
  private isBuilding = true;
  private sides: LocalNodes<T>[] | undefined = undefined;
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: BipartiteGraphOptions<T>) {
    const rank = (this.rank = rankOf(parent, options, 'BipartiteGraph'));
    const { state } = options;
    this.copy = copier(state);
    this.isNumeric = ['f64', 'u32', 'i32'].includes(state.name);
    this.object = new DistributedObject(parent, `BipartiteGraph(${state.name})`, options, OPTIONS);
    const total = (count: (side: LocalNodes<T>) => number): number =>
      this.sides?.map(count).reduce((a, b) => a + b) ?? 0;
    this.object.account(costs, () => ({
      ...this.localStatistics,
      nodes: total(({ count }) => count),
      edges: total(({ sources }) => sources.length),
      ghosts: total(({ count, states }) => states.length - count),
    }));
    this.inspector = new Inspector(rank, this.object);
    this.exchanges = COLOURS.map(
      (colour) => new GhostExchange(rank, this.object, state, `validate('${colour}')`),
    );
  }

  /** What this rank's validations have sent. */
  get localStatistics(): BipartiteGraphStatistics {
    const [red, black] = this.exchanges;
    return { messages: red.messages + black.messages, statesSent: red.statesSent + black.statesSent };
  }

  /** Adds a node to this rank's part. Its id is any safe integer that no other node has. */
  addNode(id: number, colour: Colour, state: Sendable<T>): void {
    const { added, places } = this.building();
    const side = indexOf(colour);
    checkId(id);
    if (places.has(id)) throw new RangeError(`Node ${id} has been added already`);
    added[side].states.push(this.copy(state as T));
    places.set(id, 2 * (added[side].ids.push(id) - 1) + side);
  }

  /** Makes `to`, a node that this rank has added, read `from`, which may be on any rank. */
  addEdge(from: number, to: number, weight = 1): void {
    const { added, places } = this.building();
    const place = places.get(to);
    checkId(from);
    if (place === undefined)
      throw new RangeError(`An edge must lead to a node that this rank has added, which ${to} is not`);
    if (typeof weight !== 'number') throw new TypeError(`A weight must be a number, not ${String(weight)}`);
    const { readers, sources, weights } = added[place & 1];
    readers.push(place >> 1);
    sources.push(from);
    weights.push(weight);
  }

  /**
   * Collective. Joins the parts and fills the ghosts. It rejects on every rank if an edge comes from a node that no rank has,
   * or joins two nodes of one colour.
   * @rejects together
   */
  async connect(): Promise<void> {
    const inspector = this.building();
    this.isBuilding = false;
    const sources = await inspector.inspect();
    const added = inspector.added.splice(0);
    const schedules = inspector.schedules.splice(0);
    const states = added.map((nodes, side): States<T> => {
      const length = nodes.states.length + schedules[side].ghosts.length;
      if (!this.isNumeric) return Array.from({ length }, (_, i) => nodes.states[i]);
      const numbers = new Float64Array(length);
      numbers.set(nodes.states as number[]);
      return numbers as unknown as States<T>;
    });
    this.exchanges.forEach((exchange, side) => exchange.prepare(states[side], schedules[side]));
    await Promise.all(this.exchanges.map((exchange) => exchange.validate()));
    this.sides = added.map(({ ids, readers, weights }, side) => ({
      count: ids.length,
      ids: Float64Array.from(ids),
      states: states[side],
      neighbours: states[1 - side],
      ...compress(ids.length, readers.values, sources[side], weights.values),
    }));
  }

  /** This rank's nodes of a colour. It is the same object at every call. */
  localNodes(colour: Colour): LocalNodes<T> {
    if (this.sides === undefined) throw new Error('The graph is not connected yet: await connect() first');
    return this.sides[indexOf(colour)];
  }

  /**
   * Collective. Sends the states that this rank's nodes of a colour have now, and resolves when its ghosts of that colour have
   * those that the other ranks had at their calls. It waits only for the ranks with which it shares an edge.
   */
  validate(colour: Colour): Promise<void> {
    const validate = async (): Promise<void> => {
      this.localNodes(colour);
      await this.exchanges[indexOf(colour)].validate();
    };
    return this.rank.mustAwait('validate() of BipartiteGraph', validate());
  }

  /** Frees this rank's part. Call it when the last `validate` has resolved. */
  dispose(): void {
    this.object.dispose();
  }

  private building(): Inspector<T> {
    if (!this.isBuilding) throw new Error('The graph cannot be changed or connected again after connect()');
    return this.inspector;
  }
}
