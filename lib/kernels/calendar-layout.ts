// The numbers that a calendar's kernels and their callers agree on. Both compilers read this file. Places are in bytes.

// The record of an event, which is padded to a multiple of 8 bytes. Its time, an f64, comes first.
export const EVENT_ENTITY = 8;
/** The event's value is here if its width is fixed. Otherwise the length of the whole record is here, and the value follows it. */
export const EVENT_VALUE = 12;

/** The wheel has so many levels of so many slots. That is enough for every time to which adding the lookahead makes a difference. */
export const WHEEL_LEVELS = 7;
export const WHEEL_SLOTS = 256;

// The header of a slot: the addresses at which its records and its room end, and the earliest of its times, an f64.
export const TIMES_END = 0;
export const TIMES_LIMIT = 4;
export const TIMES_LEAST = 8;
export const TIMES_BYTES = 16;

/** A pass of the sort has up to 2 to this power buckets. */
export const ENTITY_BITS = 11;

// The state of a calendar. The lookahead, an f64, comes first.
/** The slot in which `file` has found no room, and the length of the record that it was for. */
export const FULL_SLOT = 8;
export const FULL_BYTES = 12;
/** For each level an f64: the number of its first slot, counted from time 0 in the widths of that level's slots. */
export const LEVEL_STARTS = 64;
/** A word for each bucket of the sort. */
export const BUCKET_ENDS = 128;
export const SLOT_HEADERS = BUCKET_ENDS + (4 << ENTITY_BITS);
export const CALENDAR_BYTES = SLOT_HEADERS + TIMES_BYTES * WHEEL_LEVELS * WHEEL_SLOTS;
