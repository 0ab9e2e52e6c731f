// What the writers share: all ranks' bytes go into one file, in the order of the ranks.
import { inspect } from 'node:util';
import { codec, DistributedObject, type Rank } from '../../lib/index.js';
import { costs, noCounts } from '../costs.js';
import { failTogether } from '../fail-together.js';
import { pathOf } from '../paths.js';
import { Encoder } from '../text/encoder.js';
import { InputError } from '../text/input-error.js';
import { openOutputFile, type OutputFile } from '../text/output-file.js';
import { cannotWrite } from '../text/outputs.js';
import { Spool } from './spool.js';

export const OUTCOME = 'nothing was written';

export type AnyIterable<T> = Iterable<T> | AsyncIterable<T>;

/** Adds a rank's lines. All ranks call it, so it may use the object's collectives. */
type Fill = (encoder: Encoder, object: DistributedObject) => Promise<void>;

/** All ranks encode their lines in parallel. Only rank 0 touches the file, so the others need no access to it. */
async function write(rank: Rank, what: string, path: string, fill: Fill): Promise<void> {
  const object = new DistributedObject(rank, what);
  const spool = new Spool();
  const take = object.procedure(codec.none, codec.bytes, () => spool.take(), { category: 'write' });
  let file: OutputFile | undefined;
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw error instanceof InputError ? error : cannotWrite(path, error as Error);
    }
  };
  const put = (bytes: Uint8Array): void => (file ? attempt(() => file?.write(bytes)) : spool.write(bytes));
  const encoder = new Encoder(path, put);
  object.account(costs, () => ({ ...noCounts(), linesWritten: encoder.lines }));
  try {
    await failTogether(object, OUTCOME, () => rank.id === 0 && (file = attempt(() => openOutputFile(path))));
    await failTogether(object, OUTCOME, () => fill(encoder, object).then(() => encoder.end()));
    await failTogether(object, OUTCOME, async () => {
      for (let from = 1; file !== undefined && from < rank.size; from++)
        for (let piece; (piece = await take.call(from)).length > 0;) put(piece);
      attempt(() => file?.commit());
      file = undefined;
    });
  } finally {
    file?.abandon();
    spool.close();
    object.dispose();
  }
}

export function checkItems(what: string, name: string, items: unknown): void {
  if (typeof items !== 'object' || ArrayBuffer.isView(items))
    throw new TypeError(
      `${what} takes an iterable of ${name}, not ${inspect(items, { maxStringLength: 40, maxArrayLength: 4 })}`,
    );
}

/** Collective. Writes the lines that `fill` adds on each rank to one file. If any rank fails, all reject. */
export function writeShare(rank: Rank, what: string, path: string | URL, fill: Fill): Promise<void> {
  if (typeof rank?.mustAwait !== 'function')
    throw new TypeError(`${what} takes the rank, a path and the lines or rows`);
  return rank.mustAwait(`${what}()`, write(rank, what, pathOf(path), fill));
}
