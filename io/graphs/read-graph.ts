import type { Rank } from '../../lib/index.js';
import { Graph } from '../../structures/graph/graph.js';
import { failTogether } from '../fail-together.js';
import { pathOf } from '../paths.js';
import { InputError } from '../text/input-error.js';
import { TextFile } from '../text/text-file.js';
import { OUTCOME, readBody } from './body.js';
import type { EdgeFormat } from './edge-format.js';
import { Findings, type Warn } from './findings.js';
import { chooseFormat, openFormat } from './formats/detection.js';
import { metisFormat } from './formats/metis.js';
import { type FileOptions, fileOptionsOf, type ReadGraphOptions } from './options.js';
import { DraftSink } from './sink.js';

/** A graph with all of a file's edges, which is still to be built. */
interface UnbuiltGraph {
  readonly graph: Graph;
  readonly findings: Findings;
}

/** Collective. Reads all edges into a new graph. If the file has a fault, all ranks throw the same error. */
async function readEdges(
  rank: Rank,
  file: TextFile,
  format: EdgeFormat,
  options: ReadGraphOptions,
  warn: Warn,
): Promise<UnbuiltGraph> {
  const { loops, repeats, only, name, weighted = false } = options;
  const undirected = options.undirected === true || format.isUndirected;
  const graph = new Graph(
    rank,
    { loops, repeats, only, name, undirected, weighted: weighted !== false, vertices: format.vertices },
    1,
  );
  try {
    const sink = new DraftSink(graph);
    const head = Object.assign(new Findings(-1), { lines: format.headLines });
    // Every rank looks at the head, and so meets its faults, but only one may add its edges.
    const headSink = rank.id === 0 ? sink : { keyOf: () => 0, nameOf: String, add: () => {} };
    await failTogether(rank, OUTCOME, () => format.readHead?.(head, headSink));
    const findings = Findings.join([head, ...(await readBody(rank, file, format, sink))]);
    await failTogether(rank, OUTCOME, () => format.conclude(findings, warn));
    return { graph, findings };
  } catch (error) {
    graph.dispose();
    throw error;
  }
}

async function read(
  rank: Rank,
  file: TextFile,
  options: ReadGraphOptions,
  fileOptions: FileOptions,
): Promise<Graph> {
  const warn: Warn = (text) => rank.id === 0 && console.error(text);
  let unbuilt: UnbuiltGraph | undefined;
  // Only the whole file shows whether it is METIS, so it is read as METIS on trial, and the edges are kept if that succeeds.
  const tryMetis = async (): Promise<string | undefined> => {
    try {
      unbuilt = await readEdges(rank, file, metisFormat(file, fileOptions), options, warn);
      return undefined;
    } catch (error) {
      if (error instanceof InputError) return error.message.slice(file.path.length).replace(/^:(\d+:)? /, '');
      throw error;
    }
  };
  try {
    // Each rank looks at the head itself, and under MPI one machine may lack the file.
    await failTogether(rank, OUTCOME, () => file.storedBytes);
    const name = fileOptions.format ?? (await chooseFormat(file, fileOptions, warn, tryMetis));
    const format = await failTogether(rank, OUTCOME, () => openFormat(name, file, fileOptions, warn));
    const { graph, findings } = (unbuilt ??= await readEdges(rank, file, format, options, warn));
    await graph.build();
    format.checkBuilt?.(graph.vertexCount, findings, warn);
    return graph;
  } catch (error) {
    unbuilt?.graph.dispose();
    throw error;
  }
}

/**
 * Collective. Reads a graph from a list of edges, or from a file of Matrix Market, DIMACS or METIS, and builds it. All ranks read a share,
 * and a fault in the file rejects on all.
 * @rejects together
 * @constructs
 */
export function readGraph(rank: Rank, path: string | URL, options: ReadGraphOptions = {}): Promise<Graph> {
  if (typeof rank?.mustAwait !== 'function') throw new TypeError('readGraph takes the rank and a path');
  const file = new TextFile(pathOf(path), 'streamed');
  return rank.mustAwait('readGraph()', read(rank, file, options, fileOptionsOf(options)));
}
