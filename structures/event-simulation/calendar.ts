import type { Rank } from '../../lib/index.js';
import {
  CALENDAR_BYTES,
  type CalendarKernels,
  calendarKernelsOn,
  FULL_BYTES,
  FULL_SLOT,
  LEVEL_STARTS,
  type Region,
  SLOT_HEADERS,
  Space,
  TIMES_BYTES,
  TIMES_END,
  TIMES_LEAST,
  TIMES_LIMIT,
  WHEEL_LEVELS,
  WHEEL_SLOTS,
} from '../../lib/internal.js';

/** A slot's region has a power of 2 as its size in bytes. This is the least exponent. */
const LEAST_POWER = 9;
/**
 * Free regions with up to this exponent are kept for other slots. Larger ones are rare enough to go back to the heap.
 */
const KEPT_POWER = 16;

/** The records in the first `bytes` of a region. */
interface FiledRecords {
  readonly region: Region;
  readonly bytes: number;
}

/**
 * The rank's heaps, except that running out of memory fails the whole run. It happens while records are half filed, so
 * a program that caught the error could not go on.
 */
function heapsOf({ runtime }: Rank): ConstructorParameters<typeof Space>[0] {
  return {
    left: (heap) => runtime.heaps.left(heap),
    withRoom(bytes) {
      try {
        return runtime.heaps.withRoom(bytes);
      } catch (cause) {
        const advice = 'Use more ranks or smaller events, or schedule fewer ahead';
        const error = new RangeError(
          `There is no room for a simulation's waiting events: ${(cause as Error).message}. ${advice}`,
        );
        runtime.fail(error);
        throw error;
      }
    },
  };
}

/** The events that one rank's entities have yet to handle, in the slots of a timing wheel. README.md draws it. */
export class EventCalendar {
  readonly space: Space;
  readonly state: Region;
  kernels: CalendarKernels;
  private readonly regions = new Array<Region | undefined>(WHEEL_LEVELS * WHEEL_SLOTS).fill(undefined);
  /** The free regions, by the exponent of their size. */
  private readonly freeRegions = Array.from({ length: KEPT_POWER + 1 }, (): Region[] => []);
  private slotsInUse = 0;
  /** The slot that has the wheel's time. All earlier slots are empty. */
  private current = 0;
  /** The size of the last slot that was taken, as a guess at how large others will grow. */
  private windowBytes = 0;
  /** Records are copied here to be filed. */
  private inbox: Region | undefined = undefined;

  constructor(
    rank: Rank,
    lookahead: number,
    readonly recordWidth: number,
  ) {
    const space = (this.space = new Space(heapsOf(rank), () => this.updateAddresses(), CALENDAR_BYTES));
    const { at } = (this.state = space.allocate(CALENDAR_BYTES));
    this.kernels = calendarKernelsOn(space.heap, recordWidth);
    space.view.setFloat64(at, lookahead, true);
    space.reader.bytes.fill(0, at + LEVEL_STARTS, at + LEVEL_STARTS + 8 * WHEEL_LEVELS);
    for (let slot = 0; slot < this.regions.length; slot++) this.clear(slot);
  }

  /** The time of the earliest event, or `Infinity`. */
  get earliest(): number {
    return this.slotsInUse === 0 ? Infinity : this.kernels.earliest(this.state.at, this.current);
  }

  /** Files the records from `start` up to `end` of other memory. */
  add(source: { readonly view: DataView }, start: number, end: number): void {
    const region = (this.inbox = this.space.atLeast(this.inbox, end - start));
    this.space.copyIn(source, start, end, region.at);
    this.file({ region, bytes: end - start }, 0);
  }

  /** Files the records that are not before a time. */
  file({ region, bytes }: FiledRecords, notBefore: number): void {
    for (let done = 0; ; this.growFullSlot()) {
      done = this.kernels.file(this.state.at, region.at + done, region.at + bytes, notBefore) - region.at;
      if (done === bytes) return;
    }
  }

  /**
   * Turns the wheel to a time before which there is no event, and takes out the records of that time's slot. Give their
   * region back with `recycle`.
   */
  take(time: number): FiledRecords | undefined {
    const slot = this.kernels.slotOf(this.state.at, time);
    const filed = this.takeSlot(slot);
    if (slot < WHEEL_SLOTS) {
      this.current = slot;
      this.windowBytes = filed?.bytes ?? 0;
      return filed;
    }
    this.kernels.turnTo(this.state.at, time);
    if (filed !== undefined) {
      this.file(filed, 0);
      this.recycle(filed.region);
    }
    return this.take(time);
  }

  recycle(region: Region): void {
    const power = 31 - Math.clz32(region.bytes);
    if (power <= KEPT_POWER) this.freeRegions[power].push(region);
    else this.space.release(region);
  }

  /** Gives the records of every slot. Nothing may be filed during the iteration. */
  *slots(): Generator<FiledRecords, void> {
    for (const [slot, region] of this.regions.entries())
      if (region !== undefined) yield { region, bytes: this.bytesIn(slot, region) };
  }

  private headerOf(slot: number): number {
    return this.state.at + SLOT_HEADERS + TIMES_BYTES * slot;
  }

  /**
   * The bytes in a slot. It uses only the difference of two addresses, so it is right even after the space has moved.
   */
  private bytesIn(slot: number, region: Region): number {
    const [{ view }, header] = [this.space, this.headerOf(slot)];
    return region.bytes - view.getInt32(header + TIMES_LIMIT, true) + view.getInt32(header + TIMES_END, true);
  }

  private setBounds(slot: number, end: number, limit: number): void {
    const header = this.headerOf(slot);
    this.space.view.setInt32(header + TIMES_END, end, true);
    this.space.view.setInt32(header + TIMES_LIMIT, limit, true);
  }

  private clear(slot: number): void {
    this.setBounds(slot, 0, 0);
    this.space.view.setFloat64(this.headerOf(slot) + TIMES_LEAST, Infinity, true);
  }

  private takeSlot(slot: number): FiledRecords | undefined {
    const region = this.regions[slot];
    if (region === undefined) return undefined;
    const bytes = this.bytesIn(slot, region);
    this.regions[slot] = undefined;
    this.slotsInUse--;
    this.clear(slot);
    return { region, bytes };
  }

  /** Gives the slot that was full a larger region. */
  private growFullSlot(): void {
    const { space, state } = this;
    const slot = space.view.getInt32(state.at + FULL_SLOT, true);
    const old = this.regions[slot];
    const bytes = old === undefined ? 0 : this.bytesIn(slot, old);
    const needed = bytes + space.view.getInt32(state.at + FULL_BYTES, true);
    // A slot is likely to become as large as the last window's, and longer steps there copy less.
    const power = Math.max(
      LEAST_POWER,
      32 - Math.clz32(Math.max(needed, Math.min(4 * needed, this.windowBytes)) - 1),
    );
    const region =
      (power <= KEPT_POWER ? this.freeRegions[power].pop() : undefined) ?? space.allocate(2 ** power);
    if (old === undefined) this.slotsInUse++;
    else {
      space.copyIn(space, old.at, old.at + bytes, region.at);
      this.recycle(old);
    }
    this.regions[slot] = region;
    this.setBounds(slot, region.at + bytes, region.at + region.bytes);
  }

  /** Writes the regions' new addresses into the slots' headers, after the space has moved. */
  private updateAddresses(): void {
    this.kernels = calendarKernelsOn(this.space.heap, this.recordWidth);
    for (const [slot, region] of this.regions.entries())
      if (region !== undefined)
        this.setBounds(slot, region.at + this.bytesIn(slot, region), region.at + region.bytes);
  }
}
