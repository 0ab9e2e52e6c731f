/// <reference lib="esnext.disposable" preserve="true" />
import type { Served } from './serve.js';

/** Options of a service's `close`. */
export interface CloseOptions {
  /**
   * How many milliseconds the calls that were made, and the rest of `main`, have to finish. Then the ranks are stopped, and those calls
   * reject. The default is 5,000, and it may be `Infinity`.
   */
  timeout?: number;
}

/** Options of a service's `call`. */
export interface CallOptions {
  /** When it aborts, the call rejects with its reason. A call that has not begun is dropped, and one that has runs to its end. */
  signal?: AbortSignal | undefined;
}

/** Ranks that stay, and answer calls. A service that has no call under way does not keep the process alive. */
export interface Service<Input = unknown, Answer = unknown> {
  /**
   * Runs a call on all ranks, after those made before it, and resolves to their answers in rank order. The input is taken at once.
   * If the service fails, this call and all later ones reject with what `launch` would.
   */
  call(input: Input, options?: CallOptions): Promise<Answer[]>;
  /**
   * Runs a call with no options. This overload lets `inputs.map(service.call)` compile, which passes an index as the
   * second argument.
   */
  call(input: Input): Promise<Answer[]>;
  /** Ends the service. It rejects if `main` is cut short, or with a failure that no call has rejected with. */
  close(options?: CloseOptions): Promise<void>;
  /** Calls `close`, at the end of a block with `await using`. */
  [Symbol.asyncDispose](): Promise<void>;
}

/** The service of a `main` that returns what `serve` gives. */
export type ServiceOf<Program> = Program extends (
  ...args: never[]
) => PromiseLike<Served<infer Input, infer Answer>>
  ? Service<Input, Answer>
  : Service;
