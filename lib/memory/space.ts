import { copyBytes, copyRange, Reader } from '../codecs/cursors.js';
import { aligned, type Heap } from './heap.js';
import type { Heaps } from './heaps.js';

/** Some bytes of a heap. Their address changes when their space moves. */
export interface Region {
  at: number;
  readonly bytes: number;
}

/**
 * The regions of one owner. A kernel sees only one heap, so they are all in the same, and move together to a larger one when that is
 * full. So any allocation may change every address and every view here.
 */
export class Space {
  heap!: Heap;
  /** These three are views of the whole heap. */
  reader!: Reader;
  view!: DataView;
  words!: Int32Array;
  /** The size of all regions together. */
  bytes = 0;
  /** The releases that wait while other threads read the regions. */
  private readonly postponed: (() => void)[] = [];
  private pins = 0;
  private readonly regions = new Set<Region>();

  /**
   * @param onMove Is called after a move, to mend the addresses that the regions hold.
   * @param firstBytes So many bytes can be allocated before the space may move.
   */
  constructor(
    private readonly heaps: Pick<Heaps, 'withRoom' | 'left'>,
    private readonly onMove: () => void,
    firstBytes: number,
  ) {
    this.enter(heaps.withRoom(firstBytes));
  }

  /** Makes a region, whose bytes are not cleared. */
  allocate(bytes: number): Region {
    let at = this.heap.allocate(bytes);
    if (at === 0) {
      this.move(bytes);
      at = this.heap.allocate(bytes);
    }
    const region = { at, bytes };
    this.regions.add(region);
    this.bytes += aligned(bytes);
    return region;
  }

  /** Gives `region` if it has so many bytes, and otherwise a larger one in its place, without its contents. */
  atLeast(region: Region | undefined, bytes: number): Region {
    if (region !== undefined && region.bytes >= bytes) return region;
    if (region !== undefined) this.release(region);
    return this.allocate(bytes + Math.min(bytes, 2 ** 15));
  }

  release(region: Region): void {
    if (!this.regions.delete(region)) return;
    this.giveBack(this.heap, region);
    this.bytes -= aligned(region.bytes);
  }

  /** Moves now if so many more bytes would not fit, which spares copying them later. */
  reserve(bytes: number): void {
    if (this.heap.largestGap < bytes) this.move(bytes);
  }

  /** Copies the bytes from `start` up to `end` of other memory to an address here. */
  copyIn(source: { readonly view: DataView }, start: number, end: number, at: number): void {
    copyRange(source.view, start, end, this.reader, at);
  }

  copyBytesIn(source: Uint8Array, at: number): void {
    copyBytes(source, this.reader.bytes, at);
  }

  /** Releases all regions. The space must not be used again. */
  free(): void {
    for (const region of this.regions) this.release(region);
    this.leave(this.heap);
  }

  /** Until the result is called, no bytes that a region has had are used again, even if it is released or moved. */
  pin(): () => void {
    this.pins++;
    return () => {
      if (--this.pins === 0) for (const release of this.postponed.splice(0)) release();
    };
  }

  private giveBack(heap: Heap, { at, bytes }: Region): void {
    if (this.pins === 0) heap.release(at, bytes);
    else this.postponed.push(() => heap.release(at, bytes));
  }

  private leave(heap: Heap): void {
    if (this.pins === 0) this.heaps.left(heap);
    else this.postponed.push(() => this.heaps.left(heap));
  }

  private move(more: number): void {
    const { heap: old, reader } = this;
    const heap = this.heaps.withRoom(this.bytes + aligned(more));
    this.enter(heap);
    for (const region of this.regions) {
      const { at, bytes } = region;
      this.copyIn(reader, at, at + bytes, (region.at = heap.allocate(bytes)));
      this.giveBack(old, { at, bytes });
    }
    this.leave(old);
    this.onMove();
  }

  private enter(heap: Heap): void {
    this.heap = heap;
    this.reader = new Reader(heap.buffer);
    this.view = this.reader.view;
    this.words = new Int32Array(heap.buffer);
  }
}
