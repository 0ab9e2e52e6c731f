// Kept from load time, since a test runner's fake timers may replace it.
const nextTick = process.nextTick.bind(process);

/**
 * Resolves once the microtask queue is empty, so that every resumed thread has reached a real wait, through
 * however many nested async calls. Call it from a microtask: only then does a tick come after all the others.
 */
export function microtasksDone(): Promise<void> {
  return new Promise(nextTick);
}
