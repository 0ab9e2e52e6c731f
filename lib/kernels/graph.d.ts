// The types of what the build makes of assembly/graph.ts. Each kernel goes through the words from the address `at` up to `end`,
// and "each" below is such a word.

export interface GraphKernels {
  /** Gives the largest word, or -1 if none is larger. */
  readonly largest: (at: number, end: number) => number;
  /** Writes each plus `by` to the list `into`, which may be the same. */
  readonly shift: (at: number, end: number, by: number, into: number) => void;
  /** Fills the words with the numbers from `first` on. */
  readonly ascend: (at: number, end: number, first: number) => void;
  /** Writes the table's word at each index to the list `into`, which may be the same. */
  readonly gather: (at: number, end: number, table: number, into: number) => void;
  /** Sets the table's word at each index to a value. A negative value goes to the word before the table instead. */
  readonly scatter: (at: number, end: number, values: number, table: number) => void;
  /** Adds 1 to the count at the masked value of a word in every `step` bytes. */
  readonly tally: (at: number, end: number, step: number, mask: number, counts: number) => void;
  /** Replaces each with the sum of those before it, and gives the sum of all. */
  readonly accumulate: (at: number, end: number) => number;
  /** Replaces each with the next place of the counter that it names, and puts its item there in `sorted`. */
  readonly claimPlaces: (at: number, end: number, next: number, items: number, sorted: number) => void;
  /** Replaces each with its remainder. */
  readonly divide: (at: number, end: number, divisor: number, quotients: number) => void;

  /** Appends each plus `offset` to a list, unless its bit in `seen` is set, and sets that. Gives the list's new end. */
  readonly listNew: (at: number, end: number, offset: number, seen: number, list: number) => number;
  /**
   * Gives a rank to each key that is not negative: its remainder, turned by a hash of its quotient. So the quotient tells the key apart
   * there, and replaces it.
   */
  readonly findKeepers: (at: number, end: number, ranks: number, keepers: number) => void;
  /** Writes a flag for each, which is 1 unless its bit in `seen` is set, and sets that. */
  readonly flagNew: (at: number, end: number, seen: number, flags: number) => void;
  /** Each is the index of a key's flag. Appends the flagged keys to a list, which may be behind them in their own, and gives its new end. */
  readonly keepFlagged: (at: number, end: number, flags: number, keys: number, kept: number) => number;
  /** Each is the index of a flag and of a number. The flagged numbers count up from `next`, and the others are -1. Gives the next. */
  readonly numberFlagged: (at: number, end: number, flags: number, next: number, numbers: number) => number;
  /** Adds to each the move of its range: the first that ends after it, from the guess for its high bits on. */
  readonly toPositions: (
    at: number,
    end: number,
    guesses: number,
    shift: number,
    ends: number,
    moves: number,
  ) => void;

  /**
   * Takes a word in every `step` bytes as a row, and appends it, with its edge's other end, to the stage for its high bits. Gives the
   * address of the row that has filled its stage, or `end`.
   * @param weights How many bytes after an edge its weight is, or 0. `stageWeights` is the same in a stage.
   * @param skipsLoop Has a bit for each of an edge's ends, which is set if a loop is to be left out of that end's row.
   * @param stages Two words for each: the addresses of its next free place and of its last.
   */
  readonly stageEdges: (
    at: number,
    end: number,
    step: number,
    weights: number,
    shift: number,
    skipsLoop: number,
    stages: number,
    stageWeights: number,
  ) => number;
  /**
   * Puts each edge's second end at the next place of its masked first end. It becomes its distance from `first`, going round at `span`.
   * @param weights How many bytes after an edge its weight is, or 0.
   */
  readonly fillRows: (
    at: number,
    end: number,
    weights: number,
    mask: number,
    next: number,
    first: number,
    span: number,
    neighbours: number,
    rowWeights: number,
  ) => void;
  /**
   * Each is where a row ends. Leaves a neighbour once in a row, with the least of its weights, closes up the rows, and gives the last end.
   * @param seen A clear bit for each neighbour.
   * @param places With weights, a word for each neighbour.
   */
  readonly dropRepeats: (
    at: number,
    end: number,
    neighbours: number,
    weights: number,
    seen: number,
    places: number,
  ) => number;

  /** Unites the slots of each pair in a local forest. */
  readonly uniteLocally: (at: number, end: number, parents: number) => void;
  /** Appends to a list each slot of a range that is no root, with its root. Gives the list's new end, and may write one pair beyond. */
  readonly listLinks: (slot: number, end: number, parents: number, pairs: number) => number;
  /** Gives both words of each pair the block of the higher. */
  readonly findLinkOwners: (at: number, end: number, blockSize: number, owners: number) => void;
  /**
   * Links each pair in a block of parents that starts at the element `first`. The links that it leaves to lower blocks replace the pairs, and
   * it gives where they end. It leaves out those that it finds in the cache `passed`.
   */
  readonly linkPairs: (
    at: number,
    end: number,
    first: number,
    parents: number,
    passed: number,
    mask: number,
  ) => number;
  /**
   * Makes each parent of a block a root or an element of a lower block. It lists the latter, unless one is the same as the last, and gives the
   * list's end.
   */
  readonly shortenPaths: (at: number, end: number, first: number, foreign: number) => number;
  /** Replaces the parents that `shortenPaths` has listed with the words of another list. */
  readonly replaceForeign: (at: number, end: number, first: number, replacements: number) => void;
}

export const wasm: string;
