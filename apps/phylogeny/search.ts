import { createHash } from 'node:crypto';
import { type Rank, TaskStealer } from 'multipol';
import type { Checkpointing } from '../../tools/command/checkpoint-options.js';
import { Checkpoints } from '../../tools/command/checkpoints.js';
import { program, readOnce, timed } from '../../tools/command/program.js';
import { reportProgress } from '../../tools/command/progress.js';
import type { Alignment } from './alignment.js';
import { type Coding, encodeCharacters } from './characters.js';
import { costs } from './costs.js';
import { Explorer } from './explorer.js';
import { type Findings, summarise } from './findings.js';
import { branch, discoveries, Progress } from './progress.js';
import { readAlignment } from './read-alignment.js';

/** After this many tasks a rank tells the others what it has found, which spares them the same tests. */
const TASKS_PER_EXCHANGE = 16;

export interface Method extends Coding, Checkpointing {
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
  const learn = rank.handler(discoveries, (news, from) => explorer.learn(news, from));
  const share = (): void => {
    const news = explorer.takeDiscoveries();
    if (news.successes.length + news.failures.length === 0) return;
    for (let to = 0; to < rank.size; to++) if (to !== rank.id) learn.send(to, news);
  };
  const progress = new Progress(rank, {
    characters: characters.distinct.length,
    learn,
    share,
    successes: () => explorer.successes,
    add: (task) => tasks.add(task),
  });
  rank.account(costs, () => explorer.statistics);

  const problem = createHash('sha256').update(characters.distinct.join(';')).digest('hex');
  const checkpoints = new Checkpoints<true>(rank, method, problem);
  if (!(await checkpoints.load({ tasks, progress })) && rank.id === 0)
    tasks.add({ chosen: [], candidates: characters.distinct.map((_, i) => i) });
  const running = tasks.run((task) => {
    if (performance.now() >= deadline) return void progress.postponed.push(task);
    for (const next of explorer.explore(task)) tasks.add(next);
    reportProgress(rank, undefined, () => `${explorer.successes.length} maximal sets found`);
    if (++progress.explored % TASKS_PER_EXCHANGE === 0) share();
  });
  await checkpoints.during(running, { tasks, progress }, true);

  share();
  await rank.sync();
  const own = { complete: progress.postponed.length === 0, explored: progress.explored };
  const totals = await rank.allReduce(own, (a, b) => ({
    complete: a.complete && b.complete,
    explored: a.explored + b.explored,
  }));
  return summarise(alignment, characters, rank.id === 0 ? explorer.successes : [], totals);
}

export interface Input extends Method {
  readonly file: string;
}

export default program(async (rank, input: Input) => {
  const alignment = await readOnce(rank, () => readAlignment(input.file));
  return timed(rank, () => search(rank, alignment, input));
});
