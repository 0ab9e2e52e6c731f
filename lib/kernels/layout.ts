// The numbers that the table's kernels and their callers agree on. Both compilers read this file. Places are in bytes, and each holds an i32.

/** In place of the width of a key, a value or a payload: it varies. */
export const VARIES = -1;
/** The most records that a kernel is given at once. Their slots then stay in the nearest cache. */
export const BLOCK = 256;
/** The sieve looks at so many slots from a key's first, without going round. So a shard's slots are followed by that many less one empty ones. */
export const REACH = 4;
/** The start of the hash of a key of fixed width. */
export const SEED = 0x2545f491;

// A batch's header, which its caller fills: the addresses of three columns, and more. The keys end where the payloads start.
export const BATCH_KEYS = 0;
export const BATCH_PAYLOADS = 4;
export const BATCH_OWNERS = 8;
/** The address of a tail for each rank. */
export const BATCH_TAILS = 12;
/** The address at which the next bucket starts, and how many bytes of records a bucket has room for. */
export const BATCH_FREE = 16;
export const BATCH_BUCKET_BYTES = 20;
export const BATCH_BYTES = 32;

// A rank's tail: where its next record goes, where its last bucket ends, and where that starts. It is zeros if the rank has none.
export const TAIL_END = 0;
export const TAIL_LIMIT = 4;
export const TAIL_BUCKET = 8;
/** How many records that bucket has, if they vary in width. */
export const TAIL_COUNT = 12;
export const TAIL_BYTES = 16;

// A bucket: some of a batch's records that go to one rank. The next bucket starts at its limit.
export const BUCKET_OWNER = 0;
export const BUCKET_COUNT = 4;
export const BUCKET_END = 8;
export const BUCKET_LIMIT = 12;
export const BUCKET_RECORDS = 16;

// A store's header, which its caller fills.
/** The address of the shards' descriptors. */
export const DIRECTORY = 0;
/** A key's shard is `(hash >>> STORE_BITS) & SHARD_MASK`. The bits below those have chosen the store. */
export const STORE_BITS = 4;
export const SHARD_MASK = 8;
/** The address of the logs, which start with their descriptors. A key's log is `(hash >>> STORE_BITS) & LOG_MASK`. */
export const LOGS = 12;
export const LOG_MASK = 16;
/** How many numbers a value has, if a kernel can merge it. */
export const FIELD_COUNT = 20;
// What `insert` leaves in the header. It clears them two at a time.
/** How many inserts it has taken, and how many of their keys it has added. */
export const TAKEN = 24;
export const ADDED = 28;
/** How many pairs it has listed for its caller to merge. */
export const PAIRS = 32;
/** 0 if it has not stopped early. Otherwise the address of the new key's record, `FULL`, or `OVERFLOW` less the index of the field. */
export const STOP = 36;
/** How many records of its block are still to be placed. A caller that starts on other records sets it to 0. */
export const LEFT = 40;
/** Whether those records still lie among the ones that the sieve has taken. */
export const IS_SIEVED = 44;
/** The address of the pair whose sum does not fit. */
export const MISFIT = 48;
/** A descriptor for the shard that is being rebuilt. */
export const SPARE = 64;
/** Room for a block of pairs, each the addresses of a slot's value and of the incoming one, and for one more word for each record. */
export const PAIR_LIST = 96;
export const OTHERS = PAIR_LIST + 8 * BLOCK;
/** For each set of a vector's four lanes, the 16 indices of bytes that bring those lanes to the front. */
export const SHUFFLES = OTHERS + 4 * BLOCK;
/** The header ends with a word for each number of a value: 16 times its place, plus its type. */
export const FIELDS = SHUFFLES + 256;

/** Why `insert` has stopped: the next record's shard is full, or a sum does not fit. */
export const FULL = -1;
export const OVERFLOW = -2;

/** Where the slots of some inserts are: anywhere, in the cache, or in one shard that is in the cache. */
export const ANYWHERE = 0;
export const IN_CACHE = 1;
export const IN_SHARD = 2;

// A shard's descriptor. Only the first is an address: the other places are counted from it.
export const SLOTS = 0;
export const SLOTS_END = 4;
/** A search starts at slot `((hash | 1) * MULTIPLIER) >>> SHIFT`. */
export const MULTIPLIER = 8;
export const SHIFT = 12;
/** How many more keys it can take. */
export const ROOM = 16;
/** Keys of varying width follow the slots. These say where the next one goes, and where they must end. */
export const KEYS_END = 20;
export const KEYS_LIMIT = 24;
export const SHARD_BYTES = 32;

/** A log's descriptor is the first half of a tail. Its places are counted from the address of the logs. */
export const LOG_BYTES = 8;

/** What `insert` does with a key that has an entry. */
export const SUM = 0;
export const MIN = 1;
export const MAX = 2;
export const OR = 3;
export const REPLACE = 4;
export const KEEP = 5;
export const BY_CALLER = 6;

/** The types of numbers. */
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

// An entry of a multimap: a header, a packed key, and all its values as payloads.
export const ENTRY_KEY_BYTES = 0;
export const ENTRY_VALUE_BYTES = 4;
export const ENTRY_COUNT = 8;
export const ENTRY_KEY = 12;
/** For each item that is grouped, the bytes of room that the kernel may need. */
export const GROUPING_BYTES = 32;
