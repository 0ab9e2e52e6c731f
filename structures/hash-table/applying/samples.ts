// Decodes the first key of some of a port's batches, for the profiler and to check the `owner` function.
import { AlignmentError, type DistributedObject, type Receive } from '../../../lib/index.js';
import { attempt, show } from '../../../lib/internal.js';
import { keyOfRecord, type Keys } from '../keys/keys.js';

/** About one key in so many is decoded. */
const SPACING = 8000;

/** @param weight How many keys the sampled one stands for. */
export type Sample<K> = (key: K, weight: number, from: number) => void;

export function sampling<K>(keys: Keys<K>, sample: Sample<K>, receive: Receive): Receive {
  let [unsampled, taken] = [0, 0];
  return (reader, count, from) => {
    // The first samples come sooner, so that a table that is sent little has some too.
    if ((unsampled += count) >= Math.min(SPACING, taken < 64 ? 0 : 16 * taken)) {
      const at = reader.offset;
      sample(keyOfRecord(keys, reader, at), unsampled, from);
      reader.offset = at;
      unsampled = 0;
      taken++;
    }
    receive(reader, count, from);
  };
}

/** Finds ranks whose `owner` functions differ, and so would each keep an entry for one key. */
export function ownerCheck<K>({ rank, parts }: DistributedObject, owner: (key: K) => number): Sample<K> {
  let hasWarned = false;
  return (key, _, from) => {
    const own = hasWarned || from === rank.id ? undefined : attempt(() => owner(key));
    if (own === undefined || own === rank.id) return;
    const message =
      `ranks disagree on the owner of the key ${show(key)} in ${parts.title}: rank ${from} has sent it to rank ${rank.id}, ` +
      `whose function gives ${show(own)}. It must be the same on all ranks, and use only what the key's codec sends.`;
    if (rank.alignment) return rank.runtime.abort(new AlignmentError(message));
    console.warn(`warning: rank ${rank.id}: ${message}`);
    hasWarned = true;
  };
}
