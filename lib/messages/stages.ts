import type { Endpoint } from './endpoint.js';

/**
 * The most that are open at once.
 * @internal
 */
export const MAX_STAGES = 16;

/**
 * Where a structure gathers the messages for one port, to route them many at a time.
 * @internal
 */
export interface Staged {
  readonly endpoint: Endpoint;
  /** Handling its messages runs nothing that could look at another object. They may then pass such messages of other objects. */
  readonly commutes: boolean;
  /** Gives all its messages to the port. */
  send(): void;
}

/** The stages that have messages. They are sent before any other message is, so staging changes no order that a program can see. */
export class Stages {
  /** Kept beside `open`, since every batch asks. */
  isEmpty = true;
  isSending = false;
  private readonly open: Staged[] = [];

  /** Whether something may be waiting for one of their messages to be handled. */
  get isUrgent(): boolean {
    return !this.isEmpty && !this.open[0].commutes;
  }

  add(stage: Staged): void {
    if (!this.isEmpty && !this.mayJoin(stage)) this.send();
    this.open.push(stage);
    this.isEmpty = false;
  }

  /** Those that are open together commute, so their order does not matter. */
  send(): void {
    if (this.isEmpty) return;
    this.isEmpty = this.isSending = true;
    for (let stage = this.open.pop(); stage !== undefined; stage = this.open.pop()) stage.send();
    this.isSending = false;
  }

  private mayJoin({ commutes, endpoint }: Staged): boolean {
    const { open } = this;
    if (!commutes || open.length === MAX_STAGES) return false;
    for (const other of open)
      if (!other.commutes || other.endpoint.declaration.line === endpoint.declaration.line) return false;
    return true;
  }
}
