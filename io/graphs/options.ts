import { checkOptions, show } from '../../lib/internal.js';
import type { GraphOptions } from '../../structures/graph/options.js';

/** The formats that `readGraph` knows. */
export type GraphFormat = 'edges' | 'matrix-market' | 'dimacs' | 'metis';

/** Options of `readGraph`. */
export interface ReadGraphOptions extends Omit<GraphOptions, 'undirected' | 'weighted' | 'vertices'> {
  /**
   * With `true` every edge goes both ways, and otherwise only those that the file marks so. `false` also silences the warning that
   * the file's comments mention undirected edges.
   */
  undirected?: boolean | undefined;
  /**
   * Whether the weights are read. An edge without one weighs 1. For a list of edges this may be the name of the weights' column, or
   * its number from 1. With `true` the column is guessed.
   */
  weighted?: boolean | string | number | undefined;
  /** Weights may be negative. By default a negative weight is refused, since most algorithms go wrong on it. */
  signed?: boolean | undefined;
  /** The file's format. By default it is detected from the contents. */
  format?: GraphFormat | undefined;
  /** Whether the first row of a list names the columns. By default that is detected from the contents. */
  header?: boolean | undefined;
  /**
   * Messages name the options as the bundled commands' flags, such as `--no-header`.
   * @internal
   */
  flags?: boolean | undefined;
}

const FORMATS: GraphFormat[] = ['edges', 'matrix-market', 'dimacs', 'metis'];
const SWITCHES = ['undirected', 'signed', 'header', 'flags'] as const;
const OPTIONS = [...SWITCHES, 'weighted', 'format', 'loops', 'repeats', 'only', 'name'];

/** How messages name the options: as a flag, and as it is written in a program. */
const OPTION_NAMES = {
  format: ['--format', 'the option format'],
  edges: ['--format edges', "format: 'edges'"],
  header: ['--header', 'header: true'],
  noHeader: ['--no-header', 'header: false'],
  undirected: ['--undirected', 'undirected: true'],
  weight: ['--weight', 'the option weighted'],
  column: ['--weight COLUMN', 'weighted: COLUMN'],
  thirdColumn: ['--weight 3', 'weighted: 3'],
  noWeight: ['--no-weight', 'weighted: false'],
  signed: ['', ': give signed: true to allow that'],
};

/** The options as the formats need them. */
export interface FileOptions {
  readonly format: GraphFormat | undefined;
  readonly header: boolean | undefined;
  /**
   * The name of the column with the weights, or its number from 1. With `false` the weights are not read, and with `undefined` the
   * column is guessed.
   */
  readonly weight: string | false | undefined;
  readonly leastWeight: number;
  /** Whether the user has left the direction to the file. */
  readonly warnsOfDirection: boolean;
  readonly optionNames: Record<keyof typeof OPTION_NAMES, string>;
}

export function fileOptionsOf(options: ReadGraphOptions): FileOptions {
  checkOptions('readGraph', options, OPTIONS);
  const { format, header, weighted = false, signed, undirected, flags } = options;
  for (const name of SWITCHES)
    if (typeof (options[name] ?? false) !== 'boolean')
      throw new TypeError(`${name} is true or false, not ${show(options[name])}`);
  if (format !== undefined && !FORMATS.includes(format))
    throw new TypeError(`format is ${FORMATS.map(show).join(' or ')}, not ${show(format)}`);
  if (!['boolean', 'string', 'number'].includes(typeof weighted))
    throw new TypeError(
      `weighted is true, false, or the name or the number of a column, not ${show(weighted)}`,
    );
  const optionNames = Object.entries(OPTION_NAMES).map(([name, both]) => [name, both[flags ? 0 : 1]]);
  return {
    format,
    header,
    weight: weighted === true ? undefined : weighted !== false && String(weighted),
    leastWeight: signed ? -Infinity : 0,
    warnsOfDirection: undirected === undefined,
    optionNames: Object.fromEntries(optionNames) as FileOptions['optionNames'],
  };
}
