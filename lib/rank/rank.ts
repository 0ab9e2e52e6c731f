// `Scope` and `Rank` name each other in their public types, so they share a file. Both are fronts, and hold no logic.
import type { Codec } from '../codecs/codec.js';
import type { Sendable } from '../codecs/sendable.js';
import type { Alignment } from '../collectives/alignment.js';
import type { Reduction } from '../collectives/reductions.js';
import { checkOptions } from '../errors/checks.js';
import {
  createHandler,
  type Handler,
  type HandlerOptions,
  type ProcedureOptions,
} from '../handlers/handler.js';
import { createProcedure, type Procedure } from '../handlers/procedure.js';
import type { PerformanceInterface } from '../measurement/performance-interface.js';
import type { Statistics } from '../measurement/statistics.js';
import type { Receive } from '../messages/endpoint.js';
import type { Port } from '../messages/port.js';
import { Parent } from '../objects/parent.js';
import { Parts } from '../objects/parts.js';
import { createPort, PORT_OPTIONS, type PortOptions } from '../objects/port-options.js';
import type { Runtime } from '../runtime/runtime.js';
import { Phases } from '../termination/phases.js';
import type { Fiber, FiberOptions } from '../threads/fiber.js';
import { forEach } from '../threads/for-each.js';
import type { Suspension } from '../threads/suspension.js';
import type { Thread, ThreadOptions } from '../threads/thread.js';

const PROCEDURE_OPTIONS = [...PORT_OPTIONS, 'scheduler', 'priority'];
const HANDLER_OPTIONS = [...PROCEDURE_OPTIONS, 'combine', 'dropDuplicates'];
const FIBER_OPTIONS = ['scheduler', 'priority', 'category'];
const THREAD_OPTIONS = ['name', ...FIBER_OPTIONS];

/**
 * What the rank and every distributed object have in common: they own handlers and other objects, and each has a
 * sequence of collectives of its own. A collective must be called by all ranks, in the same order; other fibers
 * run while it is under way.
 */
export abstract class Scope extends Parent {
  /** @internal */
  readonly runtime: Runtime;
  /** @internal */
  readonly parts: Parts;

  /** @internal */
  constructor(runtime: Runtime, parts: Parts) {
    super();
    this.runtime = runtime;
    this.parts = parts;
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
   * @constructs
   */
  handler<T>(
    codec: Codec<T>,
    fn: (value: T, from: number) => unknown,
    options: HandlerOptions<T> = {},
  ): Handler<T> {
    checkOptions('A handler', options, HANDLER_OPTIONS);
    return createHandler(this.runtime, this.parts, codec, fn, options);
  }

  /**
   * Constructs a procedure: a handler that replies. `fn` may be async.
   * @constructs
   */
  procedure<Argument, Result>(
    argument: Codec<Argument>,
    result: Codec<Result>,
    fn: (value: Argument, from: number) => NoInfer<Sendable<Result>> | PromiseLike<NoInfer<Sendable<Result>>>,
    options: ProcedureOptions<Argument> = {},
  ): Procedure<Argument, Result> {
    checkOptions('A procedure', options, PROCEDURE_OPTIONS);
    return createProcedure(this.runtime, this.parts, argument, result, fn, options);
  }

  /**
   * Constructs a port, the layer under a handler.
   * @param kind What it carries. Ranks that give different kinds are misaligned.
   * @constructs
   */
  port(kind: string, receive: Receive, options: PortOptions = {}): Port {
    checkOptions('A port', options, PORT_OPTIONS);
    return createPort(this.parts, kind, receive, options);
  }

  /**
   * Shows a module's statistics to the profiler, if there is one, as those of this object. `read` is called at the end of the
   * run, or when the object is disposed of.
   */
  account<Statistic extends string>(
    costs: PerformanceInterface<Statistic, string>,
    read: () => Readonly<Record<NoInfer<Statistic>, number>>,
  ): void {
    const settle = this.runtime.host.observer?.account(costs, this.parts.key, read);
    if (settle !== undefined && !this.parts.disposed) this.parts.onDispose(settle);
  }

  /**
   * Gives the function by which a table shows its keys to the profiler, if there is one.
   * @internal
   */
  keySampler(): ((key: unknown, weight: number) => void) | undefined {
    return this.runtime.host.observer?.keysOf(this.parts.title);
  }

  /** Collective. Resolves when all ranks have called it. It says nothing of messages: for that, use `sync`. */
  barrier(): Promise<void> {
    return this.parts.group.barrier();
  }

  /**
   * Collective. Combines all ranks' numbers with a named operation. All get the same result.
   * @uniform
   */
  allReduce(value: number, op: Reduction): Promise<number>;
  /**
   * Collective. Combines all ranks' bigints with a named operation.
   * @uniform
   */
  allReduce(value: bigint, op: Reduction): Promise<bigint>;
  /**
   * Collective. Combines typed arrays of one type and length, element by element. A sum that does not fit fails the run.
   * @uniform
   */
  allReduce<A extends ArrayBufferView & ArrayLike<number | bigint>>(value: A, op: Reduction): Promise<A>;
  /**
   * Collective. Combines all ranks' values in rank order with `op`, which must be associative. All get the same result.
   * @uniform
   */
  allReduce<T>(value: T, op: (left: T, right: T) => T): Promise<T>;
  allReduce<T>(value: T, op: ((left: T, right: T) => T) | Reduction): Promise<T> {
    return this.parts.group.allReduce(value, op);
  }

  /**
   * Collective. Gives every rank the value that `root` gave. Other ranks' values are ignored.
   * @param root The same on all ranks.
   * @uniform
   */
  broadcast<T>(value: T | undefined, root = 0): Promise<T> {
    return this.parts.group.broadcast(value, root);
  }

  /**
   * Collective. Gives every rank all the values, in rank order.
   * @uniform
   */
  allGather<T>(value: T): Promise<T[]> {
    return this.parts.group.allGather(value);
  }

  /** Collective. Like `allReduce`, over the ranks from 0 up to and including this one. */
  scan<T>(value: T, op: (left: T, right: T) => T): Promise<T> {
    return this.parts.group.scan(value, op);
  }
}

/** One of the copies of a program that run together, and its way to the others. */
export class Rank extends Scope {
  /** Which rank this is, from 0. */
  readonly id: number;
  /**
   * How many ranks there are.
   * @uniform
   */
  readonly size: number;
  private readonly phases: Phases;

