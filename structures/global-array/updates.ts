import type { DistributedObject, Port, Reader, Reduction, Snapshot } from '../../lib/index.js';
import { BLOCK, show } from '../../lib/internal.js';
import { amountFormatOf, type ElementFormat, type ElementArray } from './elements.js';
import { copyElements, type FillPayloads, IndexRouter } from './index-router.js';
import type { BlockCyclicLayout } from './layout.js';
import { type UpdateLoop, updateLoopOf, type PrefetchRecords, prefetchOf } from './loops.js';

/**
 * The kinds of update. Only a store counts towards `stored`. An `add` carries any amount, and a `sum` a value that fits
 * an element.
 */
const KINDS = ['put', 'store', 'add', 'sum', 'min', 'max', 'or', 'xor'] as const;
export const [PUT, STORE, ADD, SUM] = [0, 1, 2, 3];
const OR = 6;

const PAGE_BYTES = 4096;

/** Gives the kind of update for a user's operation. It throws for an unknown one, and for a bitwise one on floats. */
export function updateKindOf(operation: Reduction, element: ElementFormat): number {
  const kind = KINDS.indexOf(operation);
  if (kind < SUM)
    throw new TypeError(`An update is 'sum', 'min', 'max', 'or' or 'xor', not ${show(operation)}`);
  if (kind >= OR && element.most === Infinity)
    throw new TypeError(`'${operation}' cannot update a ${element.name}: it takes integers`);
  return kind;
}

/**
 * The one-way changes of an array's elements. They share a port, so that any mixture of them travels in one batch. A message is a run of
 * records of one kind, after a word with that kind and their number.
 */
export class ElementUpdates {
  /** The format of the amount that an `add` carries. */
  readonly amount: ElementFormat;
  private readonly port: Port;
  private readonly router: IndexRouter;
  private readonly prefetch: PrefetchRecords | undefined;
  private isMapped = false;
  private readonly loops: (UpdateLoop | undefined)[] = KINDS.map(() => undefined);

  /** @param onStored Is called with the number of elements that a store has written on this rank. */
  constructor(
    object: DistributedObject,
    snapshot: Snapshot,
    layout: BlockCyclicLayout,
    private readonly local: ElementArray,
    private readonly element: ElementFormat,
    private readonly onStored: (count: number) => void,
  ) {
    this.amount = amountFormatOf(element);
    this.prefetch = prefetchOf(local);
    this.router = new IndexRouter(object.rank, layout, element.width);
    this.port = object.port('updates', (reader, count) => this.receive(reader, count), {
      snapshot,
      category: 'put',
      ordered: true,
    });
    this.port.endpoint.isBulk = true;
  }

  send(owner: number, kind: number, at: number, value: number): void {
    const { width, check, store } = kind === ADD ? this.amount : this.element;
    check(value);
    const writer = this.port.begin(owner);
    const start = writer.claim(8 + width);
    writer.view.setInt32(start, 8 | kind, true);
    writer.view.setUint32(start + 4, at, true);
    store(writer.view, start + 8, value);
    this.port.commit(writer);
  }

  /** Sends an update for each index, and gives the ranks that own them. */
  sendMany(kind: number, indices: ArrayLike<number>, values: ElementArray): Set<number> {
    const { port, element } = this;
    const owners = new Set<number>();
    const Words = element.most === Infinity ? Float32Array : Int32Array;
    const fill: FillPayloads = (router, first, count) => {
      if (values.BYTES_PER_ELEMENT === element.width)
        copyElements(router, values, first, count, router.payloads);
      else
        new Words(router.space.heap.buffer as ArrayBuffer, router.payloads, count).set(
          values.subarray(first, first + count),
        );
    };
    this.router.route(indices, fill, (owner, source, start, end, count) => {
      const writer = port.beginLarge(owner, 4 + end - start);
      const at = writer.claim(4);
      writer.view.setInt32(at, (count << 3) | kind, true);
      writer.append(source, start, end);
      port.commitLarge(writer);
      owners.add(owner);
    });
    return owners;
  }

  private receive(reader: Reader, count: number): void {
    const { view } = reader;
    for (let left = count; left > 0;) {
      const start = reader.offset;
      const header = view.getInt32(start, true);
      const kind = header & 7;
      let records = header >> 3;
      let stride = 4 + (kind === ADD ? this.amount : this.element).width;
      if (records > 1) {
        reader.offset = start + 4 + records * stride;
        left--;
      } else {
        // Single records of one kind that follow each other are a run too, with their headers in between.
        for (stride += 4; records < left && view.getInt32(start + records * stride, true) === header;)
          records++;
        reader.offset = start + records * stride;
        left -= records;
      }
      if (!this.isMapped && 2 * PAGE_BYTES * records >= this.local.byteLength) this.mapPages();
      this.apply(kind, view, start + 4, reader.offset, stride);
      if (kind === STORE) this.onStored(records);
    }
  }

  private apply(kind: number, view: DataView, start: number, end: number, stride: number): void {
    const loop = this.loops[kind] ?? this.compile(kind);
    for (let at = start; at < end; at += BLOCK * stride) {
      const stop = Math.min(end, at + BLOCK * stride);
      this.prefetch?.(view, at, stop, stride);
      loop(this.local, view, at, stop, stride);
    }
  }

  /**
   * A fresh page that is read before it is written costs two faults, and the second interrupts every other core. So when a run comes that
   * may touch most pages, each is first written with what it has.
   */
  private mapPages(): void {
    const bytes = new Uint8Array(this.local.buffer);
    for (let at = 0; at < bytes.length; at += PAGE_BYTES) Atomics.or(bytes, at, 0);
    this.isMapped = true;
  }

  private compile(kind: number): UpdateLoop {
    const name = KINDS[kind];
    return (this.loops[kind] =
      name === 'add'
        ? updateLoopOf('sum', this.element, this.amount)
        : updateLoopOf(name === 'store' ? 'put' : name, this.element));
  }
}
