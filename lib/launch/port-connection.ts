import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import type { ServiceReply, ServiceRequest } from '../runtime/caller.js';
import type { ServiceClient, Connection } from '../service/client.js';
import { Doorbell } from '../transports/doorbell.js';
import type { CallPort, RunConfig } from './worker-data.js';

/** Joins a service's host to the worker threads of its ranks. */
export class PortConnection implements Connection {
  readonly sendsRequests: boolean;
  readonly ranks: number;
  readonly ends: CallPort[];
  private readonly ports: MessagePort[];
  private readonly posted = new Int32Array(new SharedArrayBuffer(4));
  private readonly bells: Doorbell[];

  constructor(
    private readonly client: ServiceClient,
    ids: number[],
    network: RunConfig['network'],
    readonly keepAlive: (isHeld: boolean) => void,
  ) {
    const channels = ids.map(() => new MessageChannel());
    this.sendsRequests = ids[0] === 0;
    this.ranks = ids.length;
    const doorbells = 'inboxes' in network ? network.inboxes : [];
    const replies = new Int32Array(new SharedArrayBuffer(4));
    const shared = { posted: this.posted, replies, ranks: ids.length, doorbells };
    this.ends = channels.map(({ port2 }) => ({ ...shared, port: port2 }));
    this.ports = channels.map(({ port1 }) => port1);
    this.bells = doorbells.map((memory) => new Doorbell(memory));
    this.ports.forEach((port, index) => {
      port.on('message', (reply: ServiceReply) => client.receive(index, reply));
      port.on('messageerror', (error) => client.fail(ids[index], error)).unref();
    });
    client.connect(this);
  }

  send(request: ServiceRequest): void {
    // Each rank gets going while the next one's copy is made, which also keeps them from meeting at V8's one lock for waiting.
    this.ports.forEach((port, index) => {
      port.postMessage(request);
      if (index === 0) Atomics.add(this.posted, 0, 1);
      this.bells.at(index)?.ring();
    });
  }

  /** Call when the ranks have stopped. Their last answers may still be waiting. */
  close(): void {
    this.ports.forEach((port, index) => {
      for (let next; (next = receiveMessageOnPort(port));)
        this.client.receive(index, next.message as ServiceReply);
      port.close();
    });
  }
}
