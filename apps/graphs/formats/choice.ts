// Which format a graph's file has.
import { isMatrixMarket } from '../../../io/text/matrix-market.js';
import { extensionOf } from '../../../io/text/signatures.js';
import type { TextFile } from '../../../io/text/text-file.js';
import type { ListOptions } from '../columns.js';
import { isKonect } from '../marks.js';
import { dimacsGraph, hasLetteredEdges, problemLine } from './dimacs.js';
import { foreignFormat } from './foreign.js';
import { matrixGraph } from './matrix.js';
import { metisFault, metisGraph, metisLooks } from './metis.js';
import type { NumberedGraph, Warn } from './numbered.js';

export type Format = 'edges' | 'matrix-market' | 'dimacs' | 'metis';

export interface FileOptions extends ListOptions {
  readonly format?: Format;
}

const METIS_EXTENSIONS = ['graph', 'mgraph', 'metis', 'chaco'];
const READERS = { 'matrix-market': matrixGraph, dimacs: dimacsGraph, metis: metisGraph };

/** METIS has no mark. Its counts and its symmetry tell it from a list of edges, and its name tells a damaged one. */
function isMetis(file: TextFile, warn: Warn): boolean {
  const looks = metisLooks(file);
  const isNamed = METIS_EXTENSIONS.includes(extensionOf(file));
  if (looks === undefined || !(isNamed || looks.isPlausible)) return false;
  if (isNamed && !looks.isTable) return true;
  const fault = metisFault(file);
  const doubt = (text: string): void =>
    warn(file.warning(file.firstLine(), `${text}: give --format to choose`));
  if (isNamed && fault !== undefined)
    doubt(`this is read as a list of edges, since it is not METIS (${fault})`);
  if (!isNamed && fault === undefined && looks.isTable)
    doubt('this is read as METIS, but may be a list of edges');
  return fault === undefined;
}

function formatOf(file: TextFile, { header, weight }: ListOptions, warn: Warn): Format {
  if (isMatrixMarket(file)) return 'matrix-market';
  if (problemLine(file) !== undefined) return 'dimacs';
  if (isKonect(file)) return 'edges';
  const saysList = header !== undefined || typeof weight === 'string';
  if ((!saysList || METIS_EXTENSIONS.includes(extensionOf(file))) && isMetis(file, warn)) return 'metis';
  const foreign = foreignFormat(file);
  if (foreign !== undefined)
    file.fail(
      undefined,
      `this is ${foreign}, which is not read: convert it to a list of edges, or give --format edges if it is one`,
    );
  if (hasLetteredEdges(file))
    warn(
      file.warning(
        file.firstLine(),
        'this is read as a list of edges, but may be DIMACS without its "p" line: give --format to choose',
      ),
    );
  return 'edges';
}

/** Opens a file of any format but a list of edges, whose vertices have names. */
export function openNumbered(file: TextFile, options: FileOptions, warn: Warn): NumberedGraph | undefined {
  const { header, weight, format = formatOf(file, options, warn) } = options;
  if (format === 'edges') return undefined;
  const graph = READERS[format](file, weight !== false, warn);
  if (typeof weight === 'string')
    file.fail(undefined, `--weight is for a list of edges, not for ${graph.kind}`);
  if (header !== undefined)
    file.fail(undefined, `--${header ? '' : 'no-'}header is for a list of edges, not for ${graph.kind}`);
  return graph;
}
