import type { Request } from '../runtime/caller.js';
import { Queue } from '../threads/queue.js';

/** A request that the host has made. */
export interface Ticket {
  request: Request;
  /** It may be dropped for as long as it has not begun. */
  mayDrop: boolean;
}

/**
 * Sends a host's requests in order. Ranks must agree on which calls they run, so one that may be dropped stays here until all before it
 * have been answered, and later ones stay behind it. Any other goes at once, which spares the ranks a wait between two calls.
 */
export class Requests {
  private readonly unsent = new Queue<Ticket>();
  private unanswered = 0;

  /** @param send Clones a request for each rank. If that throws, none has it. */
  constructor(private readonly send: (request: Request) => void) {}

  /** The request is taken at once. Gives a ticket if it has to wait. */
  add(request: Request, mayDrop: boolean): Ticket | undefined {
    if (this.unsent.size === 0 && !(mayDrop && this.unanswered > 0)) {
      this.send(request);
      this.unanswered++;
      return undefined;
    }
    const ticket = { request: structuredClone(request), mayDrop };
    this.unsent.push(ticket);
    return ticket;
  }

  /** The ranks still hear of it, since under MPI the other processes count their calls by the replies. */
  drop(ticket: Ticket): void {
    ticket.request = 'dropped';
    ticket.mayDrop = false;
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
