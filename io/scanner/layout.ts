// The numbers that the scanner and its kernels agree on. Both compilers read this file. Addresses and offsets are in bytes.

// The header is at a fixed address, since a scanner has a heap to itself.
/** A space stands for any run of white space. */
export const DELIMITER = 64;
/** Where there is no quote or no escape, these have a line feed, which every search stops at in any case. */
export const QUOTE = 68;
export const ESCAPE = 72;
export const COMMENT_LENGTH = 76;
/** How many cells a row should have, or 0 for any number. */
export const WIDTH = 80;
/** 1 if a row with fewer cells is padded with empty ones. */
export const PADS = 84;
/** 1 if a quoted cell must end on its line. */
export const IS_BY_LINE = 88;
/** The address and the number of the names: those of a header, or the wanted keys of JSON. */
export const NAMES = 92;
export const NAME_COUNT = 96;
/** The addresses of the batch's rows and cells, and where the room for each ends. */
export const ROWS = 100;
export const ROWS_LIMIT = 104;
export const CELLS = 108;
export const CELLS_LIMIT = 112;
/** The address of the stack of JSON's brackets, which has room for as many bytes as the input. */
export const STACK = 116;
/** What a split leaves: how many rows it has found, and the flags that they have among them. */
export const COUNT = 120;
export const ALL_FLAGS = 124;
/** What `followQuotes` leaves: the addresses after the first and the last line feed outside quotes, or 0. */
export const FIRST_END = 128;
export const LAST_END = 132;
/** The flags of the record that is being split. */
export const RECORD_FLAGS = 136;
/** The bytes that start a comment. */
export const COMMENT = 144;
export const MAX_COMMENT = 16;
/** For each value of a key's hash, the address of the first name that has it, or 0. */
export const BUCKETS = 160;
export const BUCKET_COUNT = 256;
export const HEADER_END = BUCKETS + 4 * BUCKET_COUNT;

/** How many bytes a kernel looks at together. */
export const BLOCK_BYTES = 64;
/** The input has a line feed before it, ends in one, and is followed by so many more. A kernel reads no further. */
export const PADDING = 80;

// A name.
export const NAME_START = 0;
export const NAME_LENGTH = 4;
/** The address of the next name in its bucket, or 0. */
export const NAME_NEXT = 8;
export const NAME_BYTES = 12;

// A row. One more follows the last, and has only the address at which the cells end.
export const ROW_START = 0;
/** The address of its last line feed. */
export const ROW_END = 4;
export const ROW_CELLS = 8;
export const ROW_FLAGS = 12;
export const ROW_BYTES = 16;

// A row's flags.
export const WRONG_WIDTH = 1;
export const NEVER_ENDS = 2;
/** Text follows a closing quote. That cell has the kind `AFTER_QUOTE`. */
export const STRAY_TEXT = 4;
export const NOT_AN_OBJECT = 8;
/** The row's cells are the header's names. */
export const IS_HEADER = 16;
export const SPANS_LINES = 32;
/** A kernel has left one of the row's cells for JavaScript to convert or refuse. */
export const UNDECIDED = 64;
/** A quoted cell has escapes or line ends to undo. `finishRecord` clears this flag. */
export const HAS_ESCAPES = 128;
/** The row has delimiters or quotes, and no text. */
export const IS_EMPTY = 256;

// A cell. Its bytes are its text, with quotes and escapes undone.
export const CELL_START = 0;
export const CELL_END = 4;
export const CELL_KIND = 8;
export const CELL_BYTES = 12;

// A cell's kinds. Each is a bit, so that a number can be a set of them.
/** A cell that has nothing, not even quotes, or a key that a line lacks. */
export const ABSENT = 1;
/** A cell without quotes, or a number of JSON. */
export const PLAIN = 2;
export const QUOTED = 4;
export const BOOLEAN = 8;
export const NULL = 16;
/** An array or an object, as it is written. */
export const NESTED = 32;
export const AFTER_QUOTE = 64;

// A field, which says how the cells of one column are converted.
/** The offset of the field's cell from the row's first cell. */
export const FIELD_CELL = 0;
/** The bytes of an element. */
export const FIELD_WIDTH = 8;
/** The kinds of cells that have a value, and those that say that it is missing. */
export const FIELD_KINDS = 12;
export const FIELD_MISSING_KINDS = 16;
export const FIELD_DECIMAL = 20;
/** The addresses of the field's elements, and of a byte for each row that is 1 if the value is missing. */
export const FIELD_VALUES = 24;
export const FIELD_MISSING = 28;
/** Two doubles: the range of the field's numbers. */
export const FIELD_LEAST = 32;
export const FIELD_MOST = 40;
export const FIELD_BYTES = 48;

/** Doubles: the powers of ten that are exact. */
export const POWERS = HEADER_END;
export const MAX_POWER = 22;
/** Six vectors for reading digits, which V8 would build anew at each use if they were in the code. */
export const LANES = POWERS + 8 * (MAX_POWER + 2);

// The keys that the last lines of JSON had, in their order. Each is the text from its opening quotation mark to its colon.
export const KNOWN_START = 0;
/** The length is 0 until a line has had a key in this place. */
export const KNOWN_LENGTH = 4;
/** The key's name, or 0 if it is not wanted. */
export const KNOWN_NAME = 8;
export const KNOWN_BYTES = 12;
export const KNOWN_KEYS = LANES + 6 * 16;
/** A line's keys after so many all share the last place. */
export const LAST_KNOWN = KNOWN_KEYS + 127 * KNOWN_BYTES;
export const FIXED_END = LAST_KNOWN + KNOWN_BYTES;
