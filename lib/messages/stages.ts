/**
 * A structure that gathers messages in stages, to route them many at a time.
 * @internal
 */
export interface Staged {
  /** Gives the messages of all its stages to their ports. */
  send(): void;
}

/** The structures that have messages in stages. Those are sent before any other message is, so staging changes no order that a program can see. */
export class OpenStages {
  /** Whether `open` is empty. It is a field, since every batch asks. */
  isEmpty = true;
  isSending = false;
  /** Something may be waiting for one of their messages to be handled. Only one structure is then open. */
  isUrgent = false;
  private readonly open: Staged[] = [];

  /** @param commutes Handling the new stage's messages runs nothing that could look at another object. They may then pass such messages of others. */
  add(owner: Staged, commutes: boolean): void {
    const { open } = this;
    const place = open.indexOf(owner);
    if ((this.isUrgent || !commutes) && open.length > (place < 0 ? 0 : 1)) {
      if (place >= 0) open.splice(place, 1);
      this.send();
      open.push(owner);
    } else if (place < 0) open.push(owner);
    this.isEmpty = false;
    this.isUrgent ||= !commutes;
  }

  /** Sends the messages of all stages. Stages that are open together commute, so their order does not matter. */
  send(): void {
    if (this.isEmpty) return;
    this.isEmpty = this.isSending = true;
    for (let owner = this.open.pop(); owner !== undefined; owner = this.open.pop()) owner.send();
    this.isSending = this.isUrgent = false;
  }
}
