// Writes a batch's rows and cells.
import {
  ALL_FLAGS,
  CELL_END,
  CELL_KIND,
  CELL_START,
  COUNT,
  ROW_BYTES,
  ROW_CELLS,
  ROW_END,
  ROW_FLAGS,
  ROW_START,
  ROWS,
} from '../layout';

export function setCell(cell: u32, start: u32, end: u32, kind: u32): void {
  store<u32>(cell, start, CELL_START);
  store<u32>(cell, end, CELL_END);
  store<u32>(cell, kind, CELL_KIND);
}

export function flag(row: u32, flags: u32): void {
  store<u32>(row, load<u32>(row, ROW_FLAGS) | flags, ROW_FLAGS);
  store<u32>(ALL_FLAGS, load<u32>(ALL_FLAGS) | flags);
}

export function setRow(row: u32, start: u32, end: u32, cells: u32, flags: u32): void {
  store<u32>(row, start, ROW_START);
  store<u32>(row, end, ROW_END);
  store<u32>(row, cells, ROW_CELLS);
  store<u32>(row, 0, ROW_FLAGS);
  if (flags !== 0) flag(row, flags);
}

/** @param row The address after the batch's last row. */
export function endBatch(row: u32, cellsEnd: u32): void {
  store<u32>(row, cellsEnd, ROW_CELLS);
  store<u32>(COUNT, (row - load<u32>(ROWS)) / ROW_BYTES);
}
