import type { ServiceReply, ServiceRequest } from '../runtime/caller.js';
import type { ServiceClient, Connection } from '../service/client.js';
import { SequencedCaller } from '../service/sequenced-caller.js';

class SimulatedCaller extends SequencedCaller {
  constructor(
    replies: Int32Array,
    private readonly connection: SimulatedConnection,
    private readonly onReply: (reply: ServiceReply) => void,
  ) {
    super(replies, connection.ranks);
  }

  receive(request: ServiceRequest): void {
    this.requests.push(structuredClone(request));
    this.poll();
  }

  protected post(reply: ServiceReply, transfer: ArrayBuffer[]): void {
    this.onReply(structuredClone(reply, { transfer }));
  }

  protected wakeOthers(): void {
    for (const caller of this.connection.callers) caller.poll();
  }
}

/** Joins a service's host to simulated ranks. It clones and moves as ports between threads do. */
export class SimulatedConnection implements Connection {
  readonly sendsRequests = true;
  readonly callers: SimulatedCaller[];

  constructor(
    client: ServiceClient,
    readonly ranks: number,
  ) {
    const replies = new Int32Array(1);
    this.callers = Array.from(
      { length: ranks },
      (_, id) => new SimulatedCaller(replies, this, (reply) => client.receive(id, reply)),
    );
    client.connect(this);
  }

  send(request: ServiceRequest): void {
    for (const caller of this.callers) caller.receive(request);
  }

  /** The simulation's own turns keep the process alive while it has work. */
  keepAlive(): void {}
}
