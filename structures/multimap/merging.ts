// Making runs. A kernel does that in a store's memory, and the result is kept outside it, where the garbage collector frees it.
import { ENTRY_KEY, GROUPING_BYTES, type Region, VARIES } from '../../lib/internal.js';
import type { Store } from '../hash-table/storage/store.js';
import type { GroupedRun } from './runs.js';

/** The input, the result and the kernel's work area must fit one heap together. */
const MAX_BYTES = 2 ** 31 - 2 ** 27;

/**
 * Runs a grouping kernel in a temporary region, and copies the result out.
 * @param group Calls the kernel, given the addresses of `extra` bytes for its input, of its work area and of its
 * result.
 */
function runOf(
  store: Store,
  bytes: number,
  items: number,
  extra: number,
  group: (room: number, work: number, out: number) => number,
): GroupedRun {
  const { space } = store;
  const workBytes = GROUPING_BYTES * items;
  const all = extra + workBytes + bytes + ENTRY_KEY * items;
  if (all > MAX_BYTES)
    throw new RangeError(
      `One key of a Multimap has too many values: with those of a few other keys they take ${Math.round(bytes / 2 ** 20)} MiB`,
    );
  const region = space.allocate(all);
  const [work, out] = [region.at + extra, region.at + extra + workBytes];
  const words = new Int32Array((group(region.at, work, out) - out) >> 2);
  const entries = space.words[work >> 2];
  space.reader.offset = out;
  space.reader.readInto(words);
  space.release(region);
  return { words, entries };
}

/** Makes a run of the records from `start` up to `end` of a region. There must be at least one. */
export function runOfRecords(store: Store, region: Region, start: number, end: number): GroupedRun {
  const { keyWidth, valueWidth } = store.layout;
  const shortest = (keyWidth === VARIES ? 8 : keyWidth) + (valueWidth === VARIES ? 4 : valueWidth);
  return runOf(store, end - start, Math.floor((end - start) / shortest), 0, (_, work, out) =>
    store.kernels.groupRecords(region.at + start, region.at + end, work, out),
  );
}

/** Makes one run of one or more, in which each key's values keep their order. */
export function merge(store: Store, runs: readonly GroupedRun[]): GroupedRun {
  if (runs.length === 1) return runs[0];
  const bytes = runs.reduce((sum, { words }) => sum + words.byteLength, 0);
  const entries = runs.reduce((sum, run) => sum + run.entries, 0);
  return runOf(store, bytes, entries, bytes, (start, work, out) => {
    let end = start;
    for (const { words } of runs) {
      store.space.copyBytesIn(new Uint8Array(words.buffer), end);
      end += words.byteLength;
    }
    return store.kernels.groupEntries(start, end, work, out);
  });
}
