/**
 * Tells the profiler what a module's time depends on. The module only counts; `mprof` multiplies each term by a unit cost
 * that it has fitted to this machine. Declare one with `performanceInterface`, and give it to `account`.
 */
export interface PerformanceInterface<Statistic extends string = string, Term extends string = string> {
  /** The module's name in reports and models. */
  readonly module: string;
  /** What each statistic counts. */
  readonly statistics: Readonly<Record<Statistic, string>>;
  /** Quantities, computed from the statistics, to which some of the module's time is proportional. */
  readonly terms: Readonly<Record<Term, (statistics: Readonly<Record<Statistic, number>>) => number>>;
  /** The kinds of access that a report shows, each with its terms. Every term is in exactly one. */
  readonly categories: Readonly<Record<string, readonly NoInfer<Term>[]>>;
}

/** Checks a performance interface, and infers its types. */
export function performanceInterface<Statistic extends string, Term extends string>(
  declaration: PerformanceInterface<Statistic, Term>,
): PerformanceInterface<Statistic, Term> {
  const { module, terms, categories } = declaration;
  const placed: string[] = Object.values(categories).flat();
  const names = Object.keys(terms);
  const odd = [...names, ...placed].find(
    (term) => !names.includes(term) || placed.filter((other) => other === term).length !== 1,
  );
  if (odd !== undefined)
    throw new TypeError(`${odd} must be a term of ${module}, and in exactly one category`);
  return declaration;
}
