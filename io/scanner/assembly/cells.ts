// The general path for one cell of CSV, which may have quotes, escapes and white space.
import {
  ABSENT,
  AFTER_QUOTE,
  CELL_END,
  CELL_START,
  DELIMITER,
  ESCAPE,
  HAS_ESCAPES,
  IS_BY_LINE,
  NEVER_ENDS,
  PLAIN,
  QUOTE,
  QUOTED,
  RECORD_FLAGS,
  SPANS_LINES,
  STRAY_TEXT,
} from '../layout';
import { byteAt, findAny, LINE_FEED, RETURN, SPACE, TAB, trimEnd, trimStart } from './bytes';
import { isEscaping, isPadding } from './quotes';
import { setCell } from './rows';

export function flagRecord(flags: u32): void {
  store<u32>(RECORD_FLAGS, load<u32>(RECORD_FLAGS) | flags);
}

/** The address of the delimiter or the line feed that ends a cell without quotes. */
function cellEnd(at: u32, end: u32, delimiter: u32): u32 {
  if (delimiter !== SPACE) return findAny(at, end, delimiter, LINE_FEED, LINE_FEED);
  while (byteAt(at) !== SPACE && byteAt(at) - TAB > RETURN - TAB) at++;
  return at;
}

/** Gives the address of the quote that closes a cell, or of the line feed at which the search is given up. */
function closingQuote(at: u32, end: u32): u32 {
  const quote = load<u32>(QUOTE);
  const escape = load<u32>(ESCAPE);
  for (; ; at++) {
    at = findAny(at, end, quote, escape, LINE_FEED);
    if (byteAt(at) === LINE_FEED) {
      if (at + 1 === end || load<u32>(IS_BY_LINE)) break;
      flagRecord(SPANS_LINES | HAS_ESCAPES);
    } else if (isEscaping(at, quote, escape)) {
      flagRecord(HAS_ESCAPES);
      at++;
    } else if (byteAt(at) === quote) return at;
  }
  flagRecord(NEVER_ENDS);
  return at;
}

/** Takes a cell that may have quotes or white space, and gives the address of the byte that ends it. */
export function takeCell(cell: u32, at: u32, end: u32): u32 {
  const delimiter = load<u32>(DELIMITER);
  while (isPadding(byteAt(at), delimiter)) at++;
  const isQuoted = byteAt(at) === load<u32>(QUOTE) && byteAt(at) !== LINE_FEED;
  if (isQuoted) {
    const close = closingQuote(at + 1, end);
    setCell(cell, at + 1, close, QUOTED);
    if (byteAt(close) === LINE_FEED) return close;
    at = close + 1;
    if (byteAt(at) === delimiter) return at;
  }
  const stop = cellEnd(at, end, delimiter);
  const start = trimStart(at, stop);
  if (start < stop) setCell(cell, start, trimEnd(start, stop), isQuoted ? AFTER_QUOTE : PLAIN);
  else if (!isQuoted) setCell(cell, stop, stop, ABSENT);
  if (start < stop && isQuoted) flagRecord(STRAY_TEXT);
  return stop;
}

/** Undoes a quoted cell's escapes where it lies. A line's end becomes a line feed alone. */
export function unescapeCell(cell: u32): void {
  const quote = load<u32>(QUOTE);
  const escape = load<u32>(ESCAPE);
  const start = load<u32>(cell, CELL_START);
  let to = start;
  for (let at = start, end = load<u32>(cell, CELL_END); at < end; at++) {
    const byte = byteAt(at);
    if (byte === LINE_FEED) for (let i = 0; i < 2 && to > start && byteAt(to - 1) === RETURN; i++) to--;
    else if ((byte === quote || byte === escape) && isEscaping(at, quote, escape)) at++;
    store<u8>(to++, byteAt(at));
  }
  store<u32>(cell, to, CELL_END);
}
