// The types of what the build makes of assembly/kernels.ts. The input is whole lines, and layout.ts has all that is not an argument.

export interface ScannerKernels {
  /**
   * Splits records into a batch's rows and cells, and gives the address that it has come to. It leaves out comments and blank
   * lines, and stops before a record that there is no room for. It changes the bytes of those that it takes.
   */
  readonly splitCsv: (start: number, end: number) => number;
  /** Like `splitCsv`, for lines of JSON. A row has a cell for each of the names. */
  readonly splitJson: (start: number, end: number) => number;
  /** Goes through lines by their quotes alone, and gives 1 if they end inside a quoted cell. The last two arguments are 1 or 0. */
  readonly followQuotes: (start: number, end: number, isInside: number, findsEnds: number) => number;
  /** Each of these fills a field's elements, marks those that are missing, and flags the rows whose cell it cannot convert. */
  readonly convertIntegers: (field: number) => void;
  readonly convertFloats: (field: number) => void;
  readonly convertLongs: (field: number) => void;
  readonly convertBooleans: (field: number) => void;
  /** Marks and flags a field of text in the same way. It has no elements to fill. */
  readonly checkTexts: (field: number) => void;
  /** Joins a field's texts at an address, with their offsets as its elements. Gives their length. */
  readonly gather: (field: number, text: number) => number;
  /** Takes the edges of lines until one is not plain or it has enough, and gives that line's address. edge-layout.ts has the rest. */
  readonly scanEdges: (start: number, end: number) => number;
}

export const wasm: string;
