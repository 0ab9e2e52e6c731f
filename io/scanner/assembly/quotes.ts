// Where quoted cells open and close. A quote opens one only at a cell's start, so an inch mark is text.
import { COMMENT, COMMENT_LENGTH, DELIMITER, ESCAPE, FIRST_END, LAST_END, QUOTE } from '../layout';
import { areEqual, byteAt, findAny, isBom, LINE_FEED, lineEnd, RETURN, SPACE, TAB } from './bytes';

/** Whether a byte may come between a delimiter and the quote that opens a cell. */
export function isPadding(byte: u32, delimiter: u32): bool {
  if (delimiter === SPACE) return byte === SPACE || (byte - TAB <= RETURN - TAB && byte !== LINE_FEED);
  return byte === SPACE || (byte === TAB && delimiter !== TAB);
}

export function startsComment(at: u32): bool {
  const length = load<u32>(COMMENT_LENGTH);
  if (length === 0) return false;
  return areEqual(at, COMMENT, length);
}

/** For a quote or an escape in a quoted cell: whether it and the next byte stand for that next byte. */
export function isEscaping(at: u32, quote: u32, escape: u32): bool {
  const next = byteAt(at + 1);
  return next === quote || (next === escape && byteAt(at) === escape);
}

function isLineStart(at: u32): bool {
  return byteAt(at - 1) === LINE_FEED || (isBom(at - 3) && byteAt(at - 4) === LINE_FEED);
}

function opensCell(at: u32, delimiter: u32): bool {
  let before = at - 1;
  while (isPadding(byteAt(before), delimiter)) before--;
  return byteAt(before) === delimiter || isLineStart(before + 1) || (delimiter === SPACE && before < at - 1);
}

function noteEnd(at: u32): void {
  if (load<u32>(FIRST_END) === 0) store<u32>(FIRST_END, at);
  store<u32>(LAST_END, at);
}

export function followQuotes(at: u32, end: u32, isInside: bool, findsEnds: bool): bool {
  const delimiter = load<u32>(DELIMITER);
  const quote = load<u32>(QUOTE);
  const escape = load<u32>(ESCAPE) === LINE_FEED ? quote : load<u32>(ESCAPE);
  const comment = load<u32>(COMMENT_LENGTH) > 0 ? byteAt(COMMENT) : quote;
  store<u32>(FIRST_END, 0);
  store<u32>(LAST_END, 0);
  while (true) {
    at = findAny(at, end, quote, isInside ? escape : comment, findsEnds && !isInside ? LINE_FEED : quote);
    if (at >= end) return isInside;
    const byte = byteAt(at);
    if (isInside) {
      if (isEscaping(at, quote, escape)) at++;
      else isInside = byte !== quote;
    } else if (byte === LINE_FEED) noteEnd(at + 1);
    else if (startsComment(at) && isLineStart(at)) at = lineEnd(at, end) - 1;
    else isInside = byte === quote && opensCell(at, delimiter);
    at++;
  }
}
