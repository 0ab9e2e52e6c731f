import { total } from '../recording/profile.js';
import type { Analysis } from './analysis.js';
import { bytes, percent } from './format.js';

/** Anything that takes less than this share of the time is not worth a line. */
const WORTHWHILE = 0.08;
const MAX_LINES = 4;

/** For each category of wait: what it is for, and the cures, each with the module that it suits. */
const FOR_WAITS: Record<string, [what: string, cures: Record<string, string>]> = {
  enqueue: [
    'waiting for room',
    {
      EventGraph: 'Raise the capacity of the event graph (--capacity).',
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
    { runtime: 'Spread the messages more evenly (owner), or merge them at the sender (combine).' },
  ],
  remove: [
    'waiting for tasks',
    { TaskStealer: 'Make the tasks smaller, or try pushing them (--balance push).' },
  ],
  get: [
    'waiting for lookups',
    {
      HashTable: 'Ask a table for many keys at once with getMany.',
      GlobalArray: 'Ask an array for many elements at once with gather or getRange.',
    },
  ],
  acknowledge: ['waiting for acknowledgements', { HashTable: 'Use insert and delete, and one sync.' }],
  put: ['waiting for writes to be acknowledged', { GlobalArray: 'Use store and storeRange, and one sync.' }],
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
      BipartiteGraph: 'Even out the edges among the ranks, or work on other nodes before awaiting validate.',
    },
  ],
};
const COLLECTIVES = [
  'barrier',
  'sync',
  'quiesce',
  'freeze',
  'allReduce',
  'allGather',
  'broadcast',
  'scan',
  'end of run',
];

/** A few lines that follow from the figures, the weightiest first. */
export function advise({
  seconds,
  breakdown,
  unpriced,
  latency,
  ranks,
  imbalance,
  statistics,
}: Omit<Analysis, 'advice'>): string[] {
  const lines: [share: number, text: string][] = [];
  const add = (time: number, text: string): unknown =>
    lines.push([time / seconds.measured, `${percent(time / seconds.measured)} of the time is ${text}`]);
  const waited = (category: string): number => latency.critical[category]?.seconds ?? 0;
  const cost = (module: string, category: string): number =>
    total(
      breakdown.filter((row) => row.module === module && row.category === category).map((row) => row.seconds),
    );

  for (const [category, [what, cures]] of Object.entries(FOR_WAITS)) {
    const suitable = Object.entries(cures).flatMap(([module, cure]) => (module in statistics ? cure : []));
    add(waited(category), [`${what}.`, ...suitable].join(' '));
  }
  const busiest = ranks.reduce((most, { idle }, rank) => (idle < ranks[most].idle ? rank : most), 0);
  const longest = COLLECTIVES.reduce((a, b) => (waited(b) > waited(a) ? b : a));
  add(
    total(COLLECTIVES.map(waited)),
    imbalance > 1.1
      ? `waiting for other ranks, mostly in ${longest}: rank ${busiest} works ${imbalance.toFixed(1)} times the mean. Spread the work (owner, --balance), or use fewer ranks (-n).`
      : `waiting for other ranks, mostly in ${longest}, though they work alike in all. Do more between collectives, or use fewer ranks (-n).`,
  );
  const { packetsSent = 0, bytesSent = 0 } = statistics.runtime ?? {};
  add(
    cost('runtime', 'message start-up'),
    `the start-up of packets, which have ${bytes(bytesSent / packetsSent || 0)} on average. Raise --aggregation, or flush and wait less often.`,
  );
  add(
    cost('runtime', 'threads'),
    'switching threads. In hot loops use the forms that make no promise, such as send, trySend and insert.',
  );
  add(
    cost('HashTable', 'memory'),
    'the cache misses and growth of hash tables. Use narrower codecs, or more ranks (-n).',
  );
  if (seconds.modelled < 0.75 * seconds.measured) {
    const cure =
      unpriced.length > 0
        ? 'Fit the terms that have no unit cost: see mprof fit --help.'
        : 'If it is your own code, give that a performance interface (rank.account).';
    add(seconds.measured - seconds.modelled, `in no model. ${cure}`);
  }
  const worthwhile = lines.filter(([share]) => share >= WORTHWHILE).sort((a, b) => b[0] - a[0]);
  return worthwhile.length > 0
    ? worthwhile.slice(0, MAX_LINES).map(([, text]) => text)
    : ['No wait and no overhead stands out.'];
}
