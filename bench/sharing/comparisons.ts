import { ok } from 'node:assert';
import { comparison, type Sample } from '../harness/comparison.js';
import { output, pathOf, programsOf } from '../harness/contenders.js';

const program = programsOf('./programs.ts', import.meta.url);
const INPUT = { keys: 1e7, lookups: 4e7 };

const service = (ranks: number, count: number) => async (): Promise<Sample> =>
  JSON.parse(
    await output(process.execPath, [pathOf('./host.js', import.meta.url), `${ranks}`, `${count}`]),
  ) as Sample;

export const sharing = [
  comparison({
    name: 'shared-table',
    contenders: {
      shared: program('shared', { ranks: 2 }, INPUT),
      plain: program('plain', { ranks: 1 }, INPUT),
    },
    rows: (time) => [
      { what: 'all.get among 10M integer keys', value: INPUT.lookups / 1e6 / time('shared'), unit: 'M/s' },
      {
        what: 'against a typed-array table on one thread',
        value: time('plain') / time('shared'),
        atLeast: 1.5,
      },
    ],
  }),

  comparison({
    name: 'shared-service',
    rounds: 3,
    contenders: {
      four: service(4, INPUT.keys),
      fourEmpty: service(4, 4),
      one: service(1, INPUT.keys),
      oneEmpty: service(1, 4),
    },
    check: (answers) => ok(Object.values(answers).every((wrong) => wrong === 0)),
    rows(median) {
      const table = (name: 'four' | 'one'): number =>
        median(name, 'megabytes') - median(`${name}Empty`, 'megabytes');
      return [
        { what: 'memory for 10M string keys that four ranks read', value: table('four'), unit: 'MiB' },
        { what: 'over that on one rank', value: table('four') / table('one'), unit: 'copies' },
      ];
    },
  }),
];
