import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { codec, DistributedObject } from 'multipol';
import { simulate } from 'multipol/testing';
import { describe, expect, test } from 'vitest';
import { forAll, range, schedules } from '../support/schedules.js';

describe('handlers', () => {
  const scheduler = fc.constantFrom(undefined, 'fifo', 'urgent', 'priority', 'preemptive');

  test('deliver once and in order, under every scheduler, even when constructed late', () =>
    forAll(
      schedules(),
      scheduler,
      fc.array(fc.nat(), { maxLength: 60 }),
      async (options, scheduler, targets) => {
        await simulate(async (rank) => {
          await rank.forEach((rank.id % 2) * 200, () => {});
          const got = range(rank.size).map(() => []);
          const handler = rank.handler(codec.u32, (value, from) => got[from].push(value), { scheduler });
          await rank.forEach(targets.length, (i) => handler.send(targets[i] % rank.size, i));
          await rank.sync();
          const mine = range(targets.length).filter((i) => targets[i] % rank.size === rank.id);
          expect(got).toEqual(range(rank.size).map(() => mine));
        }, options);
      },
    ));

  test('run inside a send only if they are preemptive', () =>
    simulate(
      (rank) => {
        const ran = [];
        for (const scheduler of [undefined, 'urgent', 'preemptive']) {
          rank.handler(codec.none, () => ran.push(scheduler), { scheduler }).send(rank.id);
          rank.flush();
        }
        expect(ran).toEqual(['preemptive']);
      },
      { aggregation: 0 },
    ));

  test('take their priority from the message', async () => {
    const got = [];
    const main = (rank) => {
      const handler = rank.handler(codec.i32, (value) => got.push(value), { priority: (value) => -value });
      if (rank.id === 0) for (const value of [3, 1, 2]) handler.send(1, value);
    };
    await simulate(main);
    expect(got).toEqual([1, 2, 3]);
  });

  test('a refused send leaves the buffer intact', () =>
    forAll(schedules(3), (options) =>
      simulate(async (rank) => {
        const got = [];
        const handler = rank.handler(codec.struct({ text: codec.string, n: codec.u32 }), ({ n }) =>
          got.push(n),
        );
        const to = (rank.id + 1) % rank.size;
        for (const n of [-1, 1, 1.5, 2]) {
          const send = () => handler.send(to, { text: 'x'.repeat(100), n });
          if (n === 1 || n === 2) send();
          else expect(send).toThrow(RangeError);
        }
        for (const bad of [-1, rank.size, 0.5, undefined])
          expect(() => handler.send(bad, {})).toThrow(/no rank/);
        await rank.sync();
        expect(got).toEqual([1, 2]);
      }, options).then(() => {}),
    ));

  test('more empty messages than a batch can count all arrive', async () => {
    let count = 0;
    await simulate((rank) => {
      const handler = rank.handler(codec.none, () => count++);
      for (let i = 0; i < 140_000; i++) handler.send(0);
    });
    expect(count).toBe(280_000);
  });

  test('a codec that reads other bytes than it wrote is caught', async () => {
    const lopsided = { name: 'lopsided', write: codec.f64.write, read: codec.u32.read };
    await expect(simulate((rank) => rank.handler(lopsided, () => {}).send(0, 1))).rejects.toThrow(
      /exactly the bytes/,
    );
  });
});

describe('procedures', () => {
  test('may call each other to any depth, with many calls under way', () =>
    forAll(schedules(), async (options) => {
      const results = await simulate((rank) => {
        const fibonacci = rank.procedure(codec.u32, codec.u32, async (n) => {
          if (n < 2) return n;
          const [a, b] = await Promise.all(
            [1, 2].map((d) => fibonacci.call((rank.id + d) % rank.size, n - d)),
          );
          return a + b;
        });
        return fibonacci.call(0, 7);
      }, options);
      expect(results).toEqual(range(options.ranks).map(() => 13));
    }));

  test('reject a call whose argument or result does not fit', () =>
    simulate(async (rank) => {
      const half = rank.procedure(codec.u32, codec.u32, (n) => n / 2);
      const later = rank.procedure(codec.u32, codec.u32, (n) => Promise.resolve(n / 2));
      for (const procedure of [half, later]) {
        await expect(procedure.call(0, -2)).rejects.toThrow('-2 does not fit u32');
        await expect(procedure.call(0, 3)).rejects.toThrow('1.5 does not fit u32');
        expect(await procedure.call(0, 4)).toBe(2);
      }
    }));
});

