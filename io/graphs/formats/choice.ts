// Which format a graph's file has.
import { isMatrixMarket } from '../../text/matrix-market.js';
import { extensionOf } from '../../text/signatures.js';
import type { TextFile } from '../../text/text-file.js';
import type { EdgeFormat } from '../edge-format.js';
import type { Warn } from '../findings.js';
import { listFormat } from '../lists/edge-list.js';
import { isKonect } from '../lists/marks.js';
import type { FileOptions, GraphFormat } from '../options.js';
import { dimacsFormat, hasLetteredEdges, problemLine } from './dimacs.js';
import { foreignFormat } from './foreign.js';
import { matrixFormat } from './matrix.js';
import { metisFormat, metisLooks } from './metis.js';

/** Reads all of a file as METIS, and resolves to why it is not that, if it is not. */
type TryMetis = () => Promise<string | undefined>;

const METIS_EXTENSIONS = ['graph', 'mgraph', 'metis', 'chaco'];
const FORMATS = {
  edges: listFormat,
  'matrix-market': matrixFormat,
  dimacs: dimacsFormat,
  metis: metisFormat,
};

/** METIS has no mark. Its counts and its symmetry tell it from a list of edges, and its name tells a damaged one. */
async function isMetis(
  file: TextFile,
  { words }: FileOptions,
  warn: Warn,
  tryMetis: TryMetis,
): Promise<boolean> {
  const looks = metisLooks(file);
  const isNamed = METIS_EXTENSIONS.includes(extensionOf(file));
  if (looks === undefined || !(isNamed || looks.isPlausible)) return false;
  if (isNamed && !looks.isTable) return true;
  const fault = await tryMetis();
  const doubt = (text: string): void =>
    warn(file.warning(file.firstLine(), `${text}: give ${words.format} to choose`));
  if (isNamed && fault !== undefined)
    doubt(`this is read as a list of edges, since it is not METIS (${fault})`);
  if (!isNamed && fault === undefined && looks.isTable)
    doubt('this is read as METIS, but may be a list of edges');
  return fault === undefined;
}

export async function chooseFormat(
  file: TextFile,
  options: FileOptions,
  warn: Warn,
  tryMetis: TryMetis,
): Promise<GraphFormat> {
  const { header, weight, words } = options;
  if (isMatrixMarket(file)) return 'matrix-market';
  if (problemLine(file) !== undefined) return 'dimacs';
  if (isKonect(file)) return 'edges';
  const saysList = header !== undefined || typeof weight === 'string';
  if (
    (!saysList || METIS_EXTENSIONS.includes(extensionOf(file))) &&
    (await isMetis(file, options, warn, tryMetis))
  )
    return 'metis';
  const foreign = foreignFormat(file);
  if (foreign !== undefined)
    file.fail(
      undefined,
      `this is ${foreign}, which is not read: convert it to a list of edges, or give ${words.edges} if it is one`,
    );
  if (hasLetteredEdges(file))
    warn(
      file.warning(
        file.firstLine(),
        `this is read as a list of edges, but may be DIMACS without its "p" line: give ${words.format} to choose`,
      ),
    );
  return 'edges';
}

/** Reads a file's head, and refuses the options that its format has no use for. */
export function openFormat(name: GraphFormat, file: TextFile, options: FileOptions, warn: Warn): EdgeFormat {
  const { header, weight, words } = options;
  const format = FORMATS[name](file, options, warn);
  const unused =
    typeof weight === 'string'
      ? words.weight
      : header === undefined
        ? undefined
        : header
          ? words.header
          : words.noHeader;
  if (name !== 'edges' && unused !== undefined)
    file.fail(undefined, `${unused} is for a list of edges, not for ${format.kind}`);
  return format;
}
