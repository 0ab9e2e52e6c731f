import { codec, type Rank, TaskStealer } from 'multipol';
import { program, readOnce, timed } from '../../command/program.js';
import { reportProgress } from '../../command/progress.js';
import type { Alignment } from './alignment.js';
import { type Coding, encodeCharacters } from './characters.js';
import { costs } from './costs.js';
import { type Branch, type Discoveries, Explorer } from './explorer.js';
import { type Findings, summarise } from './findings.js';
import { readAlignment } from './read-alignment.js';

/** After this many tasks a rank tells the others what it has found, which spares them the same tests. */
const TASKS_PER_EXCHANGE = 16;

const set = codec.array(codec.u32);
const branch = codec.struct<Branch>({ chosen: set, candidates: set });
const discoveries = codec.struct<Discoveries>({ successes: codec.array(set), failures: codec.array(set) });

export interface Method extends Coding {
  readonly balance?: 'steal' | 'push';
  /** In seconds. */
  readonly timeLimit?: number;
}

/** Finds all maximal sets of characters that have a perfect phylogeny. Rank 0 alone gets them. */
export async function search(rank: Rank, alignment: Alignment, method: Method = {}): Promise<Findings> {
  const deadline = performance.now() + 1000 * (method.timeLimit ?? Infinity);
  const characters = encodeCharacters(alignment, method);
  const explorer = new Explorer(characters.distinct, alignment.names.length);
  const tasks = new TaskStealer(rank, { task: branch, balance: method.balance });
  const learn = rank.handler(discoveries, (news) => explorer.learn(news));
  const share = (): void => {
    const news = explorer.takeDiscoveries();
    if (news.successes.length + news.failures.length === 0) return;
    for (let to = 0; to < rank.size; to++) if (to !== rank.id) learn.send(to, news);
  };
  let explored = 0;
  let complete = true;
  rank.account(costs, () => explorer.statistics);

  if (rank.id === 0) tasks.add({ chosen: [], candidates: characters.distinct.map((_, i) => i) });
  await tasks.run((task) => {
    complete &&= performance.now() < deadline;
    if (!complete) return;
    for (const next of explorer.explore(task)) tasks.add(next);
    reportProgress(rank, undefined, () => `${explorer.successes.sets.length} maximal sets found`);
    if (++explored % TASKS_PER_EXCHANGE === 0) share();
  });

  share();
  await rank.sync();
  const totals = await rank.allReduce({ complete, explored }, (a, b) => ({
    complete: a.complete && b.complete,
    explored: a.explored + b.explored,
  }));
  return summarise(alignment, characters, rank.id === 0 ? explorer.successes.sets : [], totals);
}

export interface Input extends Method {
  readonly file: string;
}

export default program(async (rank, input: Input) => {
  const alignment = await readOnce(rank, () => readAlignment(input.file));
  return timed(rank, () => search(rank, alignment, input));
});
