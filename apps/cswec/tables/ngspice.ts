import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { InputError } from '../../../io/text/input-error.js';
import { quote } from '../../../io/text/text-file.js';
import { RawFile } from './raw-file.js';
import { Supervised } from './supervised.js';

/** The time limit, in seconds, of a sweep with up to `USUAL_STEPS`, which takes about one. A larger sweep gets more in proportion. */
const USUAL_LIMIT = 30;
const USUAL_STEPS = 30_000;
const POLL_MS = 150;
/** Where it does not converge, ngspice cuts a step into shorter ones. It may take this many points for each step, and a few more. */
const CRAWL = 2;
const SPARE_POINTS = 2000;

/** ngspice did not finish a sweep. The message has its own words. */
export class SweepError extends Error {}

/** Looser tolerances may cure this failure. */
export class ConvergenceError extends SweepError {
  constructor() {
    super('it did not converge at every voltage');
  }
}

/** A deck with a transient analysis whose step is meant to be fixed. */
export interface Run {
  readonly deck: string;
  /** In simulated seconds. */
  readonly step: number;
  readonly steps: number;
}

export interface Vectors {
  /** The time, and each saved vector, by name. */
  readonly values: Map<string, Float64Array>;
  /** The parameters of the model that ngspice does not know. */
  readonly ignored: string[];
}

function limitFor({ steps }: Run): number {
  const text = process.env.MULTIPOL_SWEEP_SECONDS;
  if (!text) return Math.round(USUAL_LIMIT * Math.max(1, steps / USUAL_STEPS));
  if (Number(text) > 0) return Number(text);
  throw new InputError(`MULTIPOL_SWEEP_SECONDS must be a positive number, not ${quote(text)}`);
}

function complaintsIn(log: string): string {
  const lines = log.split(/\r?\n/).map((line) => line.trim());
  const telling = lines.filter((line) => /fatal|error|unknown|too small|singular|not supported/i.test(line));
  return [...new Set(telling)].slice(0, 4).join(' ');
}

/** The installed ngspice. */
export class Ngspice {
  private constructor(
    private readonly path: string,
    /** Changes when another version is installed. */
    readonly identity: string,
  ) {}

  static find(): Ngspice | undefined {
    // On Windows the plain name opens a window.
    const name = process.platform === 'win32' ? 'ngspice_con.exe' : 'ngspice';
    for (const folder of (process.env.PATH ?? '').split(delimiter).filter(Boolean)) {
      try {
        const path = resolve(folder, name);
        accessSync(path, constants.X_OK);
        const file = statSync(path);
        if (file.isFile()) return new Ngspice(path, `${file.size} ${file.mtimeMs}`);
      } catch {
        continue;
      }
    }
    return undefined;
  }

  /**
   * Runs a deck of ours, in a folder of its own since BSIM writes logs, and without the user's start-up file.
   * @param onProgress Is told often which share of the analysis is done.
   */
  async run(run: Run, onProgress: (share: number) => void): Promise<Vectors> {
    const limit = limitFor(run);
    const child = await Supervised.start({
      program: this.path,
      args: ['-b', '-n', '-r', 'sweep.raw', 'sweep.cir'],
      // Its threads spin while they wait, which on a busy machine makes a sweep fifty times as slow.
      env: { OMP_THREAD_LIMIT: '1', SPICE_ASCIIRAWFILE: '0' },
      files: { 'sweep.cir': run.deck },
    });
    try {
      const raw = new RawFile(join(child.folder, 'sweep.raw'));
      let outcome;
      // Polls are counted, and no clock is read, so that the time for which the command is suspended does not count.
      for (let polls = 1; (outcome = await child.outcomeWithin(POLL_MS)) === undefined; polls++) {
        const { points, time } = raw.progress();
        // With a tolerance that it meets only by chance, ngspice would crawl on for hours.
        if (points > (CRAWL * time) / run.step + SPARE_POINTS) throw new ConvergenceError();
        if (polls * POLL_MS >= 1000 * limit)
          throw new SweepError(
            `it did not finish within the limit of ${limit} s, which MULTIPOL_SWEEP_SECONDS sets`,
          );
        onProgress(Math.min(1, time / run.step / run.steps));
      }
      const { log, failure } = outcome;
      if (/timestep too small/i.test(log)) throw new ConvergenceError();
      const values = failure === undefined ? raw.vectors() : undefined;
      if (values === undefined) throw new SweepError(complaintsIn(log) || (failure ?? 'it wrote no results'));
      const ignored = [...log.matchAll(/unrecognized parameter \(([a-z]\w*)\)/g)].map(([, name]) => name);
      return { values, ignored };
    } finally {
      await child.close();
    }
  }
}
