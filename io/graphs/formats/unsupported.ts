// Formats of graphs that we do not read. Many would pass for a list of edges, and give a wrong graph.
import { DelimitedFile, isNumeric } from '../../text/delimited.js';
import { formatAmong, type Signature } from '../../text/signatures.js';
import { firstOf, type TextFile } from '../../text/text-file.js';

const COMMENT = /^(#|%|\/\/|\/?\*[\s*/]|\/?\*$)/;
const SAMPLE_ROWS = 20;
/** A smaller square of numbers is as likely a list of weighted edges. */
const LEAST_MATRIX = 4;

const FORMATS: Record<string, Signature> = {
  GraphML: /^<[^]*<graphml\b|^<graphml\b/i,
  GEXF: /^<[^]*<gexf\b|^<gexf\b/i,
  XML: /^<(\?xml|!doctype|!--|gxl\b|graph\b)/i,
  GML: /^((creator|version)\s.*\n)*graph\s*\[/i,
  DOT: /^(strict\s+)?(di)?graph(\s+("[^"\n]*"|[^\s{]+))?\s*\{/i,
  Pajek: /^\*(vertices\s+\d|network\b|arcs(list)?$|edges(list)?$)/im,
  JSON: /^(\{\s*("|\}?$)|\[\s*([[{"]|$))/,
  GDF: /^(node|edge)def>/i,
  'UCINET DL': /^dl[\s,]+(n[rc]?\s*=|format\s*=|n \d+\s+format)/i,
  'Netdraw VNA': /^\*(node|tie) (data|properties)/i,
  LEDA: /^LEDA\.GRAPH/,
  Tulip: /^\(tlp\b/,
  SteinLib: /^33D32945\b/i,
  TSPLIB: /^TYPE\s*:\s*(A?TSP|HCP|CVRP|SOP)\b/m,
  "Ligra's AdjacencyGraph": /^(Weighted)?AdjacencyGraph\n/,
  'Harwell-Boeing or Rutherford-Boeing': /^(.*\n)?\d+(\s+\d+){3,4}\n[rcpiq][suhzr][ae](\s+\d+){3}/i,
  'graph6 or sparse6': { extensions: ['g6', 's6', 'd6'] },
  'Trivial Graph Format': { extensions: ['tgf'] },
  "Cytoscape's SIF": { extensions: ['sif'] },
  LGL: { extensions: ['lgl'] },
  "NetworkX's adjacency list": { extensions: ['adjlist'] },
  'a hypergraph of hMETIS': { extensions: ['hgr'] },
  "Scotch's graph format": { extensions: ['grf'] },
  RDF: { extensions: ['nt', 'nq', 'ttl'] },
};

/** A square table, either with the same names along its top and its side, or of bare numbers. */
function isAdjacencyMatrix(file: TextFile): boolean {
  const rows = firstOf(SAMPLE_ROWS, new DelimitedFile(file).rows()).map(({ fields }) => fields);
  const isSquare = (body: string[][], width: number): boolean =>
    (body.length === width || (rows.length === SAMPLE_ROWS && width >= body.length)) &&
    body.every((cells) => cells.length === width && cells.every(isNumeric));
  const [top = [], ...below] = rows;
  const names = top.length === below.at(0)?.length && !isNumeric(top[0]) ? top.slice(1) : top;
  const cells = below.map((row) => row.slice(1));
  if (
    names.length >= (top[0] === '' ? 2 : LEAST_MATRIX - 1) &&
    below.every(([name], at) => name === names[at]) &&
    isSquare(cells, names.length)
  )
    return true;
  return (
    top.length >= LEAST_MATRIX &&
    isSquare(rows, top.length) &&
    (rows.every((row, at) => Number(row[at]) === 0) || rows.flat().every((cell) => /^[01]$/.test(cell)))
  );
}

export const unsupportedFormat = (file: TextFile): string | undefined =>
  formatAmong(file, FORMATS, COMMENT) ??
  (isAdjacencyMatrix(file) ? 'an adjacency matrix as a table' : undefined);
