import { receiveMessageOnPort } from 'node:worker_threads';
import type { ServiceReply, ServiceRequest } from '../runtime/caller.js';
import { SequencedCaller } from '../service/sequenced-caller.js';
import { Doorbell } from '../transports/doorbell.js';
import type { CallPort } from './worker-data.js';

/**
 * A rank's end of the connection from its host. A request reaches a rank that sleeps in its event loop as a message,
 * and one that spins or
 * blocks by its doorbell and `poll`.
 */
export class PortCaller extends SequencedCaller {
  private readonly bells: Doorbell[];

  constructor(private readonly end: CallPort) {
    super(end.replies, end.ranks);
    this.bells = end.doorbells.map((memory) => new Doorbell(memory));
    end.port.on('messageerror', (error) => {
      throw error;
    });
    end.port.on('message', (request: ServiceRequest) => {
      this.receive(request);
      this.poll();
    });
    end.port.unref();
  }

  /** Keeps the thread alive, with no timer, until the next request. */
  rest(): void {
    this.end.port.ref();
  }

  protected override nextRequest(): ServiceRequest | undefined {
    const { port, posted } = this.end;
    const isWaiting = this.requests.size === 0 && Atomics.load(posted, 0) !== (this.taken | 0);
    const next = isWaiting ? receiveMessageOnPort(port) : undefined;
    if (next !== undefined) this.receive(next.message as ServiceRequest);
    return super.nextRequest();
  }

  protected post(reply: ServiceReply, moved: ArrayBuffer[]): void {
    this.end.port.postMessage(reply, moved);
  }

  /** The host counts a request before it rings, so either this sees the request, or that ring comes after the last reply. */
  protected wakeOthers(): void {
    if (Atomics.load(this.end.posted, 0) !== (this.taken | 0)) for (const bell of this.bells) bell.ring();
  }

  private receive(request: ServiceRequest): void {
    this.requests.push(request);
    this.end.port.unref();
  }
}
