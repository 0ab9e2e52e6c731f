// Slips that would otherwise leave a wrong result and no sign.
import * as multipol from 'multipol';
import { simulate } from 'multipol/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { sum } from '../support/schedules.js';
import { STRUCTURES } from '../support/structures.js';

const {
  BipartiteGraph,
  codec,
  EventGraph,
  GlobalArray,
  HashTable,
  launch,
  RemoteQueue,
  Semaphore,
  Snapshot,
  TaskStealer,
} = multipol;
const { u32, string } = codec;

afterEach(() => vi.restoreAllMocks());

async function warningsOf(main) {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await simulate(main);
  return warn.mock.calls.flat().sort();
}

test.each([
  ['forEach()', (rank) => void rank.forEach(10, () => {})],
  ['allReduce()', (rank) => void rank.allReduce(1, sum)],
  ['sync()', (rank) => void rank.sync()],
  ['sync() of Snapshot of HashTable', (rank) => void new HashTable(rank, { key: u32, value: u32 }).sync()],
  ['wait() of Semaphore', (rank) => void new Semaphore(rank, { initial: 2 }).wait()],
  ['close() of RemoteQueue', (rank) => void new RemoteQueue(rank, { item: u32, capacity: 1 }).close()],
  [
    'validate() of BipartiteGraph',
    async (rank) => {
      const graph = new BipartiteGraph(rank, { state: u32 });
      await graph.connect();
      void graph.validate('red');
    },
  ],
])('a forgotten await on %s is told of, though it has long finished', async (what, slip) => {
  const warnings = await warningsOf(async (rank) => {
    await slip(rank);
    for (let i = 0; i < 20; i++) await rank.barrier();
  });
  expect(warnings).toEqual(
    [0, 1].map((id) => expect.stringContaining(`rank ${id}: main() returned without waiting for ${what}`)),
  );
});

test('so is one on a run of tasks, and a stealer that never runs', async () => {
  const withTask = (rank) => {
    const tasks = new TaskStealer(rank, { task: u32 });
    if (rank.id === 1) tasks.add(1);
    return tasks;
  };
  expect(await warningsOf((rank) => void withTask(rank))).toEqual([
    expect.stringMatching(/rank 1: the run ended with work left in TaskStealer\(u32\)/),
  ]);
  expect(await warningsOf((rank) => void withTask(rank).run(() => {}))).toContainEqual(
    expect.stringMatching(/without waiting for quiesce\(\) of Snapshot of TaskStealer/),
  );
});

test('so is an item that was never enqueued', async () => {
  const warnings = await warningsOf((rank) => {
    const queue = new RemoteQueue(rank, { item: u32, capacity: 1 });
    if (rank.id === 1) for (const item of [1, 2, 3]) void queue.enqueue(0, item);
  });
  expect(warnings).toEqual([
    expect.stringMatching(/rank 1: .* still waiting for room in the RemoteQueue of rank 0\./),
  ]);
});

test("what a handler or a fiber waits for is not taken for main's", async () => {
  const warnings = await warningsOf(async (rank) => {
    const work = async () => {
      await rank.yield();
      await rank.forEach(50, () => rank.yield());
    };
    rank.handler(codec.none, () => work()).send(rank.id);
    rank.fiber(() => void rank.suspend('nothing')).enable();
    for (let turn = 0; turn < 20; turn++) await rank.yield();
  });
  expect(warnings).toEqual([]);
});

test('a split-phase operation that is awaited later, or left to another thread, is no slip', async () => {
  const warnings = await warningsOf(async (rank) => {
    const barrier = rank.barrier();
    await Promise.all([rank.sync(), rank.forEach(3, () => {}).then(() => {})]);
    await barrier;
    rank.spawn(() => rank.forEach(1e9, () => rank.yield()));
  });
  expect(warnings).toEqual([]);
});

test.each([...STRUCTURES, ['Snapshot', {}]])('%s refuses a misspelt option', (kind, options) =>
  simulate((rank) => {
    expect(() => new multipol[kind](rank, { ...options, nmae: 'x' })).toThrow(`${kind} has no option 'nmae'`);
  }),
);

test('so do runs, handlers, procedures, threads, fibers, ports, counters and tasks', async () => {
  const [options, message, body] = [{ rank: 2 }, /has no option 'rank': it takes /, () => {}];
  await expect(launch('program.ts', options)).rejects.toThrow(message);
  await expect(simulate(body, options)).rejects.toThrow(message);
  await simulate(async (rank) => {
    expect(() => rank.handler(u32, body, options)).toThrow(message);
    expect(() => rank.procedure(u32, u32, body, options)).toThrow(message);
    expect(() => rank.spawn(body, options)).toThrow(message);
    expect(() => rank.fiber(body, options)).toThrow(message);
    expect(() => rank.port('port', body, options)).toThrow(message);
    expect(() => new multipol.Counter(rank, options)).toThrow(message);
    const tasks = new multipol.TaskStealer(rank, { task: u32 });
    await expect(tasks.run(body, options)).rejects.toThrow(message);
    expect(() => tasks.add(1, options)).toThrow("There is no hint 'rank'");
    expect(() => tasks.add(1, 5)).toThrow('Hints must be an object');
    expect(tasks.localSize).toBe(0);
  });
});

