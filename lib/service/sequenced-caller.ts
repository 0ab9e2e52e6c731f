import type { Caller, ServiceReply, ServiceRequest } from '../runtime/caller.js';
import { Queue } from '../threads/queue.js';

/**
 * Gives a rank its requests in turn. The ranks of one process count their replies in a word that they share, which keeps a call from
 * beginning anywhere before the last has ended everywhere, and costs far less than a barrier.
 */
export abstract class SequencedCaller implements Caller {
  taken = 0;
  protected readonly requests = new Queue<ServiceRequest>();
  private take: ((request: ServiceRequest) => void) | undefined = undefined;

  constructor(
    private readonly replies: Int32Array,
    private readonly ranks: number,
  ) {}

  get isListening(): boolean {
    return this.take !== undefined;
  }

  get isIdle(): boolean {
    return this.isListening && this.haveAllReplied(Atomics.load(this.replies, 0));
  }

  listen(take: (request: ServiceRequest) => void): void {
    this.take = take;
    this.poll();
  }

  reply(reply: ServiceReply, moved: ArrayBuffer[] = []): void {
    this.post(reply, moved);
    if (this.haveAllReplied(Atomics.add(this.replies, 0, 1) + 1)) this.wakeOthers();
  }

  /** Hands over the next request, if its turn has come, and gives whether it did. */
  poll(): boolean {
    const { take } = this;
    const request = this.isIdle ? this.nextRequest() : undefined;
    if (request === undefined) return false;
    this.take = undefined;
    this.taken++;
    take?.(request);
    return true;
  }

  protected nextRequest(): ServiceRequest | undefined {
    return this.requests.shift();
  }

  protected abstract post(reply: ServiceReply, moved: ArrayBuffer[]): void;

  /** Has the other ranks poll, if a request is waiting. */
  protected abstract wakeOthers(): void;

  /** Each rank's first reply says that it is ready. The count wraps around. */
  private haveAllReplied(count: number): boolean {
    return ((count - Math.imul(this.taken + 1, this.ranks)) | 0) >= 0;
  }
}
