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
  /** Writes a pair for each record before a time, and gives the address at which the pairs end. */
  readonly pairUp: (state: number, records: number, end: number, before: number, pairs: number) => number;
  /** Sorts pairs by entities that are less than 2 to the power `bits` above `first`. It gives `pairs` or `spare`, whichever has the result. */
  readonly sortPairs: (state: number, pairs: number, bytes: number, spare: number, first: number, bits: number) => number;
  /**
   * Copies the records of sorted pairs to `to`, for one entity after another and in the order of time, until it has come to `enough`. It gives
   * the address at which they end, and writes the head of a record there, for entity -1 at the time `Infinity`.
   */
  readonly gather: (state: number, records: number, pairs: number, end: number, to: number, enough: number) => number;
  /** Writes `DRAWS` numbers for each stream. A stream has 16 bytes, which start with its entity and the two words of its count. */
  readonly draw: (streams: number, end: number, to: number, seedLow: number, seedHigh: number) => void;
}

/** Its constant is the width of a whole record, or `VARIES`. */
export const wasm: string;