test.each(STRUCTURES)('%s says what its constructor takes', (kind, options) =>
  simulate((rank) => {
    for (const args of [[options], [rank, null]])
      expect(() => new multipol[kind](...args)).toThrow(`new ${kind} takes the rank`);
  }),
);

const table = { key: u32, value: u32 };
const graph = { event: u32, nodes: 2, edges: [], capacity: 1 };
const array = { type: Int8Array, length: 8 };

test.each([
  ["not '1000'", (rank) => rank.forEach('1000', () => {})],
  ["not '8'", (rank) => new GlobalArray(rank, { ...array, length: '8' })],
  ["not 'cylic'", (rank) => new GlobalArray(rank, { ...array, layout: 'cylic' })],
  ['not { blocksize: 2 }', (rank) => new GlobalArray(rank, { ...array, layout: { blocksize: 2 } })],
  ['snapshot must be a Snapshot', (rank) => new HashTable(rank, { ...table, snapshot: true })],
  ['owner must be a function', (rank) => new HashTable(rank, { ...table, owner: 0 })],
  ['owner must be a function', (rank) => new EventGraph(rank, { ...graph, owner: 0 })],
  ['An edge is [from, to]', (rank) => new EventGraph(rank, { ...graph, edges: [{ from: 0, to: 1 }] })],
  ['Expected a fiber', (rank) => new EventGraph(rank, graph).localNodes()[0].whenArrives(() => {})],
  ['Expected a fiber', (rank) => new multipol.Counter(rank).when(1, () => {})],
  ['combine is two functions', (rank) => rank.handler(u32, () => {}, { combine: true })],
  ['dropDuplicates is a function', (rank) => rank.handler(u32, () => {}, { dropDuplicates: true })],
  ['a function that combines two values', (rank) => rank.allReduce(1)],
  ['a function that combines two values', (rank) => rank.scan(1)],
  ["A priority cannot be '1'", (rank) => new TaskStealer(rank, { task: u32 }).add(1, { priority: '1' })],
  ['options of run must be an object', (rank) => new TaskStealer(rank, { task: u32 }).run(() => {}, 4)],
])('a value of the wrong kind is refused: %s', (message, slip) =>
  expect(simulate(slip)).rejects.toThrow(message),
);

test('a deadlock on a shared snapshot says what holds it', async () => {
  const sharing = (then) =>
    simulate((rank) => {
      const snapshot = new Snapshot(rank);
      return then(
        new HashTable(rank, { ...table, snapshot }),
        new TaskStealer(rank, { task: u32, snapshot }),
        snapshot,
      );
    });
  await expect(
    sharing((counts, _, snapshot) => Promise.all([counts.freeze(), snapshot.freeze()])),
  ).rejects.toThrow('which an earlier call has frozen');
  await expect(sharing((counts, tasks) => (tasks.add(1), counts.sync()))).rejects.toThrow(
    'has a task or another mutator left',
  );
});

test('launch says that it takes a module, and simulate that a result must be data', async () => {
  await expect(launch(() => {})).rejects.toThrow('launch takes the path or URL of a module');
  await expect(simulate((rank) => rank)).rejects.toThrow('main() must return data');
});

test('a struct names the field that does not fit', () =>
  simulate((rank) => {
    const { send } = rank.handler(
      codec.struct({ label: string, at: codec.struct({ x: u32, y: u32 }) }),
      () => {},
    );
    expect(() => send(0, { label: 'a', at: { x: 1, y: -1 } })).toThrow(/^at: y: -1 does not fit u32/);
    expect(() => send(0, { at: { x: 1, y: 1 } })).toThrow(/^label: undefined does not fit string/);
  }));

test.each([u32, string])(
  'an onDuplicate of $name that returns nothing, or is async, is refused',
  async (value) => {
    const main = (onDuplicate) => async (rank) => {
      const table = new HashTable(rank, { key: u32, value, onDuplicate });
      table.insert(1, value === u32 ? 1 : 'a');
      await table.sync();
    };
    await expect(simulate(main(() => {}))).rejects.toThrow(`undefined does not fit ${value.name}`);
    await expect(simulate(main(async (a) => a))).rejects.toThrow('onDuplicate cannot be async');
  },
);

test('a table that was disposed of does not pass for an empty one', () =>
  simulate(async (rank) => {
    const table = new HashTable(rank, { key: u32, value: u32 });
    await rank.sync();
    table.dispose();
    expect(() => table.localSize).toThrow(/disposed of/);
    expect(() => table.localEntries()).toThrow(/disposed of/);
  }));