  /** @internal */
  constructor(runtime: Runtime) {
    super(runtime, new Parts(runtime, 'handler'));
    this.id = runtime.id;
    this.size = runtime.size;
    this.phases = new Phases(runtime, runtime.ledgers.program, this.parts.group);
  }

  get rank(): Rank {
    return this;
  }

  /** Whether so many messages are waiting that a loop which sends should `await rank.drain()`. */
  get congested(): boolean {
    return this.runtime.flow.congested;
  }

  /** The running thread, or `undefined` in a plain fiber or handler. */
  get thread(): Thread | undefined {
    return this.runtime.threads.current;
  }

  /** The category of the running thread, fiber or handler. */
  get category(): string {
    return this.runtime.threads.category;
  }

  /** A copy of this rank's counters. */
  get statistics(): Statistics {
    return this.runtime.statistics();
  }

  /**
   * Collective. Resolves when every message that a rank sent before its call has been handled, with all that those
   * handlers sent. What a rank sends after it resolves is not handled anywhere until it has resolved there too.
   */
  sync(): Promise<void> {
    return this.phases.sync();
  }

  /**
   * Calls `body` for each index below a count, or each item of an iterable, which may be async. It pauses now and then, so that messages
   * are served, and waits whenever the rank is congested. If `body` returns a promise, the loop awaits it.
   */
  forEach(count: number, body: (index: number) => unknown): Promise<void>;
  forEach<T>(items: Iterable<T> | AsyncIterable<T>, body: (item: T) => unknown): Promise<void>;
  forEach<T>(source: number | Iterable<T> | AsyncIterable<T>, body: (item: T) => unknown): Promise<void> {
    return this.mustAwait('forEach()', forEach(this.runtime, source, body));
  }

  /**
   * With the option `check`, returning from `main` is a last collective. It compares the numbers of constructions, since one
   * too many shifts all later ones, which goes unseen if their codecs are alike.
   * @internal
   */
  returned(): Promise<void> | undefined {
    this.alignment?.branches?.leaveMain();
    return (
      this.alignment &&
      this.parts.group.barrier(
        `the return from main(), with ${this.parts.unnamed} unnamed objects constructed`,
      )
    );
  }

  /** Sends what is buffered now, without waiting for more. */
  flush(): void {
    this.runtime.sender.flush();
  }

  /**
   * Calls `then`, at once if it can, when every message that this rank has sent so far has reached its handler. No other rank
   * takes part, and unlike `sync` it does not cover what those handlers send. Fences end in the order in which they began.
   * @param except A rank not to wait for, since what `then` sends to it comes after the earlier messages anyway.
   */
  fence(then: () => void, except?: number): void {
    this.runtime.fences.add(then, except);
  }

  /** Resolves when the rank is not congested. */
  drain(): Promise<void> {
    return this.runtime.flow.drain();
  }

  /**
   * Starts a thread, and gives the promise of its result. The run does not wait for a thread that `main` does not
   * await. An error that nothing catches fails the run.
   */
  spawn<T>(body: () => T | Promise<T>, options?: ThreadOptions): Promise<T> {
    if (options !== undefined) checkOptions('spawn', options, THREAD_OPTIONS);
    return this.runtime.threads.spawn(body, options);
  }

  /** Creates a fiber, which runs after it is enabled. */
  fiber(body: () => void, options?: FiberOptions): Fiber {
    if (options !== undefined) checkOptions('fiber', options, FIBER_OPTIONS);
    return this.runtime.threads.fiber(body, options);
  }

  /** Lets messages and other fibers run before this thread goes on. */
  yield(): Promise<void> {
    return this.runtime.threads.yield();
  }

  /**
   * Begins a wait of the running thread, for a split-phase operation of your own.
   * @param what Completes "waits for ..." in a deadlock report. A function is called only then.
   * @param category What the profiler charges the wait to.
   */
  suspend<T = void>(what: string | (() => string), category = 'wait'): Suspension<T> {
    return this.runtime.threads.suspend(what, category);
  }

  /**
   * For an operation of your own whose forgotten `await` would go unseen. Return what this gives in its place: if `main` began
   * it, and returns without having waited for it, a warning names it as `what`.
   */
  mustAwait<T>(what: string, operation: Promise<T>): Promise<T> {
    return this.runtime.threads.mustAwait(what, operation);
  }
}
