import { any } from '../codecs/any.js';
import type { Codec } from '../codecs/codec.js';
import { array } from '../codecs/containers.js';
import { type Reader, Writer } from '../codecs/cursors.js';
import { bool, f64 } from '../codecs/scalars.js';
import { string } from '../codecs/string.js';
import { addCallers, type Callers } from '../errors/callers.js';
import { AlignmentError } from '../errors/errors.js';
import type { Counts } from '../measurement/statistics.js';
import type { PortDirectory } from '../messages/directory.js';
import type { Port } from '../messages/port.js';
import type { Sender } from '../messages/sender.js';
import type { Ledger } from '../ledgers/ledger.js';
import type { Alignment } from './alignment.js';
import { type TreePosition, positionInTree } from './tree.js';

interface CollectivesNeeds {
  readonly id: number;
  readonly size: number;
  readonly directory: Pick<PortDirectory, 'addControl'>;
  readonly sender: Pick<Sender, 'flushTo'>;
  readonly counts: Pick<Counts, 'collectives'>;
  readonly alignment: Alignment | undefined;
  readonly abort: (error: Error) => void;
}

/** The object on which a collective was called. */
interface Owner {
  describe(label: string): string;
}

const numbers = array(f64) as Codec<unknown>;

/** A value's length comes first, so that a rank can pass it on unread. */
function writeValue(
  writer: Writer,
  { numeric = false }: CollectiveCall<unknown, unknown>,
  value: unknown,
): void {
  const at = writer.claim(4);
  bool.write(writer, numeric);
  (numeric ? numbers : any).write(writer, value);
  writer.view.setUint32(at, writer.offset - at, true);
}

function readValue(reader: Reader): unknown {
  reader.take(4);
  return (bool.read(reader) ? numbers : any).read(reader);
}

/** One rank's call of a collective: a sweep up the tree and one down. */
export interface CollectiveCall<Up, Down> {
  /** The call as the user wrote it, which must be the same on all ranks. The runtime's own calls have no brackets. */
  readonly label: string;
  /** Where the collective was called from, if the option `check` is set. */
  stamp?: string | undefined;
  /** The caller's stack, to add to an error, since values may be combined and sent long after the call. */
  callers?: Callers;
  readonly value: Up;
  /** The values are arrays of numbers, which need not go through the slower `any`. */
  readonly numeric?: boolean;
  /** Joins the values of two adjacent ranges of ranks. */
  combine(left: Up, right: Up): Up;
  /** What comes down to rank 0, given the combination of all values. */
  turn(total: Up): Down;
  /** What goes down to a child, given the combined values of this subtree's ranks before it. The default is `down`. */
  pass?(down: Down, before: Up): Down;
  done(down: Down): void;
}

class Round {
  call: CollectiveCall<unknown, unknown> | undefined = undefined;
  owner: Owner | undefined = undefined;
  readonly fromChildren: { label: string; stamp: string; value: unknown }[] = [];
  arrivals = 0;
  readonly before: unknown[] = [];
}

/**
 * Carries out collectives. Every kind takes the same way through the same tree, so that ranks which call different
 * ones always meet and can say so.
 */
export class Collectives {
  readonly id: number;
  readonly size: number;
  /** How many of the program's collectives this rank has begun. */
  begun = 0;
  /** Set when another rank is known to begin no more than `most` collectives. `onPassing` is called if this rank begins more. */
  limit: { readonly most: number; readonly onPassing: () => void } | undefined = undefined;
  private readonly place: TreePosition;
  private readonly port: Port;
  private readonly rounds = new Map<string, Round>();

  constructor(
    private readonly needs: CollectivesNeeds,
    name: string,
    ledger: Ledger,
  ) {
    this.id = needs.id;
    this.size = needs.size;
    this.place = positionInTree(needs.id, needs.size);
    this.port = needs.directory.addControl(name, ledger, (reader, count, from) => {
      for (let i = 0; i < count; i++) this.receive(reader, from);
    });
  }

  start<Up, Down>(key: string, owner: Owner, call: CollectiveCall<Up, Down>): void {
    this.needs.counts.collectives++;
    const { alignment } = this.needs;
    if (call.label.includes('(')) {
      if (++this.begun > (this.limit?.most ?? Infinity)) this.limit?.onPassing();
      if (alignment !== undefined)
        alignment.pending = call.stamp = alignment.stamp(owner.describe(call.label));
    }
    const round = this.round(key);
    round.call = call;
    round.owner = owner;
    this.sweepUp(key, round);
  }

