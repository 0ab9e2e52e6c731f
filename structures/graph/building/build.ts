// The steps that make a graph of all ranks' drafts. ../README.md explains them.
import { DistributedObject, type Rank } from '../../../lib/index.js';
import { canHandOver, lazily } from '../../../lib/internal.js';
import { AllToAll } from '../../batches/all-to-all.js';
import { joined } from '../../batches/split.js';
import { type Words, Workspace } from '../../batches/workspace.js';
import { Indices } from '../indices.js';
import type { LocalEdges } from '../local-edges.js';
import { countedNames, givenNames, type LocalNames } from '../local-names.js';
import { Names } from '../names.js';
import type { Partition } from '../partition.js';
import { balance } from './balancing.js';
import type { Draft } from './draft.js';
import type { BuildContext } from './context.js';
import { exchangeKeys } from './directory.js';
import { findGhosts } from './ghosts.js';
import { type NewVertices, numberVertices } from './numbering.js';
import { EdgeRouter, type Side } from './routing.js';
import { compress } from './rows.js';

/** Positions, which have gaps, must fit in 31 bits. */
export const MAX_VERTICES = 2 ** 29;

/** What the options of a graph ask of building it. */
export interface BuildSettings {
  /** With the option `vertices`, their number and the name of vertex 0. The ends of edges are then numbers already. */
  readonly counted: { readonly vertices: number; readonly base: number } | undefined;
  readonly sides: readonly Side[];
  readonly dropsLoops: boolean;
  readonly dropsRepeats: boolean;
}

/** One rank's part of a graph that has been built. */
export interface BuiltGraph {
  readonly indices: Indices;
  readonly names: LocalNames;
  readonly numbers: () => Int32Array;
  /** The rows of each side, in the order of `sides`. */
  readonly rows: LocalEdges[];
  /** The number of edges in the rows of one side, on all ranks together. */
  readonly edges: number;
}

/** Collective. The rank that was the first to name a vertex tells the owner its name. */
async function sendNames(
  context: BuildContext,
  partition: Partition,
  newcomers: NewVertices[],
  given: Names,
): Promise<LocalNames> {
  const { rank } = context.object;
  const pieces = newcomers.flatMap((run) =>
    [...partition.piecesOf(run.first, run.count)].map((piece) => ({ ...piece, run })),
  );
  const sent = Array.from({ length: rank.size }, (): Int32Array[] => []);
  for (const { start, end, owner, run } of pieces)
    if (run.keys) sent[owner].push(run.keys.part(start - run.first, end - run.first).array);
  const names = new Names();
  const arrived = await exchangeKeys(context, sent.map(joined), given, names);
  const keys = new Int32Array(partition.counts[rank.id]);
  for (const { start, end, owner, row, run } of pieces) {
    if (owner !== rank.id) continue;
    keys.set(arrived[run.rank].subarray(0, end - start), row);
    arrived[run.rank] = arrived[run.rank].subarray(end - start);
  }
  return givenNames(names, keys);
}

/** This is outside `build`, since a closure made there would keep the workspace alive for as long as the graph. */
const lazyNumbers = (rank: Rank, partition: Partition): (() => Int32Array) =>
  lazily(() => partition.numbersOf(rank));

/** Collective. Turns the ranks' drafts into their parts of the graph. */
export async function build(
  graph: DistributedObject,
  draft: Draft,
  { counted, sides, dropsLoops, dropsRepeats }: BuildSettings,
): Promise<BuiltGraph> {
  const { rank, runtime } = graph;
  const object = new DistributedObject(graph, 'Graph', { name: 'building' });
  const workspace = new Workspace(rank);
  const context = { object, workspace, allToAll: new AllToAll(object, 'number') };
  object.onDispose(() => workspace.free());
  const runs = draft.finish();
  const pages = runs.flatMap((run) => run.pages);
  const numbering = counted ? undefined : await numberVertices(context, runs, draft.names);
  const vertices = numbering?.vertices ?? counted?.vertices ?? 0;
  if (vertices > MAX_VERTICES)
    throw new RangeError(`A graph can have ${MAX_VERTICES} vertices, and this one has ${vertices}`);
  const table = numbering?.numbers.array;
  const partition = await balance(
    object,
    vertices,
    pages,
    (end) => table?.[end + (numbering?.offset ?? 0)] ?? end,
  );

  const numbers = lazyNumbers(rank, partition);
  const names = numbering
    ? await sendNames(context, partition, numbering.newVertices, draft.names)
    : countedNames(counted?.base ?? 0, numbers, partition, rank.id);

  const toPositions = partition.locatorIn(workspace);
  if (numbering) toPositions(numbering.numbers);
  const locate = (ends: Words): void =>
    numbering
      ? workspace.kernels.gather(ends.at, ends.end, numbering.numbers.at + 4 * numbering.offset, ends.at)
      : toPositions(ends);
  const router = new EdgeRouter(context, partition, draft.pages, sides);
  await router.route(pages, locate, dropsLoops);
  if (numbering) workspace.release(numbering.numbers);

  const sharesValues = canHandOver(runtime) && !runtime.host.keepsRanksApart;
  const ghosts = sharesValues ? undefined : await findGhosts(context, partition, router.buckets.flat(3));
  const indices = new Indices(partition, rank.id, ghosts);
  const rows: LocalEdges[] = [];
  for (const buckets of router.buckets)
    rows.push(await compress(context, buckets, indices, draft.isWeighted, dropsRepeats));
  const edges = await object.allReduce(rows[0].neighbours.length, 'sum');
  object.dispose();
  draft.pages.abandon();
  return { indices, names, numbers, rows, edges };
}
