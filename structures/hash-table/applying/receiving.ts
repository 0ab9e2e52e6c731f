// Takes a port's messages to the stores that have their keys.
import { type Port, type Reader, type Receive, specialise } from '../../../lib/index.js';
import { BLOCK, VARIES } from '../../../lib/internal.js';
import type { Part } from '../part.js';
import { keyEnd, payloadEnd } from '../payloads.js';
import type { Store } from '../storage/store.js';

/** The records that are in a store's inbox. */
export interface Admitted {
  count: number;
  bytes: number;
}

/** Applies the records in a store's inbox, and gives how many bytes of them it has applied. That is all of them, unless the rank has more urgent work. */
export type Apply = (store: Store, admitted: Admitted, from: number) => number;

/** Handles one record. @param slot The slot of its key, or 0. @param record Its place in the inbox. */
export type Found = (store: Store, slot: number, record: number, from: number) => void;

/** Copies the next records into the inbox of their store, as many as have the same one. */
export function admit<K, V>(
  part: Part<K, V>,
  reader: Reader,
  most: number,
  payloadWidth: number,
  admitted: Admitted,
): Store {
  const { view, offset: start } = reader;
  const { keyWidth } = part.layout;
  const store = part.storeOf(view.getInt32(start, true));
  const isOnly = part.stores.length === 1;
  let count = most;
  let end = start + most * (keyWidth + payloadWidth);
  let longestKey = keyWidth;
  if (!isOnly || keyWidth === VARIES || payloadWidth === VARIES) {
    for (
      count = 0, end = start;
      count < most && (isOnly || part.storeOf(view.getInt32(end, true)) === store);
      count++
    ) {
      const payload = keyEnd(view, end, keyWidth);
      longestKey = Math.max(longestKey, payload - end);
      end = payloadEnd(view, payload, payloadWidth);
    }
  }
  store.receive(reader, start, end, longestKey);
  admitted.count = count;
  admitted.bytes = end - start;
  return store;
}

/** Cuts `admitted` down to the records in the next `bytes` of a reader. */
function shorten(
  admitted: Admitted,
  { view, offset }: Reader,
  bytes: number,
  keyWidth: number,
  payloadWidth: number,
): void {
  admitted.bytes = bytes;
  if (keyWidth !== VARIES && payloadWidth !== VARIES)
    return void (admitted.count = bytes / (keyWidth + payloadWidth));
  admitted.count = 0;
  for (let at = offset; at < offset + bytes; admitted.count++)
    at = payloadEnd(view, keyEnd(view, at, keyWidth), payloadWidth);
}

/** Serves a port whose records change entries. The code that applies them is made when the first record comes. */
export function receiverOf<K, V>(
  part: Part<K, V>,
  payloadWidth: number,
  port: () => Port,
  make: (port: Port) => Apply,
): Receive {
  const { keyWidth, valueWidth } = part.layout;
  const isPacked = ![keyWidth, valueWidth, payloadWidth].includes(VARIES);
  const admitted: Admitted = { count: 0, bytes: 0 };
  let apply: Apply | undefined;
  return (reader, count, from) => {
    part.beginWriting();
    for (let left = count; left > 0;) {
      const store = admit(part, reader, left, payloadWidth, admitted);
      const bytes = (apply ??= make(port()))(store, admitted, from);
      if (bytes < admitted.bytes) shorten(admitted, reader, bytes, keyWidth, payloadWidth);
      reader.offset += bytes;
      left -= admitted.count;
      part.accessed(admitted.count);
      if (!isPacked) {
        part.work.unpacked += admitted.count;
        part.work.unpackedBytes += admitted.bytes;
      }
      part.halveIfLarge(store);
      if (left > 0 && port().shouldYield(left)) return;
    }
  };
}

function searchCode(
  keyWidth: number,
  payloadWidth: number,
  found: Found,
  counted: (count: number) => void,
  port: Pick<Port, 'shouldYield'> | undefined,
  ends: { keyEnd: typeof keyEnd; payloadEnd: typeof payloadEnd },
  block: number,
): Apply {
  const { keyEnd, payloadEnd } = ends;
  return (store, admitted, from) => {
    const { header, inbox, space } = store;
    const { count, bytes } = admitted;
    let at = 0;
    let done = 0;
    while (done < count) {
      const record = inbox.at + at;
      if (done % block === 0 && count > 1)
        store.kernels.prefetch(header.at, record, inbox.at + bytes, payloadWidth);
      const length = payloadEnd(space.view, keyEnd(space.view, record, keyWidth), payloadWidth) - record;
      found(store, store.kernels.find(header.at, record), at, from);
      at += length;
      done++;
      if (port?.shouldYield(0)) break;
    }
    counted(done);
    return at;
  };
}

/**
 * Finds the keys in the inbox one by one, since what is done with one entry may move the others.
 * @param port Is asked after each record whether to stop.
 */
export function searchOf<K, V>(
  part: Part<K, V>,
  payloadWidth: number,
  found: Found,
  counted: (count: number) => void,
  port: Port | undefined,
  purpose: unknown,
): Apply {
  const make = specialise(searchCode, ...part.variant, payloadWidth, purpose);
  return make(part.layout.keyWidth, payloadWidth, found, counted, port, { keyEnd, payloadEnd }, BLOCK);
}
