// One of two plain workers joined by a MessageChannel: the usual way, against which the runtime is measured.
import { once } from 'node:events';
import { parentPort, workerData } from 'node:worker_threads';

const { id, peer, job, count, keys } = workerData;
const BATCH = 4096;

/** Resolves when the peer has sent `null`. */
const receiveAll = (take) =>
  new Promise((done) => peer.on('message', (data) => (data === null ? done() : take(data))));

const jobs = {
  /** Each worker owns half of the keys in a Map, and sends the others in batches that it transfers. */
  async inserts() {
    const map = new Map();
    const add = (key, value) => map.set(key, (map.get(key) ?? 0) + value);
    const received = receiveAll((pairs) => {
      for (let i = 0; i < pairs.length; i += 2) add(pairs[i], pairs[i + 1]);
    });
    let batch = new Float64Array(2 * BATCH);
    let used = 0;
    for (let i = id; i < count; i += 2) {
      const key = (Math.imul(i, 0x9e3779b1) >>> 2) % keys;
      if ((key & 1) === id) add(key, 1);
      else {
        batch[used++] = key;
        batch[used++] = 1;
        if (used < batch.length) continue;
        peer.postMessage(batch, [batch.buffer]);
        batch = new Float64Array(2 * BATCH);
        used = 0;
        await new Promise(setImmediate);
      }
    }
    peer.postMessage(batch.subarray(0, used));
    peer.postMessage(null);
    await received;
    return () => [...map].reduce((total, [key, value]) => total + key * value, 0);
  },

  async oneWay() {
    let total = 0;
    const received = receiveAll((value) => (total += value));
    for (let i = 0; i < count / 2; i++) {
      peer.postMessage(i & 7);
      if (i % BATCH === 0) await new Promise(setImmediate);
    }
    peer.postMessage(null);
    await received;
    return () => total;
  },

  /** Asks for random elements of the peer's array, a batch of requests at a time, and counts wrong answers. */
  async gather() {
    if (id === 1) {
      const array = Float64Array.from({ length: 2 ** 19 }, (_, i) => i);
      await receiveAll((index) => peer.postMessage(array[index]));
      return () => 0;
    }
    const indexOf = (i) => Math.imul(i, 0x9e3779b1) >>> 13;
    let [answered, wrong] = [0, 0];
    let batchDone;
    peer.on('message', (value) => {
      wrong += Number(value !== indexOf(answered++));
      if (answered % BATCH === 0) batchDone();
    });
    while (answered < count) {
      for (let i = 0; i < BATCH; i++) peer.postMessage(indexOf(answered + i));
      await new Promise((resolve) => (batchDone = resolve));
    }
    peer.postMessage(null);
    return () => wrong;
  },

  async roundTrip() {
    if (id === 1) {
      await receiveAll((value) => peer.postMessage(value + 1));
      return () => 0;
    }
    let value = 0;
    let reply;
    peer.on('message', (data) => reply(data));
    while (value < count) {
      peer.postMessage(value);
      value = await new Promise((resolve) => (reply = resolve));
    }
    peer.postMessage(null);
    return () => value;
  },
};

parentPort.postMessage('ready');
await once(parentPort, 'message');
const start = performance.now();
const answer = await jobs[job]();
parentPort.postMessage({ seconds: (performance.now() - start) / 1000, answer: answer() });
