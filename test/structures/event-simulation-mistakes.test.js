import { spawnSync } from 'node:child_process';
import { codec, DistributedObject, EventSimulation } from 'multipol';
import { loadCheckpoint, saveCheckpoint } from 'multipol/io';
import { simulate } from 'multipol/testing';
import { expect, test, vi } from 'vitest';
import { MULTIPOL, root, run, scratchFolder } from '../support/commands.js';
import { forAll, rejection, schedules } from '../support/schedules.js';

const folder = scratchFolder();
const OPTIONS = { entities: 10, event: codec.u8, lookahead: 2 };

test.each([
  [3, 4.5, /Entity 3, at time 5, cannot schedule an event for entity 3 at time 4.5: that is in the past/],
  [9, 4.5, /for entity 9 at time 4.5: that is in the past/],
  [9, 6.5, /Entity 3, at time 5, .* entity 9 at time 6.5: that is inside the lookahead of 2.* is 7$/],
  [3, NaN, /entity 3 at time NaN: the time is not a number/],
  [9, 2 ** 60, /entity 9 at time 1152921504606847000: the time is so large/],
  [3, Infinity, /so large/],
  [3, '8', /a time must be a number/],
  [10, 8, /entities are the whole numbers below 10/],
  [-1, 8, /whole numbers/],
  [1.5, 8, /whole numbers/],
  ['1', 8, /whole numbers/],
  [1n, 8, /whole numbers/],
])('an event for %s at %s rejects the run on all ranks', (entity, time, message) =>
  forAll(schedules(3), async (schedule) => {
    await simulate(async (rank) => {
      const world = new EventSimulation(rank, OPTIONS);
      if (rank.id === 0) world.schedule(3, 5, 0);
      expect((await rejection(world.run(() => world.schedule(entity, time, 0)))).message).toMatch(message);
      expect(() => world.schedule(0, 1e3, 0)).toThrow('cannot go on');
      expect((await rejection(world.run(() => {}))).message).toContain('cannot go on');
    }, schedule);
  }),
);

test.each([codec.u8, codec.tuple(codec.string, codec.u8)])(
  'an event that does not fit its codec is refused with its entity, and leaves no trace (%#)',
  (event) =>
    simulate(
      async (rank) => {
        const valueOf = (n) => (event === codec.u8 ? n : ['text', n]);
        const [world, seen] = [new EventSimulation(rank, { ...OPTIONS, event }), []];
        const misfit = rejection((async () => world.schedule(7, 3, valueOf(256)))());
        expect(await misfit).toBeInstanceOf(RangeError);
        expect((await misfit).message).toMatch(
          /^An event cannot be scheduled for entity 7 at time 3: (1: )?256 does not fit u8/,
        );
        if (rank.id === 0) world.schedule(4, 0, valueOf(1));
        await world.run((entity, time, value) => {
          seen.push([entity, time, value]);
          if (time > 0) return;
          for (const [to, when] of [
            [4, 1],
            [9, 2],
          ]) {
            expect(() => world.schedule(to, when, valueOf(256))).toThrow(
              new RegExp(
                `Entity 4, at time 0, cannot schedule an event for entity ${to} at time ${when}: (1: )?256 does not fit u8`,
              ),
            );
            world.schedule(to, when, valueOf(2));
          }
        });
        expect((await rank.allGather(seen)).flat()).toEqual([
          [4, 0, valueOf(1)],
          [4, 1, valueOf(2)],
          [9, 2, valueOf(2)],
        ]);
      },
      { ranks: 2 },
    ),
);

test('other mistakes are named', () =>
  simulate(
    async (rank) => {
      for (const [options, message] of [
        [{ lookahead: 0 }, 'lookahead must be a finite number above 0, not 0'],
        [{ lookahead: '1' }, 'lookahead must be'],
        [{ entities: 0 }, 'entities'],
        [{ seed: 0.5 }, 'seed'],
        [{ owner: () => 2 }, 'owner gave 2 for entity 0, but ranks go from 0 to 1'],
        [{ lookAhead: 1 }, 'lookAhead'],
      ])
        expect(() => new EventSimulation(rank, { ...OPTIONS, ...options })).toThrow(message);
      const world = new EventSimulation(rank, OPTIONS);
      const [own, other] = rank.id === 0 ? [0, 9] : [9, 0];
      expect(() => world.random()).toThrow('random(entity)');
      expect(() => world.random(other)).toThrow(`cannot draw from the stream of entity ${other}`);
      expect(() => world.localIndex(other)).toThrow(`Entity ${other} is on rank ${1 - rank.id}`);
      expect(() => world.localIndex(-1)).toThrow('An entity');
      world.schedule(own, 1, 0);
      const running = world.run(() => expect(() => world.random(own ^ 1)).toThrow('with no argument'), {
        until: 5,
      });
      expect(() => world.schedule(own, 4, 0)).toThrow('a run until 5 is under way');
      expect(() => world.dispose()).toThrow('must wait until the run');
      await running;
      expect(() => world.schedule(own, 4, 0)).toThrow('in the past, since the simulation is at time 5');
      for (const until of [4, NaN, '6'])
        expect((await rejection(world.run(() => {}, { until }))).message).toContain('until must be');
      expect((await rejection(world.run(async () => {}))).message).toContain('The handler of events');
      world.schedule(own, 5, 0);
      await world.run(() => expect(() => world.localIndex(own ^ 1)).toThrow('only its own state'), {
        until: 6,
      });
      world.schedule(own, 6, 0);
      const late = async () => world.schedule(own, await 7, 0);
      expect((await rejection(world.run(() => late()))).message).toContain('has returned a promise');
      world.dispose();
      expect(() => world.schedule(own, 9, 0)).toThrow('disposed of');
    },
    { ranks: 2 },
  ));

