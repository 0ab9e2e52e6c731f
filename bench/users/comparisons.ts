// Two programs unlike the examples, written with the plain operations of the manual, as whole processes against one thread.
import { createHash } from 'node:crypto';
import { comparison, type Sample } from '../harness/comparison.js';
import { pathOf } from '../harness/contenders.js';
import { type Input, input } from '../harness/input.js';
import { buildFile, compile, MULTIPOL, OUTPUT, wholeProcess, withOutput } from '../harness/processes.js';

const BASELINES = buildFile('user-baselines.mjs');
const TARGET = 1.5;

const here = (name: string): string => pathOf(`./${name}.ts`, import.meta.url);

/** Three million links among a million names, nearly all of them within groups of fifty. */
const links = input('links.txt', function* (below) {
  const nameOf = (account: number): string =>
    `user-${(Math.imul(account + 1, 0x9e3779b1) >>> 0).toString(36)}`;
  for (let i = 0; i < 3e6; i++) {
    const group = 50 * below(20_000);
    yield `${nameOf(group + below(50))} ${nameOf(below(1000) === 0 ? below(1e6) : group + below(50))}`;
  }
});

/** 180 MB. One in five is a recent one with a word in a hundred changed. */
const documents = input('documents.jsonl', function* (below) {
  const recent: string[][] = [];
  const word = (): string => below(1 + below(50_000)).toString(36);
  for (let id = 0; id < 300_000; id++) {
    recent[id % 1000] =
      id > 1000 && below(5) === 0
        ? recent[below(1000)].map((old) => (below(100) === 0 ? word() : old))
        : Array.from({ length: 50 + below(200) }, word);
    yield JSON.stringify({ id, text: recent[id % 1000].join(' ') });
  }
});

const preparing = (needed: Input) => (): void => {
  needed.make();
  compile(here('baselines'), BASELINES);
};

const converting = (command: string[], { path }: Input): (() => Promise<Sample>) =>
  withOutput(wholeProcess([...command, path, OUTPUT]), (text) =>
    createHash('sha1').update(text).digest('hex'),
  );

const onRanks = (name: string): string[] => [MULTIPOL, 'run', here(name), '-n', '2'];

const accounts = comparison({
  name: 'user-accounts',
  prepare: preparing(links),
  contenders: {
    ranks: converting(onRanks('accounts'), links),
    map: converting([BASELINES, 'accountsWithMap'], links),
    inPlace: converting([BASELINES, 'accountsInPlace'], links),
  },
  rows: (time) => [
    { what: 'components of 3M links between names', value: time('ranks'), unit: 's' },
    { what: 'against union-find with a Map', value: time('map') / time('ranks'), atLeast: TARGET },
    { what: 'against hashing in place', value: time('inPlace') / time('ranks'), atLeast: TARGET },
  ],
});

const nearDuplicates = comparison({
  name: 'user-near-duplicates',
  prepare: preparing(documents),
  contenders: {
    ranks: converting(onRanks('near-duplicates'), documents),
    arrays: converting([BASELINES, 'nearDuplicates'], documents),
  },
  rows: (time) => [
    { what: '300,000 documents', value: time('ranks'), unit: 's' },
    { what: 'against typed arrays', value: time('arrays') / time('ranks'), atLeast: TARGET },
  ],
});

export const users = [accounts, nearDuplicates];
