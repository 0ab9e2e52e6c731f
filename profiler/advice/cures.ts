/** For each category of wait: what it is for, and the cures, each with the module that it suits. */
const FOR_WAITS = new Map<string, [what: string, cures: Record<string, string>]>(
  Object.entries({
    enqueue: [
      'waiting for room',
      {
        EventGraph: 'Raise the capacity of the event graph.',
        RemoteQueue:
          'Raise the capacity of the remote queue, or have several calls of enqueue under way at once.',
      },
    ],
    dequeue: [
      'waiting for something to arrive',
      {
        runtime: 'Send it sooner, with smaller batches or rank.flush().',
        EventGraph: 'Or give the graph an owner that cuts fewer edges.',
      },
    ],
    drain: [
      'held back by a receiver that cannot keep up',
      { runtime: 'Spread the messages more evenly over the ranks, or make their handler cheaper.' },
    ],
    remove: [
      'waiting for tasks',
      {
        TaskStealer: 'Make the tasks smaller, so that there are some to share.',
        forkJoin: 'Have forkJoin yield more children at once, or go on forking to a greater depth.',
        parallelFor: 'Give parallelFor more indices, with less work for each.',
      },
    ],
    get: [
      'waiting for lookups',
      {
        HashTable:
          'Ask a table for many keys at once with getMany, or read one that no longer changes inside share.',
        GlobalArray:
          'Ask an array for many elements at once with gather or getRange, or read all of it inside share.',
      },
    ],
    acknowledge: ['waiting for acknowledgements', { HashTable: 'Use insert and delete, and one sync.' }],
    put: [
      'waiting for writes to be acknowledged',
      { GlobalArray: 'Use store and storeRange, and one sync.' },
    ],
    atomic: [
      'waiting for fetchAdd and compareAndSwap',
      { GlobalArray: 'Take more in each call, or have several under way at once.' },
    ],
    call: [
      'waiting for replies',
      {
        runtime:
          'Have several calls under way at once: with Promise.all, or the concurrency option of a stealer.',
      },
    ],
    validate: [
      'waiting for ghosts',
      {
        BipartiteGraph:
          'Even out the edges among the ranks, or work on other nodes before awaiting validate.',
        VertexValues: "Do more between two calls of a graph's validate.",
      },
    ],
  }),
);

export const KNOWN_WAITS = [...FOR_WAITS.keys()];

/** @param modules Those that the program has used. A category that is not known is a procedure's own. */
export function usualCure(category: string, modules: string[]): { what: string; cure: string } {
  const [what, cures] = FOR_WAITS.get(category) ?? FOR_WAITS.get('call') ?? ['', {}];
  return {
    what,
    cure: modules.flatMap((module) => (Object.hasOwn(cures, module) ? cures[module] : [])).join(' '),
  };
}
