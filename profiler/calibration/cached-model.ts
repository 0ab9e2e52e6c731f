import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../lib/installation/cache-folder.js';
import { type LaunchOptions, placement } from 'multipol';
import { STARVED } from '../explaining/explain.js';
import { fitInLayers } from '../fitting/fit.js';
import { type Model, readModel, writeModel } from '../model.js';
import { type Platform, type Run, total } from '../recording/profile.js';
import { firstOf, platformOf } from '../recording/record.js';
import { MODULES, runSuite } from './suite.js';

/** Raised when a term changes its meaning, so that models from before are not used. */
const TERMS_VERSION = 6;

export function cachedModelPath({ machine, node, transport }: Platform): string {
  const hash = createHash('sha256')
    .update(JSON.stringify([machine, TERMS_VERSION]))
    .digest('hex')
    .slice(0, 12);
  return join(cacheFolder(), `model-${hash}-${node}-${transport}.json`.replace(/[^\w.-]/g, '_'));
}

export function cachedModel(platform: Platform): Model | undefined {
  const path = cachedModelPath(platform);
  try {
    return existsSync(path) ? readModel(path) : undefined;
  } catch (error) {
    console.error(`warning: ${(error as Error).message}`);
    return undefined;
  }
}

/**
 * Runs the suite, fits a model and caches it.
 * @param part Only the runs for these modules, whose costs are added to an earlier model.
 */
export async function calibrate(
  options: LaunchOptions,
  each?: (run: Run) => void,
  part?: { modules: string[]; earlier: Model | undefined },
): Promise<Model> {
  const { transport, isFirstProcess } = placement(options);
  const runs = await runSuite(
    { signal: options.signal, transport, ranks: transport === 'mpi' ? undefined : 2 },
    part?.modules ?? MODULES,
    isFirstProcess ? each : undefined,
  );
  const added = fitInLayers(runs, part?.earlier);
  const model = { ...added, fitted: [...(part?.earlier?.fitted ?? []), ...added.fitted] };
  if (!isFirstProcess) return model;
  const busy = total(runs.flatMap(({ ranks }) => ranks.map(({ seconds, idle }) => seconds - idle)));
  if (total(runs.map(({ explanation }) => explanation?.starved ?? 0)) > STARVED * busy)
    console.error(
      'warning: the machine was busy during calibration, so the costs are too high: run mprof calibrate when it is idle',
    );
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    writeModel(cachedModelPath(model.platform), model);
  } catch (error) {
    console.error(`warning: the model cannot be cached: ${(error as Error).message}`);
  }
  return model;
}

/** The machine's model, after calibrating those of some modules that it lacks. Under MPI it is collective, and only the first process's counts. */
export async function modelFor(modules: string[], options: LaunchOptions): Promise<Model | undefined> {
  const { isFirstProcess } = placement(options);
  const earlier = isFirstProcess ? cachedModel(platformOf(options)) : undefined;
  const priced = new Set(Object.keys(earlier?.costs ?? {}).map((term) => term.split('.')[0]));
  const used = new Set(modules);
  const lacking = await firstOf(
    MODULES.filter((module) => used.has(module) && !priced.has(module)).join(', '),
    options,
  );
  if (lacking === '') return earlier;
  if (isFirstProcess)
    console.error(`Calibrating the costs of ${lacking} on this machine, which is done once.`);
  return calibrate(options, undefined, { modules: lacking.split(', '), earlier });
}
