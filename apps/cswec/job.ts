import { InputError } from '../../io/text/input-error.js';
import { TextFile } from '../../io/text/text-file.js';
import type { Circuit } from './circuit.js';
import { toCmos } from './iscas/cmos.js';
import type { SweptModel } from './devices/devices.js';
import { isBench, readBench } from './iscas/read-bench.js';
import { randomVectors, readVectors } from './iscas/vectors.js';
import type { Measure } from './spice/measures.js';
import { readSpice } from './spice/read-spice.js';
import type { Origin } from './tables/tabulate.js';

export interface JobOptions {
  readonly file: string;
  readonly print?: string[];
  readonly vectors?: string;
  readonly random?: number;
  readonly seed: number;
  readonly period?: number;
  readonly scan?: boolean;
}

/** A circuit, and for one made from logic, what its outputs are to be read for. */
export interface Job {
  readonly circuit: Circuit;
  readonly measures: Measure[];
  /** The card of each model that needs tables. */
  readonly origins: Map<SweptModel, Origin>;
  readonly logic?: { readonly vectors: string[]; readonly period: number; readonly outputs: number[] };
}

function readLogic(file: TextFile, { vectors: path, random, seed, period, scan = false }: JobOptions): Job {
  const gates = readBench(file, scan);
  if (path === undefined && random === undefined)
    throw new InputError('a .bench file needs --vectors FILE or --random N');
  const vectors =
    path === undefined
      ? randomVectors(random ?? 0, gates.inputs.length, seed)
      : readVectors(path, gates.inputs);
  const { circuit, ...logic } = toCmos(gates, vectors, period);
  return { circuit, measures: [], origins: new Map(), logic: { ...logic, vectors } };
}

/** @param includes Gets the path of each file that a deck includes. */
export function readJob(options: JobOptions, warn: (text: string) => void, includes: string[] = []): Job {
  const file = new TextFile(options.file);
  const misplaced = (['vectors', 'random', 'period', 'scan'] as const).find(
    (key) => options[key] !== undefined,
  );
  const isLogic = isBench(file);
  if (!isLogic && misplaced !== undefined)
    throw new InputError(`--${misplaced} is for .bench files, and a SPICE deck has its own stimulus`);
  const job: Job = isLogic ? readLogic(file, options) : readSpice(file, warn, includes);
  if (options.print === undefined) return job;

  const { circuit } = job;
  const asked = options.print.map((name) => {
    const node = circuit.names.indexOf(name.toLowerCase());
    return node >= 0 ? node : file.fail(undefined, `there is no node ${JSON.stringify(name)} to print`);
  });
  return {
    ...job,
    circuit: { ...circuit, printed: [...new Set([...asked, ...(job.logic?.outputs ?? [])])] },
  };
}
