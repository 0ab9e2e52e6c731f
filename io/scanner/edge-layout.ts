// The numbers that the scanner of edges and its kernel agree on. Both compilers read this file. Addresses are in bytes.

/** The most edges that one scan takes. */
export const MAX_EDGES = 4096;
export const MAX_WIDTH = 64;
export const MAX_HEADER = 256;

/** Two doubles: the range of a weight. All here lies beyond the `FIXED_END` of layout.ts, whose powers of ten it needs. */
export const LEAST_WEIGHT = 4096;
export const MOST_WEIGHT = LEAST_WEIGHT + 8;
/** How many fields a line has. */
export const WIDTH = LEAST_WEIGHT + 16;
/** A vertex's number is less than the least plus the range. Its key is the number minus the least. */
export const LEAST = WIDTH + 4;
export const RANGE = WIDTH + 8;
/** 1 if a vertex may be any text, and a field may have quotes. */
export const HAS_NAMES = WIDTH + 12;
export const FIRST_LETTER = WIDTH + 16;
/** A weight's decimal mark, or 0. */
export const DECIMAL = WIDTH + 20;
export const HEADER_LENGTH = WIDTH + 24;
/**
 * A scan's results: how many edges it has taken, and the address after the last entry of `TEXTS`. The last entries may belong to a
 * line that was not taken.
 */
export const COUNT = WIDTH + 28;
export const TEXTS_END = WIDTH + 32;
/** The role of each field, as a byte. */
export const ROLES = WIDTH + 48;
/** For each byte, the classes that it is in. */
export const CLASSES = ROLES + MAX_WIDTH;
/** The first bytes of the header's line. */
export const HEADER = CLASSES + 256;
export const ENDS = HEADER + MAX_HEADER;
export const WEIGHTS = ENDS + 8 * MAX_EDGES;
/** For each end that is a text, three words: its index among the ends, and the addresses of its start and its end. */
export const TEXTS = WEIGHTS + 8 * MAX_EDGES;
export const TEXT_BYTES = 12;
export const INPUT = TEXTS + 2 * TEXT_BYTES * MAX_EDGES;

// A field's roles.
export const FROM = 0;
export const TO = 1;
export const WEIGHT = 2;
export const LETTER = 3;
export const IGNORED = 4;

// A byte's classes.
export const TEXT = 1;
export const SEPARATOR = 2;
export const PADDING = 4;
/** The byte is a separator, or starts a line's ending. */
export const ENDING = 8;
