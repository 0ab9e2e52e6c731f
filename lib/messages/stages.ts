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
  private open: Staged[] = [];

  /** Whether something may be waiting for one of their messages to be handled. */
  get isUrgent(): boolean {
    return !this.isEmpty && !this.open[0].commutes;
  }

  add(stage: Staged): void {
    const { line } = stage.endpoint.declaration;
    const mayPass = (other: Staged): boolean => other.commutes && other.endpoint.declaration.line !== line;
    if (!stage.commutes || this.open.length === MAX_STAGES || !this.open.every(mayPass)) this.send();
    this.open.push(stage);
    this.isEmpty = false;
  }

  send(): void {
    if (this.isEmpty) return;
    const { open } = this;
    this.open = [];
    this.isEmpty = true;
    this.isSending = true;
    for (const stage of open) stage.send();
    this.isSending = false;
  }
}
