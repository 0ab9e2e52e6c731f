/** What a validation of one colour exchanges with one other rank. */
class PeerSchedule {
  /** The indices of the nodes whose states go to the peer. */
  sent: ArrayLike<number> = [];
  /** The indices of the ghosts that the peer's states fill, in the order in which it sends them. */
  readonly ghosts: number[] = [];
}

/** What a validation of one colour sends and receives. */
export class CommunicationSchedule {
  readonly peers = new Map<number, PeerSchedule>();
  /** The ids of the ghosts, whose states follow those of the rank's own nodes. */
  readonly ghosts: number[] = [];
  /** For each ghost, the id of a node that reads it, for error messages. */
  readonly readers: number[] = [];

  /**
   * Two ranks are each other's peers if either reads the other, so that neither can get more than one validation ahead.
   */
  peer(rank: number): PeerSchedule {
    return this.peers.get(rank) ?? (this.peers.set(rank, new PeerSchedule()).get(rank) as PeerSchedule);
  }
}
