// A service that does what each call names.
import { setTimeout as delay } from 'node:timers/promises';
import { markAsUntransferable } from 'node:worker_threads';
import { codec, HashTable, serve } from 'multipol';

export default async function main(rank, [mode]) {
  if (mode === 'no serve') return;
  if (mode === 'bad start' && rank.id === 1) throw new Error('bad start');
  const totals = new HashTable(rank, { key: codec.u32, value: codec.f64, onDuplicate: (a, b) => a + b });
  const constants = [
    new Float64Array(0),
    new Uint8Array(new WebAssembly.Memory({ initial: 1 }).buffer),
    new Uint8Array(8),
  ];
  markAsUntransferable(constants[2].buffer);
  let kept;
  const actions = {
    echo: (value) => value,
    async add(amount) {
      totals.insert(0, amount);
      await totals.sync();
      return totals.get(0);
    },
    sum: (array) => array.reduce((a, b) => a + b, rank.id),
    isShared: (array) => array.buffer instanceof SharedArrayBuffer,
    keep: (array) => void (kept = array),
    make: (length) => (kept = new Uint32Array(length).fill(rank.id)),
    part: () => (kept = new Uint8Array([1, 2, 3])).subarray(1),
    kept: () => [...kept.subarray(0, 2)],
    sleep: (milliseconds) => delay(milliseconds, 'slept'),
    throw: () => rank.id === 1 && Promise.reject(new RangeError('planted')),
    throwLater: () => void (rank.id === 1 && setTimeout(() => Promise.reject(new Error('later')), 20)),
    deadlock: () => rank.id === 1 && rank.barrier(),
    spin() {
      for (;;);
    },
    unmovable: () => [...constants, Uint8Array.of(1, 2, 3)],
    uncopyable: () => () => {},
  };
  const onThrow = mode === 'reject' ? mode : undefined;
  await serve(rank, ([action, value]) => actions[action](value), { onThrow }).catch(() => {});
  if (mode === 'slow end') await delay(60_000);
  if (mode === 'say end') console.log(`end ${await rank.allReduce(1, (a, b) => a + b)}`);
}
