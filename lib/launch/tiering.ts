import { setFlagsFromString } from 'node:v8';
import { COMMAND } from '../compiling/global-keys.js';
import type { Counts } from '../measurement/statistics.js';

/** The bytes of bytecode that a function runs between two looks of V8's: its own choice on Node 20, and ours during a stream. */
const [USUAL_BUDGET, STREAMING_BUDGET] = [67_584, 400_000];
/** Messages are streaming if a rank sends this many for each batch that it handles, or this many bytes. */
const [MESSAGES_PER_BATCH, BYTES_PER_BATCH] = [256, 8192];
/** A stream has ended after this many turns of the event loop without one. */
const PATIENCE = 10;

/**
 * V8's budget holds for the whole process, so it is changed only in a process of our own commands, and only on V8 11:
 * later versions have a cheap compiler.
 */
export const mayTuneTiering = (): boolean =>
  COMMAND in globalThis &&
  process.versions.v8.startsWith('11.') &&
  process.versions.bun === undefined &&
  !process.execArgv.some((flag) => /^--interrupt[-_]budget=/.test(flag));

/**
 * V8 optimises a function early, since it expects a spare core to do so on, and ranks leave none. While messages stream, the runtime's
 * own code runs once for thousands of them, and compiling it costs a short run more than it gains. So V8 is then told
 * to wait longer.
 * Where each message takes its own way through the runtime, as a call does, V8's own choice is better.
 */
export class Tiering {
  private messages = 0;
  private bytes = 0;
  private batches = 0;
  /** How many more turns the stream lasts if nothing comes. */
  private turnsLeft = 0;

  constructor(
    private readonly counts: Pick<Counts, 'messagesSent' | 'localMessages' | 'bytesSent' | 'runs'>,
  ) {}

  /** Call at each turn of the event loop. */
  update(): void {
    const { messagesSent, localMessages, bytesSent, runs } = this.counts;
    const batches = runs - this.batches + 1;
    const isStreaming =
      messagesSent + localMessages - this.messages > MESSAGES_PER_BATCH * batches ||
      bytesSent - this.bytes > BYTES_PER_BATCH * batches;
    this.bytes = bytesSent;
    this.messages = messagesSent + localMessages;
    this.batches = runs;
    if (isStreaming && this.turnsLeft === 0) setFlagsFromString(`--interrupt-budget=${STREAMING_BUDGET}`);
    if (isStreaming) this.turnsLeft = PATIENCE;
    else if (this.turnsLeft > 0 && --this.turnsLeft === 0)
      setFlagsFromString(`--interrupt-budget=${USUAL_BUDGET}`);
  }
}