  private round(key: string): Round {
    let round = this.rounds.get(key);
    if (round === undefined) this.rounds.set(key, (round = new Round()));
    return round;
  }

  private receive(reader: Reader, from: number): void {
    const key = string.read(reader);
    const label = string.read(reader);
    const stamp = this.needs.alignment ? string.read(reader) : '';
    const round = this.round(key);
    try {
      if (from === this.place.parent) return this.sweepDown(key, round, reader);
      round.fromChildren[this.place.children.indexOf(from)] = { label, stamp, value: readValue(reader) };
      round.arrivals++;
      this.sweepUp(key, round);
    } catch (error) {
      throw addCallers(error, `in ${label}, which was called`, round.call?.callers);
    }
  }

  private sweepUp(key: string, round: Round): void {
    const { call, owner, fromChildren, before } = round;
    if (call === undefined || owner === undefined) return;
    const { parent, children } = this.place;
    const { stamp } = call;
    if (
      stamp &&
      fromChildren.some((child, i) => !this.needs.alignment?.compare(stamp, child.stamp, children[i]))
    )
      return;
    const mismatch = fromChildren.findIndex(
      (child?: { label: string }) => child && child.label !== call.label,
    );
    if (mismatch >= 0) {
      const mine = `rank ${this.needs.id} called ${owner.describe(call.label)}`;
      const theirs = `rank ${children[mismatch]} called ${owner.describe(fromChildren[mismatch].label)}`;
      return this.needs.abort(new AlignmentError(`ranks disagree on a collective: ${mine}, but ${theirs}`));
    }
    if (round.arrivals < children.length) return;

    let total = call.value;
    for (const child of fromChildren) {
      // `combine` may change its left operand, which `pass` needs as it was.
      if (call.pass !== undefined) before.push(structuredClone(total));
      total = call.combine(total, child.value);
    }
    if (parent >= 0) return this.send(parent, key, call, (writer) => writeValue(writer, call, total));
    const down = call.turn(total);
    if (call.pass === undefined && children.length > 1) {
      const encoded = new Writer();
      writeValue(encoded, call, down);
      this.sendToAll(key, call, encoded, 0, encoded.offset);
    } else this.sendToEach(key, call, before, down);
    this.end(key, call, down);
  }

  /**
   * Takes the result from the parent, and passes it on. A large value takes long to decode, so the children get its
   * bytes first.
   */
  private sweepDown(key: string, { call, before }: Round, reader: Reader): void {
    if (call === undefined) throw new Error(`The result of collective ${key} came before its call`);
    const { offset, view } = reader;
    if (call.pass === undefined)
      this.sendToAll(key, call, reader, offset, offset + view.getUint32(offset, true));
    const down = readValue(reader);
    if (call.pass !== undefined) this.sendToEach(key, call, before, down);
    this.end(key, call, down);
  }

  private sendToAll(
    key: string,
    call: CollectiveCall<unknown, unknown>,
    source: Reader | Writer,
    start: number,
    end: number,
  ): void {
    for (const child of this.place.children)
      this.send(child, key, call, (writer) => writer.append(source, start, end));
  }

  private sendToEach(
    key: string,
    call: CollectiveCall<unknown, unknown>,
    before: unknown[],
    down: unknown,
  ): void {
    this.place.children.forEach((child, i) => {
      const value = call.pass?.(down, before[i]) ?? down;
      this.send(child, key, call, (writer) => writeValue(writer, call, value));
    });
  }

  private end(key: string, call: CollectiveCall<unknown, unknown>, down: unknown): void {
    const { alignment } = this.needs;
    this.rounds.delete(key);
    if (alignment !== undefined && alignment.pending === call.stamp) alignment.pending = '';
    call.done(down);
  }

  private send(
    to: number,
    key: string,
    call: CollectiveCall<unknown, unknown>,
    write: (writer: Writer) => void,
  ): void {
    const writer = this.port.begin(to);
    string.write(writer, key);
    string.write(writer, call.label);
    if (this.needs.alignment) string.write(writer, to === this.place.parent ? (call.stamp ?? '') : '');
    write(writer);
    this.port.commit(writer);
    this.needs.sender.flushTo(to);
  }
}