describe('aggregation', () => {
  async function statistics(aggregation) {
    const main = async (rank) => {
      const handler = rank.handler(codec.f64, () => {});
      for (let i = 0; i < 1500; i++) handler.send(i < 1000 ? 1 - rank.id : rank.id, i);
      expect(rank.statistics).toMatchObject({ messagesSent: 1000, localMessages: 500 });
      const { packetsSent } = rank.statistics;
      await rank.sync();
      expect(rank.statistics.messagesReceived).toBe(1000);
      return packetsSent;
    };
    return (await simulate(main, { aggregation }))[0];
  }

  test('fills buffers to the given size, and 0 turns it off', async () => {
    expect(await statistics(1000)).toBe(8);
    expect(await statistics(0)).toBe(1000);
  });

  test('a buffer leaves on flush, and after a bounded delay from a rank that is never idle', () =>
    simulate(async (rank) => {
      let answers = 0;
      const ping = rank.handler(codec.bool, (isAnswer, from) =>
        isAnswer ? answers++ : ping.send(from, true),
      );
      ping.send(1 - rank.id, false);
      expect(rank.statistics.packetsSent).toBe(0);
      rank.flush();
      expect(rank.statistics.packetsSent).toBe(1);
      while (answers === 0) await rank.yield();
    }));
});

