import { inspect } from 'node:util';
import {
  codec,
  type Codec,
  DistributedObject,
  type Fiber,
  type Handler,
  type ObjectOptions,
  type Rank,
  type Scope,
  Snapshot,
  Writer,
} from '../../lib/index.js';
import { checkInteger, copierThrough } from '../../lib/internal.js';
import { rankOf } from '../rank-of.js';
import { EventChannel } from './channel.js';
import { costs } from './costs.js';
import { eventStore } from './event-store.js';
import { type EventNode, OwnedNode, type NodeContext } from './node.js';

/** Options of `EventGraph`. All ranks give the same. */
export interface EventGraphOptions<T> extends ObjectOptions {
  /** The codec of an event. */
  event: Codec<T>;
  /** How many nodes there are. They are numbered from 0. */
  nodes: number;
  /**
   * The edges, as pairs of nodes. Cycles, loops and repeated edges are allowed. A rank keeps only the edges that touch
   * its nodes.
   */
  edges: Iterable<readonly [from: number, to: number]>;
  /** How many events an edge can hold, counting those on their way. */
  capacity: number;
  /** Gives the rank that has a node. The default gives each rank a block of consecutive nodes. */
  owner?: (node: number) => number;
  /** A snapshot to share with other objects, which are then frozen together. */
  snapshot?: Snapshot | undefined;
}

const OPTIONS = ['event', 'nodes', 'edges', 'capacity', 'owner', 'snapshot'];

/** What one rank's nodes have done. */
export interface EventGraphStatistics {
  /** Events sent, each once however many edges it took. */
  readonly sent: number;
  /** Messages that carried events to other ranks. */
  readonly eventMessages: number;
  /** Messages that told other ranks of room. */
  readonly creditMessages: number;
  /** Times that a node had to wait to send. */
  readonly waits: number;
}

/** A directed graph whose edges are FIFO channels of a fixed capacity, for pipelines and discrete event simulation. */
export class EventGraph<T> {
  private readonly object: DistributedObject;
  private readonly snapshot: Snapshot;
  private readonly owners: Int32Array;
  private readonly nodes: (OwnedNode<T> | undefined)[];
  private readonly ownNodes: readonly EventNode<T>[];
  private readonly channels: (EventChannel<T> | undefined)[];
  private readonly credits: Handler<{ node: number; removed: number }>;
  /** Channels with room that their senders have not been told of. One message tells of all that was freed in a turn. */
  private readonly uncredited: EventChannel<T>[] = [];
  private readonly crediting: Fiber;
  private readonly counts = { sent: 0, eventMessages: 0, creditMessages: 0, waits: 0 };
  private readonly rank: Rank;

  /**
   * Every rank constructs it, in the same order or under the same name.
   * @param parent The rank, or the object that this is a part of.
   */
  constructor(parent: Scope, options: EventGraphOptions<T>) {
    const rank = (this.rank = rankOf(parent, options, 'EventGraph'));
    const { event, owner = (node) => Math.floor((node * rank.size) / options.nodes) } = options;
    if (typeof owner !== 'function') throw new TypeError('owner must be a function');
    const length = checkInteger('nodes', options.nodes, 0, 2 ** 25);
    const capacity = checkInteger('capacity', options.capacity, 1, 2 ** 25);
    const message = codec.struct<{ node: number; event: T }>({ node: codec.u32, event });
    const counts = this.counts;
    // Starting at -0 makes V8 store the sum as a double from the start, so it need not change the field's type later.
    const sizes = { bytes: -0 };
    const encoded = new Writer();
    this.owners = Int32Array.from({ length }, (_, node) =>
      checkInteger(`The owner of node ${node}`, owner(node), 0, rank.size - 1),
    );
    const { edges, fingerprint } = this.localEdges(options.edges);

    this.object = new DistributedObject(
      parent,
      `EventGraph(${event.name}, capacity ${capacity}, shape ${fingerprint})`,
      options,
      OPTIONS,
    );
    const snapshot = (this.snapshot = options.snapshot ?? new Snapshot(this.object));
    const events = this.object.handler(message, ({ node, event }) => this.channels[node]?.push(event), {
      snapshot,
      category: 'enqueue',
    });
    const credit = codec.struct({ node: codec.u32, removed: codec.f64 });
    this.credits = this.object.handler(
      credit,
      ({ node, removed }, from) => this.nodes[node]?.credit(from, removed),
      { snapshot, category: 'dequeue' },
    );
    this.crediting = rank.fiber(() => this.sendCredits(), { category: 'dequeue' });

    this.object.onDispose(() => (this.uncredited.length = 0));
    this.object.account(costs, () => ({ ...counts, ...sizes, unpacked: event.fixed ? 0 : counts.sent }));

    const deliver = (to: number, node: number, event: T): void => {
      if (to === rank.id) return this.channels[node]?.push(event);
      events.send(to, { node, event });
      counts.eventMessages++;
    };
    const context: NodeContext<T> = {
      rank,
      snapshot,
      capacity,
      counts,
      sizes,
      encoded,
      copy: copierThrough(event, encoded),
      deliver,
    };
    this.nodes = Array.from(this.owners, (at, id) =>
      at === rank.id ? new OwnedNode(id, context) : undefined,
    );
    this.ownNodes = this.nodes.filter((node) => node !== undefined);
    this.channels = this.nodes.map(() => undefined);
    const onFreed = (channel: EventChannel<T>): void => this.noteFreed(channel);
    for (const [from, to] of edges) {
      this.nodes[from]?.addTarget(this.owners[to]);
      const receiver = this.nodes[to];
      receiver?.inputs.push(
        (this.channels[from] ??= new EventChannel(from, eventStore(event), onFreed)).addEdge(
          receiver.noteArrival,
        ),
      );
    }
  }

