import type { ServiceRequest } from '../runtime/caller.js';
import { Queue } from '../threads/queue.js';

/** A request that the host has made. */
export interface QueuedRequest {
  request: ServiceRequest;
  /** The request may be dropped for as long as it has not begun. */
  mayDrop: boolean;
}

/**
 * Sends a host's requests in order. Ranks must agree on which calls they run, so one that may be dropped stays here until all before it
 * have been answered, and later ones stay behind it. Any other goes at once, which spares the ranks a wait between two calls.
 */
export class RequestQueue {
  private readonly unsent = new Queue<QueuedRequest>();
  private unanswered = 0;

  /** @param send Clones a request for each rank. If that throws, none has it. */
  constructor(private readonly send: (request: ServiceRequest) => void) {}

  /** Sends a request, or else queues a copy of it and gives the queue's entry. */
  add(request: ServiceRequest, mayDrop: boolean): QueuedRequest | undefined {
    if (this.unsent.size === 0 && !(mayDrop && this.unanswered > 0)) {
      this.send(request);
      this.unanswered++;
      return undefined;
    }
    const queued = { request: structuredClone(request), mayDrop };
    this.unsent.push(queued);
    return queued;
  }

  /** Drops a queued request. The ranks still hear of it, since under MPI the other processes count their calls by the replies. */
  drop(queued: QueuedRequest): void {
    queued.request = 'dropped';
    queued.mayDrop = false;
  }

  answered(): void {
    const { unsent } = this;
    this.unanswered--;
    for (let next; (next = unsent.peek()) && !(next.mayDrop && this.unanswered > 0); this.unanswered++) {
      unsent.shift();
      this.send(next.request);
    }
  }
}
