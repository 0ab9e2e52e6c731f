import {
  AlignmentError,
  codec,
  type DistributedObject,
  type Port,
  type Reader,
  type Suspension,
  type Writer,
} from '../../lib/index.js';
import { categoryOf } from '../../lib/internal.js';

/** A rank may end its round, and send for the next, while this one still waits for the round before. So three can be open. */
export const OPEN_ROUNDS = 3;

const [MESSAGE, END, WAKE] = [0, 1, 2];

/** Reads one message. `round` is the sender's, modulo `OPEN_ROUNDS`. */
export type ReceiveInRound = (reader: Reader, from: number, round: number) => void;

/** What the ranks that have ended one round have said. */
class Ends {
  count = 0;
  /** The ranks' amounts, combined. */
  total = 0;
  /** For each rank, the name of its collective, or under `check` the stamp of its call. */
  readonly calls: string[] = [];
}

/**
 * A port whose messages come in rounds. A rank ends a round by telling every other rank so, after its messages. That takes one trip,
 * where a `sync` takes four or more, and is enough where handling a message sends nothing.
 */
export class Rounds {
  /** The round that this rank sends in, modulo `OPEN_ROUNDS`. */
  current = 0;
  private readonly port: Port;
  /** For each rank, how many rounds it is known to have ended. */
  private readonly ended: Float64Array;
  private readonly ends = Array.from({ length: OPEN_ROUNDS }, () => new Ends());
  private waiting: Suspension<number> | undefined = undefined;

  /**
   * @param combine Says what `end` makes of the ranks' amounts.
   * @param beforeMessages Is called whenever messages have come.
   */
  constructor(
    private readonly object: DistributedObject,
    category: string,
    receive: ReceiveInRound,
    private readonly combine = (a: number, b: number): number => a + b,
    beforeMessages?: () => void,
  ) {
    const ended = (this.ended = new Float64Array(object.rank.size));
    const read = (reader: Reader, count: number, from: number): void => {
      beforeMessages?.();
      for (let i = 0; i < count; i++) {
        const kind = codec.u32.read(reader);
        if (kind === MESSAGE) receive(reader, from, ended[from] % OPEN_ROUNDS);
        else if (kind === END) this.noteEnd(from, codec.f64.read(reader), codec.string.read(reader));
      }
    };
    this.port = object.port(category, read, { category });
  }

  /** Starts a message of about so many bytes to another rank. */
  begin(to: number, bytes: number): Writer {
    const writer = this.port.beginLarge(to, bytes);
    codec.u32.write(writer, MESSAGE);
    return writer;
  }

  commit(writer: Writer): void {
    this.port.commitLarge(writer);
  }

  /** Collective. Resolves to all ranks' amounts, combined, when all that they sent to this rank in the round has been received. */
  end(label: string, amount = 0): Promise<number> {
    const { object } = this;
    const { rank, parts } = object;
    parts.checkLive();
    if (this.waiting !== undefined)
      throw new Error(`${parts.group.describe(label)} was called before the last one had resolved`);
    const call = object.alignment?.stamp(parts.group.describe(label)) ?? label;
    for (let to = 0; to < rank.size; to++) if (to !== rank.id) this.sendEnd(to, amount, call);
    rank.flush();
    return this.wait(label, amount, call);
  }

  // The steps of `end` follow. A caller uses them if it tells some ranks by other means than a message.

  sendEnd(to: number, amount: number, call: string): void {
    const writer = this.port.begin(to);
    codec.u32.write(writer, END);
    codec.f64.write(writer, amount);
    codec.string.write(writer, call);
    this.port.commit(writer);
  }

  /** Sends a message that only has `beforeMessages` called. */
  wake(to: number): void {
    const writer = this.port.begin(to);
    codec.u32.write(writer, WAKE);
    this.port.commit(writer);
  }

  /** Ends this rank's round. If all others have ended theirs, it gives the result at once. */
  finish(label: string, amount: number): number | Promise<number> {
    const ends = this.ends[this.current];
    if (ends.count < this.ended.length - 1) return this.wait(label, amount, label);
    this.noteOwnEnd(amount, label);
    return ends.total;
  }

  noteEnd(from: number, amount: number, call: string): void {
    const ends = this.ends[this.ended[from]++ % OPEN_ROUNDS];
    ends.total = ends.count === 0 ? amount : this.combine(ends.total, amount);
    ends.calls[from] = call;
    if (++ends.count < this.ended.length || !this.agree(ends.calls)) return;
    this.waiting?.resume(ends.total);
    this.waiting = undefined;
    ends.count = 0;
  }

  private noteOwnEnd(amount: number, call: string): void {
    this.current = (this.current + 1) % OPEN_ROUNDS;
    this.noteEnd(this.object.rank.id, amount, call);
  }

  private wait(label: string, amount: number, call: string): Promise<number> {
    const { ended } = this;
    const { rank, parts } = this.object;
    const late = (): number[] => [...ended.keys()].filter((other) => ended[other] < ended[rank.id]);
    const what = (): string => `${parts.group.describe(label)} on rank ${late().join(', ')}`;
    const { promise } = (this.waiting = rank.suspend<number>(what, categoryOf(label)));
    this.noteOwnEnd(amount, call);
    return promise;
  }

  /** Ends the run unless all ranks have made the same call. */
  private agree(calls: string[]): boolean {
    const { rank, alignment, parts, runtime } = this.object;
    const own = calls[rank.id];
    if (alignment) return calls.every((call, from) => from === rank.id || alignment.compare(own, call, from));
    const odd = calls.findIndex((call) => call !== own);
    if (odd < 0) return true;
    const [mine, theirs] = [rank.id, odd].map((id) => `rank ${id} called ${parts.group.describe(calls[id])}`);
    runtime.abort(new AlignmentError(`ranks disagree on a collective: ${mine}, but ${theirs}`));
    return false;
  }
}
