// Unit costs hold for one speed of the machine, which the time of the reference work stands for.
import type { Model } from '../model.js';
import { type Run, total } from '../recording/profile.js';

/** The time of the reference work in some runs, weighted by how busy their ranks were. Runs of earlier releases have none. */
export function referenceOf(runs: Run[]): number | undefined {
  const timed = runs.flatMap(({ ranks }) => ranks).filter(({ reference }) => reference !== undefined);
  const weights = timed.map(({ seconds, idle }) => seconds - idle);
  return total(timed.map(({ reference = 0 }, i) => reference * weights[i])) / total(weights) || undefined;
}

/** How many times slower the machine was in a run than at a reference time. It is 1 if either is not known. */
export function slownessOf(run: Run, reference: number | undefined): number {
  const own = referenceOf([run]);
  return own !== undefined && reference !== undefined && reference > 0 ? own / reference : 1;
}

/** A model's unit costs, at the speed that the machine had in a run. */
export function costsDuring(run: Run, model: Pick<Model, 'costs' | 'reference'> | undefined): Model['costs'] {
  const slowness = slownessOf(run, model?.reference);
  return Object.fromEntries(
    Object.entries(model?.costs ?? {}).map(([term, { seconds, margin }]) => [
      term,
      { seconds: slowness * seconds, margin: margin === null ? null : slowness * margin },
    ]),
  );
}
