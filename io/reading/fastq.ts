import { AT, contentEnd, nextLine, PLUS, startsFastq } from './record-format.js';

interface FastqFault {
  /** The offset of the line at fault. */
  readonly at: number;
  readonly cause: string;
}

/** Gives the end of the record or the blank line at an offset, or else the record's fault. */
function recordEnd(bytes: Buffer, at: number): number | FastqFault {
  const sequence = nextLine(bytes, at);
  if (bytes[at] !== AT)
    return bytes.toString('latin1', at, sequence).trim() === ''
      ? sequence
      : { at, cause: 'a FASTQ record must start with @' };
  const plus = nextLine(bytes, sequence);
  if (plus === bytes.length) return { at, cause: 'the FASTQ record is cut short' };
  if (bytes[plus] !== PLUS)
    return { at: plus, cause: 'a line that starts with + must follow the sequence, which cannot be wrapped' };
  const qualities = nextLine(bytes, plus);
  const end = nextLine(bytes, qualities);
  const bases = contentEnd(bytes, sequence, plus) - sequence;
  const qualityCount = contentEnd(bytes, qualities, end) - qualities;
  return bases === qualityCount
    ? end
    : { at: qualities, cause: `there are ${qualityCount} qualities for ${bases} bases` };
}

/** Finds the bad records in a chunk. Each extends to the next line that surely starts a record. */
export function* fastqFaults(bytes: Buffer): Generator<FastqFault & { start: number; end: number }, void> {
  for (let start = 0; start < bytes.length;) {
    const found = recordEnd(bytes, start);
    if (typeof found === 'number') {
      start = found;
      continue;
    }
    let end = nextLine(bytes, start);
    while (end < bytes.length && !startsFastq(bytes, end)) end = nextLine(bytes, end);
    yield { ...found, start, end };
    start = end;
  }
}
