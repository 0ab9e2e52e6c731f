import fc from 'fast-check';
import { codec, launch, RankError } from 'multipol';
import { simulate } from 'multipol/testing';
import { expect, test } from 'vitest';
import main, { kinds } from '../programs/strange-values.js';
import { rejection } from '../support/schedules.js';

const program = new URL('../programs/strange-values.js', import.meta.url);
const { recipe } = fc.letrec((tie) => ({
  recipe: fc
    .tuple(
      fc.constantFrom(...kinds),
      fc.oneof({ maxDepth: 2 }, fc.constant([]), fc.array(tie('recipe'), { maxLength: 2 })),
    )
    .map(([kind, parts]) => [kind, ...parts]),
}));

/** Whatever a rank returns or throws, the run ends with results or with an error that names that rank. */
const endsExplained = (run, ways) =>
  fc.asyncProperty(fc.constantFrom(...ways), recipe, async (way, value) => {
    const options = { ranks: 2, args: [way, JSON.stringify(value)], signal: AbortSignal.timeout(30_000) };
    const outcome = await run(options).catch((error) => error);
    if (way === 'call') expect(outcome).toEqual(['bystander', 'rejected']);
    else if (way === 'return' && Array.isArray(outcome)) expect(outcome).toHaveLength(2);
    else
      expect([outcome instanceof RankError, outcome.rank, typeof outcome.message]).toEqual([
        true,
        1,
        'string',
      ]);
  });

test('any value may be returned or thrown on the simulator', () =>
  fc.assert(
    endsExplained((options) => simulate(main, options), ['return', 'throw', 'call']),
    { numRuns: 200 },
  ));

test('and on threads', { tags: ['slow'] }, () =>
  fc.assert(endsExplained((options) => launch(program, options), ['return', 'throw'])),
);

test.each([
  ['return', ['deep']],
  ['throw', ['odd message', ['function']]],
  ['throw', ['deep causes']],
])('on threads, %s %j ends in a RankError', async (way, value) =>
  expect(await rejection(launch(program, { ranks: 1, args: [way, JSON.stringify(value)] }))).toBeInstanceOf(
    RankError,
  ),
);

/** What a caller on another rank catches. */
async function crossed(thrown) {
  let caught;
  await simulate(async (rank) => {
    const fail = rank.procedure(codec.none, codec.none, () => Promise.reject(thrown));
    if (rank.id === 0) caught = await rejection(fail.call(1));
  });
  return caught;
}

test('an error keeps its class, and the fields of errors inside it', async () => {
  class Limit extends RangeError {
    get code() {
      return 'E_LIMIT';
    }
  }
  class Quota extends Limit {}
  const inner = Object.assign(new Quota('over'), { seen: new Map([['at', new Date(5)]]), retry() {} });
  const thrown = Object.assign(new AggregateError([AbortSignal.abort().reason], 'all'), {
    detail: { inners: [inner] },
  });
  inner.outer = thrown;

  const caught = await crossed(thrown);
  const [copy] = caught.detail.inners;
  expect([caught instanceof AggregateError, caught.message, caught.stack]).toEqual([
    true,
    'all',
    thrown.stack,
  ]);
  expect([caught.errors[0] instanceof DOMException, caught.errors[0].name, caught.errors[0].code]).toEqual([
    true,
    'AbortError',
    20,
  ]);
  expect([
    copy instanceof RangeError,
    copy.constructor.name,
    Object.getPrototypeOf(copy.constructor).name,
  ]).toEqual([true, 'Quota', 'Limit']);
  expect([copy.code, copy.seen, copy.retry]).toEqual(['E_LIMIT', inner.seen, '[Function: retry]']);
  expect(copy.outer).toBe(caught);
  expect(Object.keys(copy)).toEqual(Object.keys(inner));
});

test('data that structured clone takes is thrown unchanged', () =>
  fc.assert(
    fc.asyncProperty(
      fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true }),
      async (value) => {
        expect(await crossed([value])).toEqual([structuredClone(value)]);
      },
    ),
  ));

test.each([
  ['a value that cannot be copied', (rank) => rank.broadcast(() => {})],
  ['a value that cannot be sent', (rank) => rank.allGather(rank.id === 0 ? new SharedArrayBuffer(1) : 1)],
  ['an operator with no line of its own', (rank) => rank.allReduce(1n, Math.max)],
  ['a result that does not fit', (rank) => rank.procedure(codec.none, codec.u32, () => -1).call(0)],
])('the stack has the user’s line for %s', async (_, fault) => {
  for (const seed of [0, 1, 2, 3]) {
    const { cause } = await rejection(simulate(fault, { seed }));
    expect(cause.stack).toContain('errors.test.js');
  }
});
