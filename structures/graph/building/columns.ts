// Taking a user's columns of edges into a draft.
import type { TextColumn } from '../../../lib/index.js';
import { checkArray, checkInteger, isTextColumn, show } from '../../../lib/internal.js';
import { type Names, NUMBER_KEYS } from '../names.js';
import type { Draft } from './draft.js';
import type { VertexName } from '../vertex-name.js';

/**
 * Checks a vertex's name, and gives its key.
 * @param vertices The number of vertices, if they are called by their numbers.
 */
export function keyOf(name: VertexName, names: Names, vertices: number | undefined): number {
  if (typeof name === 'number' && name >>> 0 === name && name < (vertices ?? NUMBER_KEYS)) return name;
  if (typeof name !== 'string' && typeof name !== 'bigint' && !Number.isSafeInteger(name))
    throw new TypeError(`The name of a vertex is a string, a bigint or a safe integer, not ${show(name)}`);
  if (vertices === undefined) return names.keyOf(String(name));
  const isNumber = String(Number(name)) === String(name);
  return checkInteger('A vertex', (isNumber ? Number(name) : name) as number, 0, vertices - 1);
}

export function checkWeight(weight: number): number {
  if (typeof weight === 'number' && !Number.isNaN(weight)) return weight;
  throw new TypeError(`An edge of a weighted graph needs a number as its weight, not ${show(weight)}`);
}

/** Adds the edges of the columns `from` and `to`, with the given weights. It adds none if one is invalid. */
export function addColumns(
  draft: Draft,
  vertices: number | undefined,
  columns: (ArrayLike<VertexName> | TextColumn)[],
  given: ArrayLike<number> | undefined,
): void {
  const { names } = draft;
  for (const [side, column] of columns.entries())
    if (!isTextColumn(column))
      checkArray(`addEdges takes a column for each end, and '${side === 0 ? 'from' : 'to'}'`, column);
  if (draft.isWeighted) checkArray('The weights of edges', given);
  const { length } = columns[0];
  const other = [columns[1], given].find((column) => column !== undefined && column.length !== length);
  if (other !== undefined)
    throw new RangeError(`addEdges takes columns of one length, not of ${length} and ${other.length}`);

  const ends = new Int32Array(2 * length);
  columns.forEach((column, side) => {
    if (!isTextColumn(column))
      for (let i = 0; i < length; i++) ends[2 * i + side] = keyOf(column[i], names, vertices);
    else
      for (let i = 0; i < length; i++) {
        const key = names.keyOfBytes(column.bytes, column.offsets[i], column.offsets[i + 1]);
        ends[2 * i + side] =
          vertices === undefined ? key : keyOf(key < 0 ? names.nameOf(key) : key, names, vertices);
      }
  });
  const weights = new Float64Array(given?.length ?? 0);
  for (let i = 0; given !== undefined && i < length; i++) weights[i] = checkWeight(given[i]);
  draft.addAll({ ends, weights });
}