  /** What this rank's nodes have done. */
  get localStatistics(): EventGraphStatistics {
    return { ...this.counts };
  }

  /**
   * The rank that has a node.
   * @uniform
   */
  owner(node: number): number {
    return this.owners[checkInteger('A node', node, 0, this.owners.length - 1)];
  }

  /** This rank's nodes, in ascending order. */
  localNodes(): readonly EventNode<T>[] {
    return this.ownNodes;
  }

  /** One of this rank's nodes. */
  localNode(id: number): EventNode<T> {
    const node = this.nodes[id];
    if (node === undefined)
      throw new RangeError(`Node ${id} is on rank ${this.owner(id)}, not on rank ${this.rank.id}`);
    return node;
  }

  /** Collective. Resolves when every event that was sent before the calls is in its queues. */
  sync(): Promise<void> {
    this.sendCredits();
    return this.snapshot.sync();
  }

  /** Collective. Like `sync`, and sends then wait until `unfreeze`: every event sent so far is queued or removed. */
  freeze(): Promise<void> {
    this.sendCredits();
    return this.snapshot.freeze();
  }

  /** Collective. Ends a freeze. */
  unfreeze(): Promise<void> {
    return this.snapshot.unfreeze();
  }

  /** Frees this rank's part. A message that comes for it afterwards fails the run, so `sync` after the last send and removal. */
  dispose(): void {
    this.object.dispose();
  }

  /**
   * Gives the edges that touch this rank's nodes, and a hash of the whole graph. The hash goes into the object's kind,
   * so ranks that were given different graphs are reported as misaligned.
   */
  private localEdges(all: EventGraphOptions<T>['edges']): { edges: [number, number][]; fingerprint: string } {
    const mix = (hash: number, word: number): number =>
      Math.imul(hash ^ (hash >>> 15) ^ word, 0x21f0aaad) + 1;
    let hash = this.owners.reduce(mix, 1);
    const edges: [number, number][] = [];
    for (const edge of all) {
      if (!Array.isArray(edge)) throw new TypeError(`An edge is [from, to], not ${inspect(edge)}`);
      const [from, to] = edge as readonly number[];
      if ([this.owner(from), this.owner(to)].includes(this.rank.id)) edges.push([from, to]);
      hash = mix(mix(hash, from), to);
    }
    return { edges, fingerprint: (hash >>> 0).toString(36) };
  }

  private noteFreed(channel: EventChannel<T>): void {
    const sender = this.nodes[channel.from];
    if (sender !== undefined) return sender.credit(this.rank.id, channel.freed);
    // The channel is in the list already if an earlier event is uncredited.
    if (channel.freed > channel.credited + 1) return;
    this.uncredited.push(channel);
    this.crediting.enable();
  }

  private sendCredits(): void {
    for (const channel of this.uncredited) {
      this.credits.send(this.owners[channel.from], {
        node: channel.from,
        removed: (channel.credited = channel.freed),
      });
      this.counts.creditMessages++;
    }
    this.uncredited.length = 0;
  }
}
