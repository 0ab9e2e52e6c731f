// One way to go wrong for each argument. Rank 1 is at fault, while the others wait.
import { pbkdf2 } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codec, Counter, HashTable } from 'multipol';

class QuotaError extends Error {
  name = 'QuotaError';
  limit = 12n;
  callback = () => {};
}

function exceedQuota() {
  throw new QuotaError('over the quota', { cause: new TypeError('inner') });
}

const onRankOne = (fault) => async (rank) => {
  if (rank.id === 1) await fault(rank);
  await rank.barrier();
};

const forever = (rank) => new Counter(rank, { name: 'gate' }).wait(3);

const cases = {
  throw: onRankOne(exceedQuota),
  'throw a string': onRankOne(() => Promise.reject('plain')),
  'throw in a fiber': onRankOne((rank) => rank.fiber(exceedQuota).enable()),
  'throw in a thread': onRankOne((rank) => void rank.spawn(exceedQuota)),
  'throw in a timer': onRankOne(() => Promise.all([setTimeout(exceedQuota, 1), delay(5000)])),
  'unhandled rejection': onRankOne(() => void Promise.resolve().then(exceedQuota)),
  'throw in a handler': (rank) => rank.handler(codec.none, exceedQuota).send(1),
  'throw in an async handler': (rank) => rank.handler(codec.none, () => delay(5).then(exceedQuota)).send(1),
  exit: onRankOne(() => process.exit(0)),
  killed: onRankOne(() => process.kill(process.pid, 'SIGKILL')),
  'throw while others spin'(rank) {
    while (rank.id !== 1);
    exceedQuota();
  },
  'out of memory': onRankOne(() => {
    for (const hoard = []; ;) hoard.push(new Array(1e4).fill(hoard.length));
  }),
  'endless loop': onRankOne(() => {
    for (;;);
  }),
  'endless yielding': onRankOne(async (rank) => {
    for (;;) await rank.yield();
  }),
  'uncloneable result': (rank) => (rank.id === 1 ? () => {} : 0),

  'deep result'(rank) {
    let path = null;
    for (let i = 0; i < 100_000 && rank.id === 1; i++) path = { parent: path };
    return path;
  },

  'counter never reached': onRankOne(async (rank) => {
    await rank.spawn(
      async () => {
        await delay(20);
        await forever(rank);
      },
      { name: 'porter' },
    );
  }),
  'promise never settled': onRankOne(() => new Promise(() => {})),
  'barrier skipped': (rank) => (rank.id === 1 ? undefined : rank.barrier()),
  async 'object never constructed'(rank) {
    if (rank.id !== 1) rank.handler(codec.u32, () => {}, { name: 'lonely' }).send(1, 0);
    await rank.sync();
  },
  async 'handler never finishes'(rank) {
    rank.handler(codec.none, async () => await forever(rank)).send(1);
    await rank.sync();
  },

  'slow timer': onRankOne(() => delay(1500)),
  'slow computation': onRankOne(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500)),
  'slow atomic wait': onRankOne(
    () => Atomics.waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500).value,
  ),
  'slow time-out': onRankOne(() => {
    const signal = AbortSignal.timeout(1500);
    // Node keeps only a weak hold on a time-out that another signal follows.
    return once(AbortSignal.any([signal]), 'abort').then(() => signal);
  }),
  'time-out that nothing awaits': onRankOne((rank) => {
    const signal = AbortSignal.timeout(3_600_000);
    return forever(rank).then(() => signal);
  }),
  'slow thread pool': onRankOne(() => promisify(pbkdf2)('a', 'b', 3e6, 32, 'sha512')),

  'other collective': (rank) => (rank.id === 1 ? rank.allGather(0) : rank.barrier()),
  'sync against barrier': (rank) => (rank.id === 1 ? rank.sync() : rank.barrier()),
  'other root': (rank) => rank.broadcast(0, rank.id === 1 ? 1 : 0),
  'other codec': (rank) => void rank.handler(rank.id === 1 ? codec.f64 : codec.u32, () => {}),
  'other object'(rank) {
    if (rank.id === 1) rank.handler(codec.u32, () => {});
    else new HashTable(rank, { key: codec.u32, value: codec.u32 }).insert(1, 1);
  },

  'unbounded sending'(rank) {
    const handler = rank.handler(codec.f64, () => {});
    while (rank.id === 1) handler.send(1, 0);
  },
};

export default (rank, [name]) => cases[name](rank);
