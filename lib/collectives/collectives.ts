import { any } from '../codecs/any.js';
import type { Codec } from '../codecs/codec.js';
import { array } from '../codecs/containers.js';
import type { Reader } from '../codecs/cursors.js';
import { bool, f64 } from '../codecs/scalars.js';
import { string } from '../codecs/string.js';
import { AlignmentError } from '../errors.js';
import type { Port } from '../messages/port.js';
import type { Runtime } from '../runtime.js';
import type { Ledger } from '../termination/ledger.js';
import { Group } from './group.js';
import { type Place, placeInTree } from './tree.js';

const numbers = array(f64) as Codec<unknown>;

/** One rank's call of a collective: a sweep up the tree and one down. */
export interface Call<Up, Down> {
  /** The call as the user wrote it, or without brackets one of the runtime's own. All ranks must give the same. */
  readonly label: string;
  /** Where it was called from, if that is being checked. */
  stamp?: string | undefined;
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
  call: Call<unknown, unknown> | undefined = undefined;
  group: Group | undefined = undefined;
  readonly fromChildren: { label: string; stamp: string; value: unknown }[] = [];
  arrivals = 0;
  readonly before: unknown[] = [];
}

/**
 * Carries out collectives. Every kind takes the same way through the same tree, so that ranks which call different
 * ones always meet and can say so.
 */
export class Collectives {
  private readonly place: Place;
  private readonly port: Port;
  private readonly rounds = new Map<string, Round>();

  constructor(
    readonly runtime: Runtime,
    name: string,
    ledger: Ledger,
  ) {
    this.place = placeInTree(runtime.id, runtime.size);
    this.port = runtime.directory.addControl(name, ledger, (reader, count, from) => {
      for (let i = 0; i < count; i++) this.receive(reader, from);
    });
  }

  /** @param title What reports call the object, or nothing for the rank itself. */
  group(key: string, title: string): Group {
    return new Group(this, key, title);
  }

  start<Up, Down>(key: string, group: Group, call: Call<Up, Down>): void {
    this.runtime.counts.collectives++;
    const { alignment } = this.runtime;
    if (alignment !== undefined && call.label.includes('('))
      alignment.pending = call.stamp = alignment.stamp(group.describe(call.label));
    const round = this.round(key);
    round.call = call;
    round.group = group;
    this.climb(key, round);
  }

  private round(key: string): Round {
    let round = this.rounds.get(key);
    if (round === undefined) this.rounds.set(key, (round = new Round()));
    return round;
  }

  private receive(reader: Reader, from: number): void {
    const key = string.read(reader);
    const label = string.read(reader);
    const stamp = this.runtime.alignment ? string.read(reader) : '';
    const value = (bool.read(reader) ? numbers : any).read(reader);
    const round = this.round(key);
    if (from === this.place.parent) return this.descend(key, round, value);
    round.fromChildren[this.place.children.indexOf(from)] = { label, stamp, value };
    round.arrivals++;
    this.climb(key, round);
  }

  private climb(key: string, round: Round): void {
    const { call, group, fromChildren, before } = round;
    if (call === undefined || group === undefined) return;
    const { parent, children } = this.place;
    const { stamp } = call;
    if (
      stamp &&
      fromChildren.some((child, i) => !this.runtime.alignment?.compare(stamp, child.stamp, children[i]))
    )
      return;
    const odd = fromChildren.findIndex((child?: { label: string }) => child && child.label !== call.label);
    if (odd >= 0) {
      const mine = `rank ${this.runtime.id} called ${group.describe(call.label)}`;
      const theirs = `rank ${children[odd]} called ${group.describe(fromChildren[odd].label)}`;
      return this.runtime.abort(new AlignmentError(`ranks disagree on a collective: ${mine}, but ${theirs}`));
    }
    if (round.arrivals < children.length) return;

    let total = call.value;
    for (const child of fromChildren) {
      // `combine` may change its left operand, which `pass` needs as it was.
      if (call.pass !== undefined) before.push(structuredClone(total));
      total = call.combine(total, child.value);
    }
    if (parent >= 0) this.send(parent, key, call, total);
    else this.descend(key, round, call.turn(total));
  }

  private descend(key: string, { call, before }: Round, down: unknown): void {
    if (call === undefined) throw new Error(`The result of collective ${key} came before its call`);
    this.rounds.delete(key);
    this.place.children.forEach((child, i) =>
      this.send(child, key, call, call.pass?.(down, before[i]) ?? down),
    );
    const { alignment } = this.runtime;
    if (alignment !== undefined && alignment.pending === call.stamp) alignment.pending = '';
    call.done(down);
  }

  private send(to: number, key: string, call: Call<unknown, unknown>, value: unknown): void {
    const writer = this.port.begin(to);
    string.write(writer, key);
    string.write(writer, call.label);
    if (this.runtime.alignment) string.write(writer, to === this.place.parent ? (call.stamp ?? '') : '');
    bool.write(writer, call.numeric === true);
    (call.numeric ? numbers : any).write(writer, value);
    this.port.commit(writer);
    this.runtime.sender.flushTo(to);
  }
}
