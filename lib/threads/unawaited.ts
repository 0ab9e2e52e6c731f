/** A promise that tells when it is first waited for. `await` calls `then` only on a subclass. */
class Watched<T> extends Promise<T> {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  onAwait: (() => void) | undefined = undefined;

  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.onAwait?.();
    this.onAwait = undefined;
    return super.then(onValue, onError);
  }
}

/** Finds the forgotten `await`, after which a program reads its results too early and nothing else goes wrong. */
export class UnawaitedOperations {
  /** For each operation, how many awaits and completions are still to come. */
  private readonly open = new Map<string, number>();

  /** The operations that were never awaited, or are still under way. */
  get names(): string[] {
    return [...this.open.keys()];
  }

  watch<T>(name: string, operation: Promise<T>): Promise<T> {
    const { open } = this;
    const close = (): void => {
      const left = (open.get(name) ?? 0) - 1;
      if (left > 0) open.set(name, left);
      else open.delete(name);
    };
    open.set(name, (open.get(name) ?? 0) + 2);
    const watched = new Watched<T>((resolve, reject) => {
      operation.then(close, close);
      operation.then(resolve, reject);
    });
    watched.onAwait = close;
    return watched;
  }
}
