import type { Codec, FixedLayout } from '../../lib/index.js';

/** A circular array of events, by position. It grows as needed, so that a large capacity costs nothing until it is used. */
export interface EventStore<T> {
  readonly length: number;
  get(position: number): T;
  set(position: number, event: T): void;
  forget(position: number): void;
  /** Doubles the length by repeating the contents, so that every position still finds its event. */
  double(): void;
}

class ObjectStore<T> implements EventStore<T> {
  length = 2;
  private events: (T | undefined)[] = [undefined, undefined];

  get(position: number): T {
    return this.events[position & (this.length - 1)] as T;
  }

  set(position: number, event: T | undefined): void {
    this.events[position & (this.length - 1)] = event;
  }

  forget(position: number): void {
    this.set(position, undefined);
  }

  double(): void {
    this.events = this.events.concat(this.events);
    this.length *= 2;
  }
}

/**
 * Keeps events of a fixed width as bytes. As objects they would live just long enough for the garbage collector to copy
 * them twice.
 */
class PackedStore<T> implements EventStore<T> {
  length = 2;
  private view: DataView;

  constructor(private readonly layout: FixedLayout<T>) {
    this.view = new DataView(new ArrayBuffer(this.length * layout.width));
  }

  get(position: number): T {
    return this.layout.load(this.view, (position & (this.length - 1)) * this.layout.width);
  }

  set(position: number, event: T): void {
    this.layout.store(this.view, (position & (this.length - 1)) * this.layout.width, event);
  }

  forget(): void {}

  double(): void {
    const old = new Uint8Array(this.view.buffer);
    const bytes = new Uint8Array(2 * old.length);
    bytes.set(old);
    bytes.set(old, old.length);
    this.view = new DataView(bytes.buffer);
    this.length *= 2;
  }
}

export const eventStore = <T>({ fixed }: Codec<T>): EventStore<T> =>
  fixed ? new PackedStore(fixed) : new ObjectStore();
