import { type FixedLayout, type Port, Reader, specialise } from '../../lib/index.js';
import type { Keys } from './keys/keys.js';
import type { Payload } from './payloads.js';
import type { Outlet } from './senders.js';

/** With more, an array is seldom long enough to give each rank many messages. */
const MAX_RANKS = 64;
const BYTES_FOR_EACH = 4096;

/** Gathers the messages of one call in memory of its own, where V8 needs no checks to write them, and gives the port many at a time. */
function stagingCode<K, T>(
  { packed, width: keyWidth }: Keys<K>,
  port: Port,
  { store }: FixedLayout<T>,
  width: number,
  area: number,
  memory: Reader,
): Outlet<T> {
  const key = new Int32Array(packed.view.buffer);
  const { view } = memory;
  const words = new Int32Array(view.buffer);
  const lengths = new Int32Array(view.byteLength / area);
  const send = (owner: number): void => {
    const length = lengths[owner];
    lengths[owner] = 0;
    const writer = port.begin(owner);
    writer.append(memory, owner * area, owner * area + length);
    port.commit(writer, (length / width) | 0);
  };
  return {
    emit(owner, payload) {
      const length = lengths[owner];
      const at = (Math.imul(owner, area) + length) | 0;
      store(view, (at + keyWidth) | 0, payload);
      words[at >> 2] = key[0];
      for (let i = 4; i < keyWidth; i += 4) words[(at + i) >> 2] = key[i >> 2];
      if ((lengths[owner] = (length + width) | 0) === area) send(owner);
    },
    empty() {
      for (let owner = 0; owner < lengths.length; owner++) if (lengths[owner] > 0) send(owner);
    },
  };
}

/** For owners that are known to exist. Gives `undefined` where it does not apply. */
export function stagingOf<K, T>(
  keys: Keys<K>,
  port: Port,
  payload: Payload<T>,
  ranks: number,
  variant: unknown[],
): Outlet<T> | undefined {
  if (keys.width === 0 || payload.fixed === undefined || ranks > MAX_RANKS) return undefined;
  const width = keys.width + payload.width;
  const area = width * Math.ceil(BYTES_FOR_EACH / width);
  return specialise(stagingCode<K, T>, ...variant)(
    keys,
    port,
    payload.fixed,
    width,
    area,
    new Reader(new ArrayBuffer(ranks * area)),
  );
}
