import { createHash } from 'node:crypto';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../lib/cache-folder.js';
import type { LaunchOptions } from '../../lib/index.js';
import { fitWithoutNegatives } from '../fitting/fit.js';
import { type Model, readModel, writeModel } from '../model.js';
import type { Platform, Run } from '../recording/profile.js';
import { platformOf } from '../recording/record.js';
import { runSuite } from './suite.js';

/** Raised when a term changes its meaning, so that models from before are not used. */
const TERMS_VERSION = 1;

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

/** Runs the suite, fits a model and caches it. */
export async function calibrate(options: LaunchOptions, each?: (run: Run) => void): Promise<Model> {
  const { model } = fitWithoutNegatives(await runSuite({ signal: options.signal, ranks: 2 }, each));
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    writeModel(cachedModelPath(model.platform), model);
  } catch (error) {
    console.error(`warning: the model cannot be cached: ${(error as Error).message}`);
  }
  return model;
}

export async function machineModel(options: LaunchOptions): Promise<Model> {
  const model = cachedModel(platformOf(options));
  if (model !== undefined) return model;
  console.error('This machine has no cost model yet. Calibrating, which is done once and takes under 20 s.');
  return calibrate(options);
}
