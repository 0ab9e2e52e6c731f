import { writeTextFile } from '../io/text/write-file.js';
import { TextFile } from '../io/text/text-file.js';
import { kindOf } from './file-kinds.js';
import type { Platform } from './recording/profile.js';
import { parseStored, PLATFORM, type Shape } from './shapes.js';

const FORMAT = 'mprof model';
const VERSION = 1;

export interface UnitCost {
  readonly seconds: number;
  /** Half the width of the 90% confidence interval, or `null` if the samples do not determine it. */
  readonly margin: number | null;
}

/** A run's time, summed over its ranks. */
export interface Prediction {
  readonly label: string;
  readonly measured: number;
  readonly modelled: number;
}

export interface Model {
  readonly platform: Platform;
  /** By term. */
  readonly costs: Record<string, UnitCost>;
  /** The time of the reference work at which the costs hold. */
  readonly reference?: number | undefined;
  /** The runs that it was fitted to, and those that it was only tested on. */
  readonly fitted: Prediction[];
  readonly tested: Prediction[];
}

const PREDICTIONS: Shape = [{ label: 'string', measured: 'number', modelled: 'number' }];
const MODEL: Shape = {
  platform: PLATFORM,
  costs: { '*': { seconds: 'number', margin: 'number or null' } },
  'reference?': 'number',
  fitted: PREDICTIONS,
  tested: PREDICTIONS,
};

export function readModel(path: string): Model {
  const file = new TextFile(path);
  // Blank lines keep their places, so that a fault is found on the right line.
  let [text, number] = ['', 1];
  for (const line of file.lines()) {
    text += '\n'.repeat(line.number - number) + line.text;
    number = line.number;
  }
  const model = parseStored<Model>(text, FORMAT, VERSION, MODEL);
  if (typeof model !== 'string') return model;
  const kind = kindOf(path) ?? 'cost model';
  return file.fail(
    undefined,
    `this is not a cost model: ${kind === 'cost model' ? model : `it is a ${kind}`}`,
  );
}

/** Replaces the file in one step, so that no reader meets half of one. */
export function writeModel(path: string, model: Model): void {
  writeTextFile(path, [JSON.stringify({ format: FORMAT, version: VERSION, ...model }, null, 2)]);
}

export function meanRelativeError(predictions: Prediction[]): number | null {
  const errors = predictions.map(({ measured, modelled }) => Math.abs(modelled / measured - 1));
  return errors.length === 0 ? null : errors.reduce((a, b) => a + b) / errors.length;
}
