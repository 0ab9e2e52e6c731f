// The first use of a part of the library is slow for a while, whose length the samples show.
import { type Account, total } from './profile.js';

/** Code is slow until V8 has compiled it, so a module that accounts for a rank has this term, which counts 1 on its first use. */
export const WARM_UP = 'warm-up';

/** After about this many operations V8 has compiled the code for one message or element, and after fewer that for a whole batch. */
const WARM_AFTER = { operations: 50_000, batches: 20_000 };

const COUNTS_BYTES = /[a-z]Byte$/;

/** Adds a term for each category of the cold modules. Over all of a module's objects it counts up to 1. */
export function withWarmUps(accounts: Account[], isCold: (module: string) => boolean): Account[] {
  const charged = new Map<string, number>();
  return accounts.map((account) => {
    const { module, terms } = account;
    if (!isCold(module)) return account;
    const categories = new Set(
      terms
        .map(({ category }) => category)
        .filter((category) => category !== WARM_UP && category !== 'bytes'),
    );
    const warmUps = [...categories].map((category) => {
      const own = terms.filter((term) => term.category === category && !COUNTS_BYTES.test(term.name));
      const operations = total(own.map((term) => term.count));
      const enough =
        module === 'runtime' && category !== 'messages' ? WARM_AFTER.batches : WARM_AFTER.operations;
      const before = charged.get(`${module}.${category}`) ?? 0;
      const after = Math.min(1, before + operations / enough);
      charged.set(`${module}.${category}`, after);
      // The first operations are the slowest, since V8 compiles the hottest code first.
      return { name: `${category} ${WARM_UP}`, category, count: Math.sqrt(after) - Math.sqrt(before) };
    });
    return { ...account, terms: [...terms, ...warmUps] };
  });
}
