import type { EventStore } from './event-store.js';

/** The receiving end of an edge: its events, oldest first. */
export interface EventEdge<T> {
  /** The node that sends along this edge. */
  readonly from: number;
  /** How many events have arrived and not been removed. */
  readonly size: number;
  /** The event at a place in the queue, or `undefined`. Edges from one node to one rank may share it, so do not change it. */
  peek(index?: number): T | undefined;
  /** Takes the oldest event, which makes room for the sender. It throws if there is none. */
  remove(): T;
}

/** The events of one node on one rank. They are kept once, and each edge is a position in them. */
export class EventChannel<T> {
  readonly edges: Edge<T>[] = [];
  /** How many events have arrived, how many all edges have removed, and how many of those the sender knows of. */
  arrived = 0;
  freed = 0;
  credited = 0;
  /** How many edges have yet to remove the oldest stored event. */
  private edgesAtOldest = 0;

  /** @param onFreed Is called when all edges have removed an event, which makes room for the sender. */
  constructor(
    readonly from: number,
    readonly events: EventStore<T>,
    private readonly onFreed: (channel: EventChannel<T>) => void,
  ) {}

  /** @param onArrival Is called for each new event, with whether the edge was empty before it. */
  addEdge(onArrival: (wasEmpty: boolean) => void): Edge<T> {
    const edge = new Edge(this, onArrival);
    this.edgesAtOldest = this.edges.push(edge);
    return edge;
  }

  push(event: T): void {
    if (this.arrived - this.freed === this.events.length) this.events.double();
    const position = this.arrived++;
    this.events.set(position, event);
    for (const edge of this.edges) edge.onArrival(edge.removed === position);
  }

  /** Notes that one edge has removed the event at a position, and frees the event if that edge was the last. */
  noteRemoved(position: number): void {
    if (position !== this.freed || --this.edgesAtOldest > 0) return;
    this.events.forget(this.freed++);
    for (const edge of this.edges) if (edge.removed === this.freed) this.edgesAtOldest++;
    this.onFreed(this);
  }
}

class Edge<T> implements EventEdge<T> {
  readonly from: number;
  removed = 0;

  constructor(
    private readonly channel: EventChannel<T>,
    readonly onArrival: (wasEmpty: boolean) => void,
  ) {
    this.from = channel.from;
  }

  get size(): number {
    return this.channel.arrived - this.removed;
  }

  peek(index = 0): T | undefined {
    return index >= 0 && index < this.size ? this.channel.events.get(this.removed + index) : undefined;
  }

  remove(): T {
    if (this.size === 0)
      throw new RangeError(`There is no event to remove on the edge from node ${this.from}`);
    const event = this.peek() as T;
    this.channel.noteRemoved(this.removed++);
    return event;
  }
}
