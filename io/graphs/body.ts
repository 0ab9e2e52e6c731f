// Reads the lines after a file's head, each on one of the ranks.
import { realpathSync } from 'node:fs';
import type { Rank } from '../../lib/index.js';
import { failTogether } from '../fail-together.js';
import { readShare } from '../reading/read-share.js';
import {
  countLines,
  LINES,
  nextLine,
  type RecordChunk,
  type RecordFormat,
} from '../reading/record-format.js';
import { canScan, EdgeScanner } from '../scanner/edge-scanner.js';
import { expansionLimit, type Line, LINE_ENDING, LineError, type TextFile } from '../text/text-file.js';
import type { EdgeFormat, LineOrdinals } from './edge-format.js';
import { Findings } from './findings.js';
import type { DraftSink } from './sink.js';

export const OUTCOME = 'the graph was not read';

const CHUNK_BYTES = 2 ** 17;
/** After a scan of fewer lines than this, the format reads twice as many bytes as the last time before the kernel is tried again. */
const WORTHWHILE_LINES = 16;

/** Counts line endings. A CR alone is one too, as it is for `TextFile`. */
const linesIn = (bytes: Buffer): number =>
  bytes.includes('\r') ? bytes.toString('latin1').split(LINE_ENDING).length - 1 : countLines(bytes);

/** Resolves a name such as `/dev/stdin`, which would otherwise be taken for a pipe and could be read only once. */
const realPath = (file: TextFile): string =>
  /^\/(dev|proc)\//.test(file.path) ? file.attempt(() => realpathSync(file.path)) : file.path;

/** The format whose records are the lines after the first `headLines`. */
function linesAfter(file: TextFile, headLines: number): RecordFormat {
  return {
    ...LINES,
    chunkBytes: CHUNK_BYTES,
    maxExpandedBytes: expansionLimit(file.storedBytes),
    open(lines, isAll) {
      const [text, ending] = [lines.toString('latin1'), new RegExp(LINE_ENDING, 'g')];
      let found = 0;
      while (found < headLines && ending.test(text)) found++;
      if (found === headLines) return { head: undefined, length: ending.lastIndex };
      return isAll ? { head: undefined, length: lines.length } : undefined;
    },
  };
}

/** Gives the lines in one run of consecutive chunks their ordinals. */
class OrdinalCounter {
  private comments = 0;
  private others = 0;

  constructor(
    private readonly ordinals: LineOrdinals | undefined,
    private readonly before: number,
  ) {}

  readonly ordinalOf = (line: Line): number | undefined => {
    if (this.ordinals?.isComment(line)) return void this.comments++;
    this.others++;
    return this.upTo(line.number);
  };

  upTo(lines: number): number {
    return this.before + (this.ordinals?.countsBlanks ? lines - this.comments : this.others);
  }
}

/**
 * Collective. Reads the body, and gives the findings of all ranks.
 * @param begin Is called for each run of consecutive chunks, and gives the function that reads them.
 */
async function readRuns(
  rank: Rank,
  file: TextFile,
  format: EdgeFormat,
  begin: (findings: Findings) => (bytes: Buffer) => void,
): Promise<Findings[]> {
  const own: Findings[] = [];
  let read: (bytes: Buffer) => void;
  const consume = async ({ bytes, order }: RecordChunk<undefined>): Promise<void> => {
    if (own.at(-1)?.fault !== undefined) return;
    if (own.at(-1)?.order !== order) read = begin(own[own.push(new Findings(order)) - 1]);
    try {
      read(bytes);
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      own[own.length - 1].fault = { number: error.line, text: error.reason };
    }
    await rank.drain();
  };
  await failTogether(rank, OUTCOME, () =>
    readShare(rank, 'readGraph', realPath(file), consume, linesAfter(file, format.headLines), consume),
  );
  return (await rank.allGather(own)).flat();
}

/** Collective. Makes a first pass over the body, and gives for each run's `order` how many lines with an ordinal come before that run. */
async function countOrdinals(rank: Rank, file: TextFile, format: EdgeFormat): Promise<Map<number, number>> {
  const runs = await readRuns(rank, file, format, (findings) => {
    const counter = new OrdinalCounter(format.ordinals, 0);
    return (bytes) => {
      for (const line of file.linesIn(bytes, findings.lines)) counter.ordinalOf(line);
      findings.counts.ordinals = counter.upTo((findings.lines += linesIn(bytes)));
    };
  });
  let ordinals = 0;
  const sorted = runs.sort((a, b) => a.order - b.order);
  return new Map(sorted.map(({ order, counts: { ordinals: own = 0 } }) => [order, (ordinals += own) - own]));
}

/** Collective. Adds the edges after the head to the sink, and gives the findings of all ranks. */
export async function readBody(
  rank: Rank,
  file: TextFile,
  format: EdgeFormat,
  sink: DraftSink,
): Promise<Findings[]> {
  const { grammar } = format;
  const before = format.ordinals && (await countOrdinals(rank, file, format));
  const scanner = grammar && canScan(grammar) ? new EdgeScanner(grammar) : undefined;
  let slowPathBytes = 1;
  const begin = (findings: Findings): ((bytes: Buffer) => void) => {
    const { ordinalOf } = new OrdinalCounter(format.ordinals, before?.get(findings.order) ?? 0);
    const rules = format.rulesFor?.(findings);
    const readSlowPath = (bytes: Buffer): void => {
      format.read(file.linesIn(bytes, findings.lines, rules), findings, sink, ordinalOf);
      findings.lines += linesIn(bytes);
    };
    sink.draft.beginRun(findings.order);
    return (bytes) => {
      if (scanner === undefined || bytes.length > scanner.capacity) return readSlowPath(bytes);
      scanner.load(bytes);
      for (let at = 0; at < bytes.length;) {
        const { ends, weights, texts, bytes: scanned, next, isStuck } = scanner.scan(at);
        sink.draft.names.keysOfTexts(scanned, texts, ends);
        format.afterScan?.(ends, findings, sink);
        if (sink.draft.isWeighted && !grammar?.fields.includes('weight')) weights.fill(1);
        sink.draft.addAll({ ends, weights });
        findings.count('edges', weights.length);
        findings.lines += weights.length;
        slowPathBytes = weights.length < WORTHWHILE_LINES ? Math.min(CHUNK_BYTES, 2 * slowPathBytes) : 1;
        at = isStuck ? nextLine(bytes, next + slowPathBytes - 1) : next;
        if (isStuck) readSlowPath(bytes.subarray(next, at));
      }
    };
  };
  try {
    return await readRuns(rank, file, format, begin);
  } finally {
    scanner?.release();
  }
}
