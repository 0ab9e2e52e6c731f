import { checkOptions } from '../check-options.js';
import { type Codec, show } from '../codecs/codec.js';
import type { Alignment } from '../collectives/alignment.js';
import type { Group } from '../collectives/group.js';
import {
  createHandler,
  type Handler,
  type HandlerOptions,
  type ProcedureOptions,
} from '../messages/handler.js';
import type { Port, Receive } from '../messages/port.js';
import { createProcedure, type Procedure } from '../messages/procedure.js';
import type { PerformanceInterface } from '../performance-interface.js';
import type { Rank } from '../rank.js';
import type { Runtime } from '../runtime.js';
import type { Snapshot } from '../termination/snapshot.js';

/** The option that every distributed object has. */
export interface ObjectOptions {
  /** Matches the object across ranks by this name in place of the order of construction, and names it in reports. */
  name?: string | undefined;
}

/** The options of everything that receives messages. */
export interface PortOptions extends ObjectOptions {
  /** Registers the messages with a snapshot, as its mutators. */
  snapshot?: Snapshot | undefined;
  /** What kind of work handling them is, in reports. The default is the name, or else the owner's kind. */
  category?: string | undefined;
}

const PORT_OPTIONS = ['name', 'snapshot', 'category'];
const PROCEDURE_OPTIONS = [...PORT_OPTIONS, 'scheduler', 'priority'];
const HANDLER_OPTIONS = [...PROCEDURE_OPTIONS, 'combine', 'dropDuplicates'];

/**
 * What the rank and every distributed object have in common: they own handlers and other objects, and each has a
 * sequence of collectives of its own. A collective must be called by all ranks, in the same order; other fibers
 * run while it is under way.
 */
export abstract class Scope {
  /** @internal */
  readonly runtime: Runtime;
  /** @internal */
  readonly key: string;
  /** @internal */
  readonly title: string;
  /** @internal */
  readonly group: Group;
  /**
   * The parts that have not been disposed of, each with what disposes of it.
   * @internal
   */
  readonly parts = new Map<object, () => void>();
  private readonly kind: string;
  /** @internal */
  protected unnamed = 0;
  /** For each name, how often it has been used, and by what now. */
  private readonly names = new Map<string, { uses: number; holder: Port | undefined }>();

  /** @internal */
  constructor(runtime: Runtime, key: string, title: string, kind: string) {
    this.runtime = runtime;
    this.key = key;
    this.title = title;
    this.kind = kind;
    this.group = runtime.collectives.group(key, title);
  }

  /** The rank that this is, or is on. With it, a structure can take either a rank or another object as its parent. */
  abstract get rank(): Rank;

  /** With the option `check`: what a structure that sends a collective's messages itself puts on them, and compares. */
  get alignment(): Alignment | undefined {
    return this.runtime.alignment;
  }

  /**
   * Constructs a handler: `fn` is called on this rank for each message that any rank sends to it. It may send in
   * turn. If it is async, `sync` waits until it has finished.
   */
  handler<T>(
    codec: Codec<T>,
    fn: (value: T, from: number) => unknown,
    options: HandlerOptions<T> = {},
  ): Handler<T> {
    checkOptions('A handler', options, HANDLER_OPTIONS);
    return createHandler(this, codec, fn, options);
  }

  /** Constructs a procedure: a handler that replies. `fn` may be async. */
  procedure<Argument, Result>(
    argument: Codec<Argument>,
    result: Codec<Result>,
    fn: (value: Argument, from: number) => NoInfer<Result> | PromiseLike<NoInfer<Result>>,
    options: ProcedureOptions<Argument> = {},
  ): Procedure<Argument, Result> {
    checkOptions('A procedure', options, PROCEDURE_OPTIONS);
    return createProcedure(this, argument, result, fn, options);
  }

  /**
   * Constructs a port, the layer under a handler.
   * @param kind What it carries. Ranks that give different kinds are misaligned.
   */
  port(kind: string, receive: Receive, options: PortOptions = {}): Port {
    checkOptions('A port', options, PORT_OPTIONS);
    this.checkLive();
    const { name, snapshot, category = name ?? this.kind } = options;
    if (name !== undefined && typeof name !== 'string')
      throw new TypeError(`A name must be a string, not ${show(name)}`);
    if (snapshot !== undefined && snapshot?.ledger === undefined)
      throw new TypeError(`snapshot must be a Snapshot, not ${show(snapshot)}`);
    const use = name === undefined ? undefined : (this.names.get(name) ?? { uses: 0, holder: undefined });
    if (use?.holder?.disposed === false)
      throw new Error(`The name '${name}' is in use by ${use.holder.title}`);

    // A part's key follows its parent's, so a name's later uses need a mark of their own.
    const place =
      use === undefined ? `#${this.unnamed++}` : JSON.stringify(name) + (use.uses > 0 ? `@${use.uses}` : '');
    const title = this.title === '' ? `${kind} ${place}` : `${kind} of ${this.title}`;
    const what = { key: this.key + place, signature: kind, inner: snapshot?.ledger.key ?? '' };
    const port = this.own(this.runtime.directory.add(what, title, category, receive));
    if (name !== undefined && use !== undefined) this.names.set(name, { uses: use.uses + 1, holder: port });
    return port;
  }

  /**
   * Shows a module's statistics to the profiler, if there is one, as those of this object. `read` is called at the end of the
   * run, or when the object is disposed of.
   */
  account<Statistic extends string>(
    costs: PerformanceInterface<Statistic, string>,
    read: () => Readonly<Record<NoInfer<Statistic>, number>>,
  ): void {
    const settle = this.runtime.host.observer?.account(costs, this.key, read);
    if (settle !== undefined) this.parts.set(settle, settle);
  }

  /** Collective. Resolves when all ranks have called it. It says nothing of messages: for that, use `sync`. */
  barrier(): Promise<void> {
    return this.group.barrier();
  }

  /** Collective. Combines all ranks' values in rank order with `op`, which must be associative. All get the same result. */
  allReduce<T>(value: T, op: (left: T, right: T) => T): Promise<T> {
    return this.group.allReduce(value, op);
  }

  /** Collective. Gives every rank the value that `root` gave. Other ranks' values are ignored. */
  broadcast<T>(value: T | undefined, root = 0): Promise<T> {
    return this.group.broadcast(value, root);
  }

  /** Collective. Gives every rank all the values, in rank order. */
  allGather<T>(value: T): Promise<T[]> {
    return this.group.allGather(value);
  }

  /** Collective. Like `allReduce`, over the ranks from 0 up to and including this one. */
  scan<T>(value: T, op: (left: T, right: T) => T): Promise<T> {
    return this.group.scan(value, op);
  }

  /**
   * Makes a second port that goes by the same name or number as `first`.
   * @internal
   */
  companionPort(first: Port, kind: string, receive: Receive): Port {
    const what = { key: `${first.declaration.key}+`, signature: kind, inner: '' };
    return this.own(this.runtime.directory.add(what, first.title, first.category, receive));
  }

  /** @internal */
  release(part: object): void {
    const dispose = this.parts.get(part);
    this.parts.delete(part);
    dispose?.();
  }

  /**
   * Throws if this can have no more parts.
   * @internal
   */
  checkLive(): void {}

  private own(port: Port): Port {
    this.parts.set(port, () => this.runtime.directory.remove(port));
    return port;
  }
}
