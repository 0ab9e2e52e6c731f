import type { Model } from '../model.js';
import { addHistograms, type Histogram } from '../recording/histogram.js';
import { addLatencies } from '../recording/latency.js';
import { type Latencies, type Run, termKey, total } from '../recording/profile.js';
import { advise } from '../advice/advice.js';
import type { Charge, Explanation, Named, Saving, WaitSite } from '../explaining/explanation.js';
import { costOf, marginOf, partsOf, PROGRAM, SURROUNDINGS } from '../fitting/overhead.js';

/** Past this many instances of a module, a report shows their sum. */
const MAX_INSTANCES = 6;

export interface Cost {
  readonly module: string;
  readonly instance: string;
  readonly category: string;
  readonly seconds: number;
  /** Half its confidence interval. */
  readonly margin: number;
  /** For each rank. */
  readonly byRank: number[];
}

/** What a report says only of a run that has samples. */
interface Explained extends Pick<Explanation, 'origins' | 'functions' | 'library' | 'handlers'> {
  readonly charges: Charge[];
  readonly path: (Named & { readonly seconds: number })[];
  readonly savings: Omit<Saving, 'onPath'>[];
  readonly waits: Pick<WaitSite, 'category' | 'file' | 'line' | 'seconds' | 'blame'>[];
  /** The library's time, by part. */
  readonly overhead: {
    readonly part: string;
    readonly measured: number;
    readonly modelled: number;
    readonly margin: number;
  }[];
}

/** What a report says of a run. Times are in seconds and, apart from `elapsed` and `ranks`, summed over the ranks. */
export interface Analysis extends Pick<Run, 'label' | 'date' | 'platform' | 'failure'>, Partial<Explained> {
  /** The time of the slowest rank. */
  readonly elapsed: number;
  /** `modelled` is the idle time plus the costs. What it lacks of `measured` is in no cost. */
  readonly seconds: { readonly measured: number; readonly modelled: number; readonly idle: number };
  /** The costs, with the largest first. */
  readonly breakdown: Cost[];
  /** Terms that were counted, and that the model has no unit cost for. */
  readonly unpriced: string[];
  readonly latency: { readonly observed: Latencies; readonly critical: Latencies };
  readonly ranks: { readonly measured: number; readonly idle: number }[];
  /** The busiest rank's busy time over the mean. */
  readonly imbalance: number;
  /** By module. */
  readonly statistics: Record<string, Record<string, number>>;
  readonly distributions: Record<'fiberNanoseconds' | 'messageBytes' | 'packetBytes', Histogram>;
  readonly advice: string[];
}

function costsOf({ ranks }: Run, prices: Model['costs']): Pick<Analysis, 'breakdown' | 'unpriced'> {
  const instances = new Map<string, Set<string>>();
  for (const { module, instance } of ranks.flatMap(({ accounts }) => accounts))
    instances.set(module, (instances.get(module) ?? new Set<string>()).add(instance));
  const rows = new Map<string, Omit<Cost, 'seconds' | 'margin'> & { errors: Map<string, number> }>();
  const unpriced = new Set<string>();
  ranks.forEach(({ accounts }, rank) => {
    for (const account of accounts) {
      const { module } = account;
      const count = instances.get(module)?.size ?? 0;
      const instance = count > MAX_INSTANCES ? `(${count} of them)` : account.instance;
      for (const term of account.terms.filter((each) => each.count !== 0)) {
        const price = prices[termKey(account, term)] as Model['costs'][string] | undefined;
        if (price === undefined) unpriced.add(termKey(account, term));
        if (!price?.seconds) continue;
        const key = JSON.stringify([module, instance, term.category]);
        const row = rows.get(key) ?? {
          module,
          instance,
          category: term.category,
          errors: new Map<string, number>(),
          byRank: ranks.map(() => 0),
        };
        row.byRank[rank] += term.count * price.seconds;
        row.errors.set(term.name, (row.errors.get(term.name) ?? 0) + term.count * (price.margin ?? 0));
        rows.set(key, row);
      }
    }
  });
  const costs = [...rows.values()].map(({ errors, ...row }) => ({
    ...row,
    seconds: total(row.byRank),
    margin: Math.hypot(...errors.values()),
  }));
  return { breakdown: costs.sort((a, b) => b.seconds - a.seconds), unpriced: [...unpriced] };
}

