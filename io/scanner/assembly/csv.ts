// Splits records into cells. A record must end where `followQuotes` says that it does, or ranks would cut a file elsewhere than they
// read it.
import {
  ABSENT,
  ALL_FLAGS,
  CELL_BYTES,
  CELL_END,
  CELL_KIND,
  CELL_START,
  CELLS,
  CELLS_LIMIT,
  DELIMITER,
  HAS_ESCAPES,
  IS_EMPTY,
  IS_HEADER,
  NAME_BYTES,
  NAME_COUNT,
  NAME_LENGTH,
  NAME_START,
  NAMES,
  PADS,
  PLAIN,
  QUOTE,
  QUOTED,
  RECORD_FLAGS,
  ROW_BYTES,
  ROWS,
  ROWS_LIMIT,
  WIDTH,
  WRONG_WIDTH,
  BLOCK_BYTES,
} from '../layout';
import { plainCellEnds } from './blocks';
import { areEqual, byteAt, isBom, LINE_FEED, lineEnd, RETURN, SPACE } from './bytes';
import { flagRecord, takeCell, unescapeCell } from './cells';
import { startsComment } from './quotes';
import { endBatch, setCell, setRow } from './rows';

function lengthOf(cell: u32): u32 {
  return load<u32>(cell, CELL_END) - load<u32>(cell, CELL_START);
}

function hasNames(cell: u32): bool {
  let name = load<u32>(NAMES);
  for (let left = load<u32>(NAME_COUNT); left > 0; left--, cell += CELL_BYTES, name += NAME_BYTES) {
    const length = load<u32>(name, NAME_LENGTH);
    if (lengthOf(cell) !== length) return false;
    if (!areEqual(load<u32>(cell, CELL_START), load<u32>(name, NAME_START), length)) return false;
  }
  return true;
}

/**
 * Checks a record's cells, and gives the address after the last one that is kept. A blank line keeps none. Nor does a row of empty
 * cells, if no width is required.
 */
export function finishRecord(first: u32, last: u32): u32 {
  const full = first + CELL_BYTES * load<u32>(WIDTH);
  const flags = load<u32>(RECORD_FLAGS);
  if (flags & HAS_ESCAPES)
    for (let cell = first; cell < last; cell += CELL_BYTES)
      if (load<u32>(cell, CELL_KIND) === QUOTED) unescapeCell(cell);
  store<u32>(RECORD_FLAGS, flags & ~HAS_ESCAPES);
  // White space at the end of a line is followed by no cell.
  if (load<u32>(DELIMITER) === SPACE && load<u32>(last - CELL_BYTES, CELL_KIND) === ABSENT)
    last -= CELL_BYTES;
  let filled = last;
  while (filled > first && lengthOf(filled - CELL_BYTES) === 0) filled -= CELL_BYTES;
  if (filled === first && load<u32>(RECORD_FLAGS) === 0) {
    if (full === first || (last - first <= <u32>CELL_BYTES && load<u32>(first, CELL_KIND) === ABSENT))
      return first;
    flagRecord(IS_EMPTY);
  }
  if (full === first) return last;
  if (filled > full || (last < full && !load<u32>(PADS))) {
    flagRecord(WRONG_WIDTH);
    return filled > full ? filled : last;
  }
  for (; last < full; last += CELL_BYTES) setCell(last, 0, 0, ABSENT);
  if (load<u32>(NAME_COUNT) > 0 && hasNames(first)) flagRecord(IS_HEADER);
  return full;
}

/** Whether `finishRecord` would have nothing to do. V8 makes slow code of `&&`, so this has none. */
function isOrdinary(first: u32, last: u32): bool {
  const name = load<u32>(NAMES);
  const mayBeHeader =
    (<u32>(lengthOf(first) === load<u32>(name, NAME_LENGTH))) &
    ((<u32>(load<u16>(load<u32>(first, CELL_START), 0, 1) === load<u16>(load<u32>(name, NAME_START), 0, 1))) |
      (<u32>(lengthOf(first) < 2)));
  const isUneven = (last - first) ^ (CELL_BYTES * load<u32>(WIDTH));
  return (
    (load<u32>(RECORD_FLAGS) | isUneven | (<u32>(lengthOf(last - CELL_BYTES) === 0)) | mayBeHeader) === 0
  );
}

export function splitCsv(at: u32, end: u32): u32 {
  // Below this there is room for the cells of one more block, and to pad the row.
  const limit = load<u32>(CELLS_LIMIT) - CELL_BYTES * (load<u32>(WIDTH) + BLOCK_BYTES + 1);
  let row = load<u32>(ROWS);
  let first = load<u32>(CELLS);
  store<u32>(ALL_FLAGS, 0);
  while (at < end) {
    if (row >= load<u32>(ROWS_LIMIT)) break;
    let next = at;
    if (isBom(at)) next += 3;
    if (startsComment(next)) {
      at = lineEnd(next, end) + 1;
      continue;
    }
    let cell = first;
    store<u32>(RECORD_FLAGS, 0);
    do {
      if (cell >= limit) {
        endBatch(row, first);
        return at;
      }
      const block = next;
      let ends: u64 = byteAt(block) === load<u32>(QUOTE) ? 0 : plainCellEnds(block);
      if (ends === 0) {
        next = takeCell(cell, next, end) + 1;
        cell += CELL_BYTES;
        continue;
      }
      do {
        const stop = block + <u32>ctz(ends);
        setCell(cell, next, stop, stop === next ? ABSENT : PLAIN);
        cell += CELL_BYTES;
        next = stop + 1;
      } while ((ends &= ends - 1) !== 0);
      if (byteAt(next - 1) === RETURN) next++;
    } while (byteAt(next - 1) !== LINE_FEED);
    if (!isOrdinary(first, cell)) cell = finishRecord(first, cell);
    if (cell > first) {
      setRow(row, at, next - 1, first, load<u32>(RECORD_FLAGS));
      row += ROW_BYTES;
    }
    first = cell;
    at = next;
  }
  endBatch(row, first);
  return at;
}
