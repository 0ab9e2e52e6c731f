// Numbers the vertices in the order in which the input first names them. ../README.md has the steps, with an example.
import { splitByOwner, tally } from '../../batches/split.js';
import type { Words } from '../../batches/workspace.js';
import type { Names } from '../names.js';
import type { BuildContext } from './context.js';
import { NameDirectory } from './directory.js';
import type { InputRun } from './draft.js';
import { PAGE_EDGES } from './pages.js';
import { type KeySlots, slotsFor } from './slots.js';

/** The vertices that one run is the first to name. Their numbers are consecutive. */
export interface NewVertices {
  readonly rank: number;
  readonly first: number;
  readonly count: number;
  /** Only the run's own rank has their keys. */
  readonly keys: Words | undefined;
}

interface VertexNumbering {
  readonly vertices: number;
  /** The vertex's number for each slot, or 0 for a slot that no edge uses. */
  readonly numbers: Words;
  /** What is added to an end on a page to give its slot. */
  readonly offset: number;
  /** The new vertices of every run of every rank, in the order of their numbers. */
  readonly newVertices: NewVertices[];
}

/** Gives this rank's slots in the order of their first appearance, and the part of that list for each run. */
async function firstAppearances(
  { object, workspace }: BuildContext,
  runs: InputRun[],
  texts: number,
): Promise<{ slots: KeySlots; own: Words; byRun: Words[] }> {
  const pages = runs.flatMap(({ pages }, run) => pages.map(({ ends }) => ({ ends, run })));
  const page = workspace.list(2 * PAGE_EDGES);
  let most = -1;
  await object.rank.forEach(pages, ({ ends }) => {
    most = Math.max(most, workspace.kernels.largest(page.fill(ends).at, page.at + ends.byteLength));
  });
  const slots = await slotsFor(
    object.rank,
    workspace,
    pages.map(({ ends }) => ends),
    [-texts, most],
  );
  const [seen, list] = [workspace.bits(slots.count), workspace.list(slots.count)];
  const sizes = runs.map(() => ({ length: 0 }));
  let end = list.at;
  await object.rank.forEach(pages, ({ ends, run }) => {
    const start = end;
    end = workspace.kernels.listNew(
      page.fill(ends).at,
      page.at + ends.byteLength,
      slots.offset,
      seen.at,
      start,
    );
    sizes[run].length += (end - start) / 4;
  });
  workspace.release(page, seen);
  return { slots, own: list.upTo(end), byRun: list.partsLike(sizes) };
}

/** Collective. Gives a number to every name in this rank's runs. */
export async function numberVertices(
  context: BuildContext,
  runs: InputRun[],
  names: Names,
): Promise<VertexNumbering> {
  const { object, workspace } = context;
  const { id, size } = object.rank;
  const { slots, own, byRun } = await firstAppearances(context, runs, names.texts);
  const order = (await object.allGather(runs.map((run) => run.order)))
    .flatMap((orders, rank) => orders.map((at, index) => ({ at, rank, index })))
    .sort((a, b) => a.at - b.at);
  const [keys, places] = [workspace.list(own.length), workspace.list(own.length)];
  const [keysByRun, placesByRun] = [keys.partsLike(byRun), places.partsLike(byRun)];
  const findKeys = (): void => {
    if (slots.keys === undefined) workspace.kernels.shift(own.at, own.end, -slots.offset, keys.at);
    else workspace.gather(own, slots.keys, keys);
  };

  findKeys();
  keys.inSteps((at, end, offset) => workspace.kernels.findKeepers(at, end, size, places.at + offset));
  const keepers = places.array;
  if (names.texts > 0)
    keys.array.forEach((key, i) => key < 0 && (keepers[i] = (names.hashOf(key) >>> 12) % size));
  const counts = placesByRun.map((part) => tally(workspace, part, size));
  const { sorted, parts } = splitByOwner(workspace, keys, places, size);
  const directory = await NameDirectory.open(context, parts, names);
  const flags = await directory.flagFirsts(
    order,
    parts.map((_, keeper) => Int32Array.from(counts, (run) => run[keeper])),
  );

  findKeys();
  const fresh = keysByRun.map((part, run) => {
    let kept = part.at;
    placesByRun[run].inSteps(
      (at, end, offset) => (kept = workspace.kernels.keepFlagged(at, end, flags.at, part.at + offset, kept)),
    );
    return part.upTo(kept);
  });
  const sizes = await object.allGather(fresh.map(({ length }) => length));
  let vertices = 0;
  const newVertices = order.map(({ rank, index }): NewVertices => {
    const [first, count] = [vertices, sizes[rank][index]];
    vertices += count;
    let next = first;
    if (rank === id)
      placesByRun[index].inSteps(
        (at, end) => (next = workspace.kernels.numberFlagged(at, end, flags.at, next, sorted.at)),
      );
    return { rank, first, count, keys: rank === id ? fresh[index] : undefined };
  });

  await directory.shareNumbers(parts);
  workspace.gather(places, sorted, places);
  workspace.release(sorted, flags);
  const numbers = workspace.list(slots.count).clear();
  workspace.scatter(own, places, numbers);
  workspace.release(own, places);
  return { vertices, numbers, offset: slots.offset, newVertices };
}