function statisticsOf({ ranks }: Run): Analysis['statistics'] {
  const modules = new Map<string, Map<string, number>>();
  for (const { module, statistics } of ranks.flatMap(({ accounts }) => accounts)) {
    const sums = modules.get(module) ?? new Map<string, number>();
    for (const [name, value] of Object.entries(statistics)) sums.set(name, (sums.get(name) ?? 0) + value);
    modules.set(module, sums);
  }
  return Object.fromEntries([...modules].map(([module, sums]) => [module, Object.fromEntries(sums)]));
}

function explainedOf(run: Run, explanation: Explanation, prices: Model['costs']): Explained {
  const { origins, functions, library, handlers } = explanation;
  const plain = (steps: Explained['path']): Explained['path'] =>
    steps.map(({ name, file, line, seconds }) => ({ name, file, line, seconds }));
  return {
    origins,
    functions,
    path: plain(explanation.path),
    savings: plain(explanation.savings),
    waits: explanation.waits.map(({ category, file, line, seconds, blame }) => ({
      category,
      file,
      line,
      seconds,
      blame,
    })),
    library,
    charges: explanation.charges ?? [],
    handlers,
    overhead: [...partsOf(run)]
      .filter(([part]) => part !== PROGRAM && part !== SURROUNDINGS)
      .map(([part, { measured, counts }]) => ({
        part,
        measured,
        modelled: costOf(counts, prices),
        margin: marginOf(counts, prices),
      }))
      .sort((a, b) => b.measured - a.measured),
  };
}

export function analyse(run: Run, prices: Model['costs']): Analysis {
  const { label, date, platform, ranks, explanation, failure } = run;
  const priced = costsOf(run, prices);
  const idle = total(ranks.map((rank) => rank.idle));
  const busy = ranks.map((rank) => rank.seconds - rank.idle);
  const figures = {
    label,
    date,
    platform,
    elapsed: Math.max(...ranks.map(({ seconds }) => seconds)),
    seconds: {
      measured: total(ranks.map(({ seconds }) => seconds)),
      modelled: idle + total(priced.breakdown.map(({ seconds }) => seconds)),
      idle,
    },
    ...priced,
    latency: {
      observed: addLatencies(ranks.map(({ observed }) => observed)),
      critical: addLatencies(ranks.map(({ critical }) => critical)),
    },
    ranks: ranks.map((rank) => ({ measured: rank.seconds, idle: rank.idle })),
    imbalance: (Math.max(...busy) * ranks.length) / total(busy) || 1,
    statistics: statisticsOf(run),
    distributions: {
      fiberNanoseconds: addHistograms(ranks.map(({ fiberLengths }) => fiberLengths)),
      messageBytes: addHistograms(ranks.map(({ messageSizes }) => messageSizes)),
      packetBytes: addHistograms(ranks.map(({ packetSizes }) => packetSizes)),
    },
  };
  const explained = explanation && explainedOf(run, explanation, prices);
  return {
    ...figures,
    ...explained,
    ...(failure !== undefined && { failure }),
    advice: advise({ ...figures, failure, overhead: explained?.overhead }, explanation),
  };
}

/** A cost that its margin exceeds, or a negative one from an old model, says nothing. Its time is shown as in no model. */
export const believableCosts = ({ breakdown }: Pick<Analysis, 'breakdown'>): Cost[] =>
  breakdown.filter(({ seconds, margin }) => seconds > margin);

/** "HashTable #1". */
export const ownerOf = ({ module, instance }: Cost): string => `${module} ${instance}`.trim();
