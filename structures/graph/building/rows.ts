// Sorting the edges that have come to a rank into compressed rows, a bucket at a time.
import { copyArray } from '../../batches/workspace.js';
import type { Indices } from '../indices.js';
import type { LocalEdges } from '../local-edges.js';
import type { BuildContext } from './context.js';
import { type EdgePage, KernelPage } from './pages.js';
import type { Buckets } from './routing.js';

const MAX_EDGES = 2 ** 31 - 1;

const edgesOn = (pages: EdgePage[]): number => pages.reduce((sum, { ends }) => sum + ends.length / 2, 0);

/**
 * Makes the rows of one side, and empties `buckets`. A row has its edges in the order of their senders' ranks, and then
 * in the order in which they were added.
 */
export async function compress(
  { object, workspace }: BuildContext,
  buckets: Buckets,
  indices: Indices,
  isWeighted: boolean,
  dropsRepeats: boolean,
): Promise<LocalEdges> {
  const { count, partition, ghosts } = indices;
  const pagesOf = buckets.splice(0).map((bucket) => bucket.flat());
  const total = edgesOn(pagesOf.flat());
  if (total > MAX_EDGES)
    throw new RangeError(`A rank can have ${MAX_EDGES} edges, and this one has ${total}: use more ranks`);
  const offsets = new Int32Array(count + 1);
  const neighbours = new Int32Array(total);
  const weights = new Float64Array(isWeighted ? total : 0);

  const [size, most] = [1 << partition.shift, Math.max(0, ...pagesOf.map(edgesOn))];
  const kernelPage = new KernelPage(workspace, isWeighted);
  const [next, sorted, sortedWeights] = [size, most, isWeighted ? 2 * most : 0].map((length) =>
    workspace.list(length),
  );
  const seen = workspace.bits(dropsRepeats ? indices.length : 0);
  const places = workspace.list(dropsRepeats && isWeighted ? indices.length : 0);
  const { tally, accumulate, fillRows, dropRepeats, shift } = workspace.kernels;
  // With ghosts, the neighbours on the pages are indices already.
  const first = ghosts ? 0 : indices.first;
  let end = 0;
  await object.rank.forEach(pagesOf.entries(), ([bucket, pages]) => {
    const rows = next.part(0, Math.min(size, count - bucket * size)).clear();
    for (const { ends } of pages)
      tally(kernelPage.words.fill(ends).at, kernelPage.words.at + ends.byteLength, 8, size - 1, rows.at);
    let kept = accumulate(rows.at, rows.end);
    for (const page of pages)
      fillRows(
        kernelPage.words.at,
        kernelPage.take(page).end,
        kernelPage.weights,
        size - 1,
        rows.at,
        first,
        partition.span,
        sorted.at,
        sortedWeights.at,
      );
    if (dropsRepeats)
      kept = dropRepeats(
        rows.at,
        rows.end,
        sorted.at,
        kernelPage.weights && sortedWeights.at,
        seen.at,
        places.at,
      );
    shift(rows.at, rows.end, end, rows.at);
    copyArray(rows.array, offsets.subarray(bucket * size + 1));
    copyArray(sorted.part(0, kept).array, neighbours.subarray(end));
    if (isWeighted) copyArray(sortedWeights.part(0, 2 * kept).array, weights.subarray(end));
    end += kept;
  });
  workspace.release(kernelPage.words, next, sorted, sortedWeights, seen, places);
  return { offsets, neighbours: neighbours.subarray(0, end), weights: weights.subarray(0, end) };
}
