// The numbers that the table's kernels and their callers agree on. Both compilers read this file. Places are in bytes, and each holds an i32.

/** In place of the width of a key, a value or a payload: it varies. */
export const VARIES = -1;
/** The most records that a kernel is given at once. Their slots then stay in the nearest cache. */
export const BLOCK = 256;
/** A kernel's lists: a pair of words for each record of a block, and from this place on one more word for each. */
export const OTHERS = 8 * BLOCK;
export const LISTS_BYTES = OTHERS + 4 * BLOCK;
/** The start of the hash of a key of fixed width. */
export const SEED = 0x2545f491;

// A batch's header, which its caller fills: the addresses of three columns, and more. The keys end where the payloads start.
export const BATCH_KEYS = 0;
export const BATCH_PAYLOADS = 4;
export const BATCH_OWNERS = 8;
/** The address of a tail for each rank. */
export const BATCH_TAILS = 12;
/** The address at which the next share starts, and how many bytes of records a share has room for. */
export const BATCH_FREE = 16;
export const BATCH_SHARE_BYTES = 20;
export const BATCH_BYTES = 32;

// A rank's tail: where its next record goes, where its last share ends, and where that starts. It is zeros if the rank has none.
export const TAIL_END = 0;
export const TAIL_LIMIT = 4;
export const TAIL_SHARE = 8;
/** How many records that share has, if they vary in width. */
export const TAIL_COUNT = 12;
export const TAIL_BYTES = 16;

// A share: some of a batch's records that go to one rank. The next share starts at its limit.
export const SHARE_OWNER = 0;
export const SHARE_COUNT = 4;
export const SHARE_END = 8;
export const SHARE_LIMIT = 12;
export const SHARE_RECORDS = 16;

// A store's header, which its caller fills.
/** The address of the shards' descriptors. */
export const DIRECTORY = 0;
/** A key's shard is `(hash >>> STORE_BITS) & SHARD_MASK`. The bits below those have chosen the store. */
export const STORE_BITS = 4;
export const SHARD_MASK = 8;
/** The address of the logs, which start with their descriptors. A key's log is `(hash >>> STORE_BITS) & LOG_MASK`. */
export const LOGS = 12;
export const LOG_MASK = 16;
// What `place` leaves in the header.
/** The address of the first record that it has not taken. */
export const NEXT = 20;
/** How many pairs it has listed, and how many keys it has added. */
export const PAIRS = 24;
export const ADDED = 28;
/** 0 if it has not stopped early. Otherwise the address of the new key's record, or -1 if the next record's shard is full. */
export const STOP = 32;
export const HEADER_BYTES = 64;

// A shard's descriptor. Only the first is an address: the other places are counted from it.
export const SLOTS = 0;
export const SLOTS_END = 4;
/** A search starts at slot `((hash | 1) * SCATTER) >>> SHIFT`. */
export const SCATTER = 8;
export const SHIFT = 12;
/** How many more keys it can take. */
export const ROOM = 16;
/** Keys of varying width follow the slots. These say where the next one goes, and where they must end. */
export const KEYS_END = 20;
export const KEYS_LIMIT = 24;
export const SHARD_BYTES = 32;

// A log's descriptor. Its places are counted from the address of the logs.
export const LOG_END = 0;
export const LOG_LIMIT = 4;
export const LOG_BYTES = 8;

/** The operations of `merge`. */
export const SUM = 0;
export const MIN = 1;
export const MAX = 2;
export const OR = 3;

/** The types of `merge`. */
export const U8 = 0;
export const I8 = 1;
export const U16 = 2;
export const I16 = 3;
export const U32 = 4;
export const I32 = 5;
export const U64 = 6;
export const I64 = 7;
export const F32 = 8;
export const F64 = 9;
