// The producer's side of ring.test.js: sends packets of the given lengths, each filled with its number.
import { workerData } from 'node:worker_threads';
import { Writer } from '../../dist/lib/codecs/cursors.js';
import { SharedMemoryTransport } from '../../dist/lib/transports/shared-memory.js';

const { network, lengths, pause, refusals } = workerData;
const transport = new SharedMemoryTransport(network, 1);
const writer = new Writer(new ArrayBuffer(transport.packetLimit));

for (const [number, length] of lengths.entries()) {
  if (pause) Atomics.wait(refusals, 1, 0, pause);
  writer.bytes.fill(number % 256);
  while (!transport.send(0, writer, 0, length)) {
    Atomics.add(refusals, 0, 1);
    // With no time limit, a lost wake-up hangs the test.
    transport.block(Infinity);
    transport.receive();
  }
}