describe('back-pressure', () => {
  const backlogLimit = 200_000;
  const block = new Uint8Array(100);

  test('forEach and drain keep the backlog bounded', () =>
    simulate(
      async (rank) => {
        const handler = rank.handler(codec.bytes, () => {});
        await rank.forEach(20_000, () => handler.send(1 - rank.id, block));
        let waits = 0;
        for (let i = 0; i < 20_000; i++) {
          handler.send(i % 2, block);
          if (rank.congested) await rank.drain().then(() => waits++);
        }
        expect(waits).toBeGreaterThan(0);
      },
      { backlogLimit, channelBytes: 1024, aggregation: 500 },
    ));

  test.each(range(4))('reaches the source through a handler that forwards (seed %i)', async (seed) => {
    let received = 0;
    const main = async (rank) => {
      const sink = rank.handler(codec.bytes, () => received++);
      const relay = rank.handler(codec.bytes, (bytes) => [1, 2, 3].forEach(() => sink.send(2, bytes)));
      if (rank.id === 0) await rank.forEach(10_000, () => relay.send(1, block));
    };
    await simulate(main, { ranks: 3, seed, backlogLimit, channelBytes: 1024, aggregation: 200 });
    expect(received).toBe(30_000);
  });

  test.each([2, 3, 4])('reaches the source through %i ranks that forward', async (relays) => {
    let received = 0;
    const main = async (rank) => {
      const hop = rank.handler(codec.bytes, (bytes) => {
        if (rank.id > relays) received++;
        else range(rank.id === relays ? 8 : 1).forEach(() => hop.send(rank.id + 1, bytes));
      });
      if (rank.id === 0) await rank.forEach(4000, () => hop.send(1, block));
    };
    const network = { latency: 1e-5, bandwidth: 1e9 };
    await simulate(main, { ranks: relays + 2, network, backlogLimit, channelBytes: 1024, aggregation: 200 });
    expect(received).toBe(32_000);
  });

  test('forEach does the same over an async iterable', () =>
    simulate(
      async (rank) => {
        let received = 0;
        const handler = rank.handler(codec.bytes, () => received++);
        const blocks = (async function* () {
          for (let i = 0; i < 5000; i++) yield block;
        })();
        await rank.forEach(blocks, (bytes) => handler.send(1 - rank.id, bytes));
        await rank.sync();
        expect(received).toBe(5000);
      },
      { backlogLimit, channelBytes: 1024, aggregation: 500 },
    ));

  test('a source that was paused goes on, though the rank that paused it has nothing else to tell it', () =>
    forAll(fc.integer(), async (seed) => {
      let [hasArrived, wasPaused] = [false, false];
      const main = async (rank) => {
        const sink = rank.handler(codec.bytes, () => (hasArrived = true));
        const relay = rank.procedure(codec.none, codec.none, () =>
          sink.send(0, new Uint8Array(0.3 * backlogLimit)),
        );
        // Not rank 0, which the waves of every other rank would tell anyway.
        if (rank.id !== 2) return;
        await relay.call(1);
        while (!rank.congested && !hasArrived) await rank.yield();
        wasPaused = rank.congested;
        await rank.drain();
        expect(rank.congested).toBe(false);
      };
      await simulate(main, { ranks: 3, seed, backlogLimit, channelBytes: 1024 });
      // A rank that is stalled can miss the whole pause. Such a schedule does not count, and too many of them fail the test.
      fc.pre(wasPaused);
    }));

  test('a short message does not overtake long ones that wait for room', () =>
    forAll(fc.integer(), fc.array(fc.nat(300), { maxLength: 60, size: 'max' }), async (seed, lengths) => {
      const main = async (rank) => {
        const seen = [];
        const handler = rank.handler(codec.bytes, ({ length }) => seen.push(length));
        for (const length of lengths) handler.send(1 - rank.id, new Uint8Array(length));
        await rank.sync();
        expect(seen).toEqual(lengths);
      };
      await simulate(main, { seed, channelBytes: 1024, aggregation: 0 });
    }));

  test('messages that pile up before their object exists meet the limit too', async () => {
    const main = async (rank) => {
      if (rank.id === 1) await delay(60_000);
      const handler = rank.handler(codec.bytes, () => {});
      await rank.forEach(10_000, () => handler.send(1, block));
    };
    await expect(simulate(main, { backlogLimit, clock: 'virtual' })).rejects.toThrow(
      /rank 1.*Construct the object sooner/,
    );
  });
});

describe('distributed objects', () => {
  test('match by name in any order, and their collectives overlap', () =>
    forAll(schedules(), async (options) => {
      await simulate(async (rank) => {
        const names = rank.id % 2 ? ['a', 'b'] : ['b', 'a'];
        const got = [];
        const results = names.map(async (name) => {
          const object = new DistributedObject(rank, 'Thing', { name });
          object
            .handler(codec.string, (sent) => got.push(sent === name))
            .send((rank.id + 1) % rank.size, name);
          expect(await object.allReduce(name, (a, b) => a + b)).toBe(name.repeat(rank.size));
        });
        await Promise.all([...results, rank.sync()]);
        expect(got).toEqual([true, true]);
      }, options);
    }));

  test('a name is free again after dispose, and the old handler refuses to send', () =>
    simulate(async (rank) => {
      for (const of of [codec.u32, codec.f64]) {
        let got;
        const object = new DistributedObject(rank, 'Thing', { name: 'again' });
        const handler = object.handler(of, (value) => (got = value));
        expect(() => new DistributedObject(rank, 'Thing', { name: 'again' })).toThrow(/in use/);
        handler.send(1 - rank.id, 5);
        await rank.sync();
        object.dispose();
        expect([got, object.disposed]).toEqual([5, true]);
        expect(() => handler.send(0, 1)).toThrow(/disposed/);
      }
    }));

  test('a message for a disposed object fails the run', async () => {
    const main = async (rank) => {
      const handler = rank.handler(codec.u32, () => {});
      if (rank.id === 1) handler.dispose();
      else handler.send(1, 0);
    };
    await expect(simulate(main)).rejects.toThrow(
      /rank 1 failed.*from rank 0 came for handler\(u32\) #0 after/,
    );
  });
});
