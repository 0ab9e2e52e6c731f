import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { describe, expect, test, vi } from 'vitest';
import { Writer } from '../../dist/lib/codecs/cursors.js';
import { Doorbell, DOORBELL_BYTES } from '../../dist/lib/transports/doorbell.js';
import { RingConsumer, RingProducer, ringBytes } from '../../dist/lib/transports/ring.js';
import { createSharedNetwork, SharedMemoryTransport } from '../../dist/lib/transports/shared-memory.js';
import { range } from '../support/schedules.js';

// With few ranks a receiver watches the rings, and with many its doorbell.
describe.each([2, 12])('a ring between two of %i threads', (ranks) => {
  function start(lengths, pause) {
    const network = createSharedNetwork(ranks, 256);
    const refusals = new Int32Array(new SharedArrayBuffer(8));
    const workerData = { network, lengths, pause, refusals };
    const exit = once(
      new Worker(new URL('../programs/ring-peer.js', import.meta.url), { workerData }),
      'exit',
    );
    const transport = new SharedMemoryTransport(network, 0);

    async function receiveAll(wait) {
      let damaged = 0;
      for (const [number, length] of lengths.entries()) {
        let packet;
        while ((packet = transport.receive()) === undefined) await wait(transport);
        const bytes = packet.reader.bytes.subarray(packet.reader.offset, packet.end);
        if (packet.from !== 1 || !bytes.equals(Buffer.alloc(length, number % 256))) damaged++;
      }
      expect(damaged).toBe(0);
      expect(await exit).toEqual([0]);
      expect(transport.receive()).toBeUndefined();
    }
    return { refusals, receiveAll };
  }
  const mixed = (count) => range(count).map((i) => 1 + ((i * i) % 56));
  const block = (transport) => transport.block(Infinity);
  const watch = (transport) =>
    new Promise((wake) => transport.watch(wake)).then(() => transport.stopWatching());

  test('wraps around thousands of times and loses nothing', () => start(mixed(50_000)).receiveAll(block));

  test('parks the producer when it is full, and wakes it', async () => {
    const { refusals, receiveAll } = start(mixed(100));
    while (Atomics.load(refusals, 0) === 0) await delay(5);
    await receiveAll(block);
  });

  test('has no news for a producer that found it full, until the consumer makes room', () => {
    const network = createSharedNetwork(ranks, 256);
    const [consumer, producer] = [0, 1].map((id) => new SharedMemoryTransport(network, id));
    while (producer.send(0, new Writer(), 0, 8));
    consumer.receive();
    expect(producer.hasNews()).toBe(false);
    consumer.receive();
    expect(producer.hasNews()).toBe(true);
  });

  test.each([block, watch])('wakes a consumer that is parked by $name', (wait) =>
    start(mixed(2000), 0.05).receiveAll(wait),
  );
});

test('positions in a ring pass 2^31 and 2^32', () => {
  const place = { memory: new SharedArrayBuffer(ringBytes(64)), offset: 0, capacity: 64 };
  for (const start of [2 ** 31 - 64, -64]) {
    new Uint8Array(place.memory).fill(0);
    const [producer, consumer] = [new RingProducer(place), new RingConsumer(place)];
    producer.written = producer.read = consumer.read = start;
    consumer.release();
    for (let round = 0; round < 8; round++) {
      let pushed = 0;
      let taken = 0;
      while (pushed < 9 && producer.push(new Writer(), 0, 8)) pushed++;
      while (consumer.next()) taken++;
      consumer.release();
      expect([pushed, taken]).toEqual([3, 3]);
    }
  }
});

test('a ringer that is held up while the owner wakes and parks again does not leave it asleep', () => {
  const memory = new SharedArrayBuffer(DOORBELL_BYTES);
  const [owner, ringer] = [new Doorbell(memory), new Doorbell(memory)];
  const { exchange } = Atomics;
  owner.park();
  // No real thread can be stopped between two given atomic operations, so the owner acts inside the second.
  const spy = vi.spyOn(Atomics, 'exchange').mockImplementationOnce((...args) => {
    owner.unpark();
    owner.answer();
    owner.park();
    return exchange(...args);
  });
  ringer.ringIfParked();
  spy.mockRestore();
  // The first ring has cleared the flag of the second parking, so this one does nothing.
  ringer.ringIfParked();
  expect(owner.hasRung()).toBe(true);
});
