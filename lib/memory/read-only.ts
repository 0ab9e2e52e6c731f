// Finding a write to an array that ranks may only read. JavaScript cannot protect memory, so this compares it with a copy.
import { bytesOf, copyOf, kindOf } from '../cloning/views.js';

/** Each replica is kept with a copy, so a service that makes many has the older ones checked early and let go. */
const MAX_REPLICAS = 8;

/** Gives a function that makes an error if the array has changed since. @param what Names the array in that error. */
export function watchForChange(array: ArrayBufferView, what: string): () => Error | undefined {
  const copy = copyOf(array);
  return () => {
    if (bytesOf(array).equals(bytesOf(copy))) return undefined;
    const [now, before] = [array, copy] as Float64Array[];
    const index = now.findIndex((value, i) => !Object.is(value, before[i]));
    return new Error(
      `A rank has written to ${what}, which all may only read: element ${index} of the ${kindOf(array)} has gone from ${before[index]} to ` +
        `${now[index]}. Ranks in one process would see that, and those under MPI would not. Change a copy, made with slice().`,
    );
  };
}

/** The arrays of `replicate` that are being watched. */
export class Replicas {
  private readonly watches: (() => Error | undefined)[] = [];
  private found: Error | undefined;

  add(array: ArrayBufferView): void {
    if (this.watches.push(watchForChange(array, 'the array of replicate()')) <= MAX_REPLICAS) return;
    const change = this.watches.shift()?.();
    this.found ??= change;
  }

  findChange(): Error | undefined {
    for (const watch of this.watches.splice(0)) this.found ??= watch();
    return this.found;
  }
}
