import { type PerformanceInterface, performanceInterface } from 'multipol';
import { loadModule } from '../../lib/loading/load-program.js';
import { locate } from '../../lib/loading/program.js';
import { InputError } from '../../io/text/input-error.js';
import { type Account, type Run, termsOf } from '../recording/profile.js';

const isInterface = (value: unknown): value is PerformanceInterface =>
  typeof value === 'object' &&
  value !== null &&
  ['module', 'statistics', 'terms', 'categories'].every((key) => key in value);

/** Gives a function that computes a run's terms anew from its statistics, by the performance interfaces that a file exports. */
export async function formulasIn(path: string): Promise<(run: Run) => Run> {
  const valuesOf = (value: unknown): unknown[] =>
    typeof value === 'object' && value ? Object.values(value) : [];
  // A CommonJS module's exports are those of its default.
  const candidates = valuesOf(await loadModule({ url: locate(path) })).flatMap((value) => [
    value,
    ...valuesOf(value),
  ]);
  const interfaces = new Map(
    candidates.filter(isInterface).map((costs) => [costs.module, performanceInterface(costs)]),
  );
  if (interfaces.size === 0) throw new InputError(`${path}: it exports no performance interface`);

  const recount = (account: Account, label: string): Account => {
    const costs = interfaces.get(account.module);
    if (costs === undefined) return account;
    const missing = Object.keys(costs.statistics).find((name) => !Object.hasOwn(account.statistics, name));
    if (missing !== undefined)
      throw new InputError(`the run "${label}" did not count ${missing} of ${account.module}`);
    const fixed = account.terms.filter(
      ({ name, category }) => category === 'warm-up' && !Object.hasOwn(costs.terms, name),
    );
    return { ...account, terms: [...termsOf(costs, account.statistics), ...fixed] };
  };
  return (run) => ({
    ...run,
    ranks: run.ranks.map((rank) => ({
      ...rank,
      accounts: rank.accounts.map((account) => recount(account, run.label)),
    })),
  });
}
