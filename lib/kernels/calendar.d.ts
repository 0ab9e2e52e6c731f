// The types of what the build makes of assembly/calendar.ts. `state` is the address of a calendar's state, as calendar-layout.ts has it.

export interface CalendarKernels {
  /** The slot that has the events of a time, which must not be before the wheel's. */
  readonly slotOf: (state: number, time: number) => number;
  /** Makes a time the wheel's. No event may be before it, and the events of the slot that had it must be filed again. */
  readonly turnTo: (state: number, time: number) => void;
  /** Appends records to their slots, except those before a time. It gives `end`, or the address of one whose slot is full. */
  readonly file: (state: number, records: number, end: number, notBefore: number) => number;
  /** The earliest time in the slots from `slot` on, or `Infinity`. */
  readonly earliest: (state: number, slot: number) => number;
  /** Drops the records that are not before a time, and gives the address at which the others then end. */
  readonly keepBefore: (records: number, end: number, limit: number) => number;
  /** Sorts by entities that are less than 2 to the power `bits` above `first`. It gives `records` or `spare`, whichever has the result. */
  readonly sortByEntity: (
    state: number,
    records: number,
    bytes: number,
    spare: number,
    first: number,
    bits: number,
  ) => number;
  /** Sorts each entity's records by time. `copy` has room for all records, and `places` for half as many bytes. */
  readonly sortByTime: (records: number, end: number, copy: number, places: number) => void;
}

/** The compiled module, whose constant is the width of a whole record, or `VARIES`. */
export const wasm: string;
