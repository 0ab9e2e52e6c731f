// Detects the format of a graph's file.
import { isMatrixMarket } from '../../text/matrix-market.js';
import { extensionOf } from '../../text/signatures.js';
import type { TextFile } from '../../text/text-file.js';
import type { EdgeFormat } from '../edge-format.js';
import type { Warn } from '../findings.js';
import { EdgeList } from '../lists/edge-list.js';
import { isKonect } from '../lists/metadata.js';
import type { FileOptions, GraphFormat } from '../options.js';
import { dimacsFormat, hasLetteredEdges, problemLine } from './dimacs.js';
import { matrixFormat } from './matrix.js';
import { metisFormat, sniffMetis } from './metis.js';
import { unsupportedFormat } from './unsupported.js';

/** Reads the whole file as METIS. Resolves to the fault if that fails, and otherwise to `undefined`. */
type TryMetis = () => Promise<string | undefined>;

const METIS_EXTENSIONS = ['graph', 'mgraph', 'metis', 'chaco'];
const FORMATS: Record<GraphFormat, (file: TextFile, options: FileOptions, warn: Warn) => EdgeFormat> = {
  edges: (file, options, warn) => new EdgeList(file, options, warn),
  'matrix-market': matrixFormat,
  dimacs: dimacsFormat,
  metis: metisFormat,
};

/**
 * METIS has no signature. Its counts and its symmetry tell it from a list of edges, and only the extension shows that a damaged file
 * is METIS.
 */
async function isMetis(
  file: TextFile,
  { optionNames }: FileOptions,
  warn: Warn,
  tryMetis: TryMetis,
): Promise<boolean> {
  const sniffed = sniffMetis(file);
  const isNamed = METIS_EXTENSIONS.includes(extensionOf(file));
  if (sniffed === undefined || !(isNamed || sniffed.isPlausible)) return false;
  if (isNamed && !sniffed.isTable) return true;
  const fault = await tryMetis();
  const doubt = (text: string): void =>
    warn(file.warning(file.firstLine(), `${text}: give ${optionNames.format} to choose`));
  if (isNamed && fault !== undefined)
    doubt(`this is read as a list of edges, since it is not METIS (${fault})`);
  if (!isNamed && fault === undefined && sniffed.isTable)
    doubt('this is read as METIS, but may be a list of edges');
  return fault === undefined;
}

export async function chooseFormat(
  file: TextFile,
  options: FileOptions,
  warn: Warn,
  tryMetis: TryMetis,
): Promise<GraphFormat> {
  const { header, weight, optionNames } = options;
  if (isMatrixMarket(file)) return 'matrix-market';
  if (problemLine(file) !== undefined) return 'dimacs';
  if (isKonect(file)) return 'edges';
  const saysList = header !== undefined || typeof weight === 'string';
  if (
    (!saysList || METIS_EXTENSIONS.includes(extensionOf(file))) &&
    (await isMetis(file, options, warn, tryMetis))
  )
    return 'metis';
  const unsupported = unsupportedFormat(file);
  if (unsupported !== undefined)
    file.fail(
      undefined,
      `this is ${unsupported}, which is not read: convert it to a list of edges, or give ${optionNames.edges} if it is one`,
    );
  if (hasLetteredEdges(file))
    warn(
      file.warning(
        file.firstLine(),
        `this is read as a list of edges, but may be DIMACS without its "p" line: give ${optionNames.format} to choose`,
      ),
    );
  return 'edges';
}

/** Reads a file's head, and refuses the options that its format has no use for. */
export function openFormat(name: GraphFormat, file: TextFile, options: FileOptions, warn: Warn): EdgeFormat {
  const { header, weight, optionNames } = options;
  const format = FORMATS[name](file, options, warn);
  const unused =
    typeof weight === 'string'
      ? optionNames.weight
      : header === undefined
        ? undefined
        : header
          ? optionNames.header
          : optionNames.noHeader;
  if (name !== 'edges' && unused !== undefined)
    file.fail(undefined, `${unused} is for a list of edges, not for ${format.kind}`);
  return format;
}
