// What a prediction asks of Linux's scheduler. On other systems it does without.
import { spawnSync } from 'node:child_process';
import { existsSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';

/** The process as it was before the ranks' threads were started. */
export interface Process {
  /** The cores that it may use, such as "0-3". */
  readonly cores: string;
  /** The ids of V8's and Node's own threads, which compile, collect garbage and read files for the ranks. */
  readonly helpers: string[];
}

const OWN_TIMES = '/proc/thread-self/schedstat';

export function describeProcess(): Process | undefined {
  if (!existsSync(OWN_TIMES)) return undefined;
  const [, cores = ''] = /^Cpus_allowed_list:\s*(\S+)/m.exec(readFileSync('/proc/self/status', 'utf8')) ?? [];
  return { cores, helpers: readdirSync('/proc/self/task').filter((id) => id !== String(process.pid)) };
}

/**
 * Moves all ranks to the core that this one is on. Waking a thread on another core takes ten times as long, and slows what it does next.
 * Without `taskset` this does nothing.
 */
export function pinRanks({ cores, helpers }: Process): void {
  // The core is the 39th field, and the second is a name in brackets, which may have spaces.
  const core = readFileSync('/proc/thread-self/stat', 'utf8')
    .replace(/^.*\) /s, '')
    .split(' ')[36];
  const script = 'cores=$1; shift; taskset -apc "$0" "$1"; for id; do taskset -pc "$cores" "$id"; done';
  spawnSync('sh', ['-c', script, core, cores, String(process.pid), ...helpers], { stdio: 'ignore' });
}

/** For how many milliseconds the helpers have run. */
export function helpersTime({ helpers }: Process): number {
  const timeOf = (path: string): number =>
    existsSync(path) ? parseInt(readFileSync(path, 'utf8')) / 1e6 : 0;
  return helpers.reduce((sum, id) => sum + timeOf(`/proc/self/task/${id}/schedstat`), 0);
}

/** Gives a function that says for how many milliseconds this thread has been ready to run and had no core. */
export function preemptionMeter(): () => number {
  if (!existsSync(OWN_TIMES)) return () => 0;
  // Node closes it when the thread ends.
  const file = openSync(OWN_TIMES, 'r');
  const text = new Uint8Array(64);
  return () => {
    readSync(file, text, 0, text.length, 0);
    // The second number is read from the bytes, since garbage would be collected on the rank's time.
    let nanoseconds = 0;
    for (let at = text.indexOf(32) + 1; text[at] >= 48; at++) nanoseconds = 10 * nanoseconds + text[at] - 48;
    return nanoseconds / 1e6;
  };
}