test.each([
  [
    'until',
    (rank) => new EventSimulation(rank, OPTIONS).run(() => {}, { until: rank.id }),
    /until 0.*until 1|until 1.*until 0/s,
  ],
  [
    'lookahead',
    (rank) => new EventSimulation(rank, { ...OPTIONS, lookahead: 1 + rank.id }).run(() => {}),
    /lookahead 2/,
  ],
  [
    'owner',
    (rank) => new EventSimulation(rank, { ...OPTIONS, owner: () => rank.id }).run(() => {}),
    /placed by an owner/,
  ],
  [
    'calling run',
    (rank) => [new EventSimulation(rank, OPTIONS)].at(rank.id)?.run(() => {}),
    /run\(\).* on rank 1/,
  ],
])('ranks that disagree on %s are told', async (_, main, message) => {
  for (const seed of [0, 1, 2])
    expect((await rejection(simulate(main, { ranks: 2, seed }))).message).toMatch(message);
});

test('the report of a stuck simulation names only the rank that has left the run', async () => {
  const main = async (rank) => {
    const whole = new DistributedObject(rank, 'Whole');
    const world = new EventSimulation(whole, { ...OPTIONS, entities: 4 });
    world.schedule(rank.id, 0, 0);
    const handle = (entity, time) => {
      world.schedule(entity, time + 2, 0);
      if (entity === 3 && time === 6) whole.dispose();
    };
    await rejection(world.run(handle));
  };
  // Ranks share memory, and so use the mailboxes, on odd seeds.
  for (const seed of [1, 3, 5, 7]) {
    const { name, message } = await rejection(simulate(main, { ranks: 4, seed }));
    expect([name, ...new Set(message.match(/ on rank .*/g))]).toEqual(['DeadlockError', ' on rank 3']);
  }
});

test('a checkpoint loads only into a new simulation with the same seed', async () => {
  const path = `${folder.path}/saved`;
  await simulate((rank) => saveCheckpoint(rank, path, { world: new EventSimulation(rank, OPTIONS) }), {
    ranks: 2,
  });
  await simulate(
    async (rank) => {
      const [used, seeded] = [0, 1].map((seed) => new EventSimulation(rank, { ...OPTIONS, seed }));
      if (rank.id === 1) used.schedule(0, 1, 0);
      expect((await rejection(loadCheckpoint(rank, path, { world: used }))).message).toContain('must be new');
      expect((await rejection(loadCheckpoint(rank, path, { world: seeded }))).message).toContain('seed 1');
    },
    { ranks: 2 },
  );
});

test('an entity that keeps time from advancing gets a warning', { tags: ['slow'] }, async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  await simulate(
    (rank) => {
      const world = new EventSimulation(rank, OPTIONS);
      world.schedule(4, 1.5, 0);
      let left = 1.1e7;
      return world.run((entity, time) => left-- > 0 && world.schedule(entity, time, 0));
    },
    { ranks: 1 },
  );
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/entity 4 has scheduled 10,000,000 events for itself at time 1.5/)],
  ]);
  warn.mockRestore();
});

test.skipIf(spawnSync('script', ['-V']).status !== 0)(
  'a long run shows its progress on a terminal, and nowhere else',
  { tags: ['slow'] },
  async () => {
    const program = folder.write(
      'slow.mjs',
      `import { codec, DistributedObject, EventSimulation } from '${root}dist/joined/index.js';
     export default async (rank) => {
       const world = new EventSimulation(rank, { entities: 2, event: codec.none, lookahead: 1 });
       const word = new Int32Array(new SharedArrayBuffer(4));
       world.schedule(rank.id, 0);
       await world.run((entity, time) => (Atomics.wait(word, 0, 0, 100), world.schedule(entity, time + 1)), { until: 16 });
     };`,
    );
    const line = `'${process.execPath}' '${MULTIPOL}' run '${program}' -n 2`;
    const { stdout } = await run('script', ['-qec', `${line} </dev/null`, '/dev/null']);
    expect(stdout.replaceAll('\x1b[K', '^')).toMatch(
      /^(\^simulating: time \d+ of 16 \(\d+%\), window \d+\r)+\^$/,
    );
    expect(await run('sh', ['-c', line])).toEqual({ code: 0, stdout: '', stderr: '' });
  },
);
