import { inspect } from 'node:util';
import { codec, DistributedObject, type Rank } from '../lib/index.js';
import { InputError } from './text/input-error.js';
import { cannotWrite } from './text/outputs.js';
import { costs, noCounts } from './costs.js';
import { pathOf } from './reading.js';
import { Spool } from './spool.js';
import { together } from './together.js';
import { openTarget, type Target } from './text/targets.js';

const OUTCOME = 'nothing was written';
const PIECE_LENGTH = 2 ** 16;

type Lines = Iterable<string> | AsyncIterable<string>;

async function encode(
  object: DistributedObject,
  lines: Lines,
  write: (bytes: Uint8Array) => void,
): Promise<void> {
  if (typeof lines !== 'object')
    throw new TypeError(
      `writeLines takes an iterable of lines, not ${inspect(lines, { maxStringLength: 40 })}`,
    );
  const counts = noCounts();
  object.account(costs, () => counts);
  let text = '';
  await object.rank.forEach(lines, (line) => {
    if (typeof line !== 'string')
      throw new TypeError(`A line must be a string, not ${inspect(line, { depth: 0 })}`);
    counts.linesWritten++;
    text += `${line}\n`;
    if (text.length < PIECE_LENGTH) return;
    write(Buffer.from(text));
    text = '';
  });
  if (text !== '') write(Buffer.from(text));
}

/** All ranks make their text at once. Only the first touches the file, so the others need not see it. */
async function write(rank: Rank, path: string, lines: Lines): Promise<void> {
  const object = new DistributedObject(rank, 'writeLines');
  const spool = new Spool();
  const take = object.procedure(codec.none, codec.bytes, () => spool.take(), { category: 'write' });
  let target: Target | undefined;
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? error : cannotWrite(path, error as Error);
    }
  };
  const put = (bytes: Uint8Array): void =>
    target ? attempt(() => target?.write(bytes)) : spool.write(bytes);
  try {
    await together(object, OUTCOME, () => rank.id === 0 && (target = attempt(() => openTarget(path))));
    await together(object, OUTCOME, () => encode(object, lines, put));
    await together(object, OUTCOME, async () => {
      for (let from = 1; target !== undefined && from < rank.size; from++)
        for (let piece; (piece = await take.call(from)).length > 0;) put(piece);
      attempt(() => target?.commit());
      target = undefined;
    });
  } finally {
    target?.abandon();
    spool.close();
    object.dispose();
  }
}

/**
 * Collective. Writes all ranks' lines to one file, rank 0's first, each with a line end. The file appears whole or not at all: if any
 * rank fails, all reject and an earlier file stays as it was. `'-'` is stdout.
 */
export function writeLines(
  rank: Rank,
  path: string | URL,
  lines: Iterable<string> | AsyncIterable<string>,
): Promise<void> {
  if (typeof rank?.mustAwait !== 'function')
    throw new TypeError('writeLines takes the rank, a path and the lines');
  return rank.mustAwait('writeLines()', write(rank, pathOf(path), lines));
}
