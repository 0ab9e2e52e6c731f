// The program that the profiler launches. It runs another under a recorder, so it works on every transport.
import { PROFILED } from '../../lib/compiling/global-keys.js';
import { loadProgram } from '../../lib/loading/load-program.js';
import type { Program } from '../../lib/loading/program.js';
import type { Main, Rank } from '../../lib/index.js';
import { whenAllDone } from './all-done.js';
import type { Detail } from './detail.js';
import { DetailRecorder } from './detail-recorder.js';
import type { RankProfile, Trace } from './profile.js';
import { Recorder } from './recorder.js';
import { leave } from './rescue.js';
import { subjects } from './subjects.js';

export interface Request {
  readonly program: Program;
  /** The program runs once with each of these. */
  readonly argLists: (readonly string[])[];
  /** How many stretches of time the ranks may trace in all. */
  readonly traceLimit: number;
  readonly stdoutToStderr: boolean;
  /** It needs real time, so not in the simulator. */
  readonly isSampled?: boolean;
  /** Where a rank that is stopped leaves its recording. */
  readonly rescue?: string | undefined;
}

export interface Recording {
  readonly result: unknown;
  readonly profile: RankProfile;
  readonly trace: Trace;
  readonly detail: Detail | undefined;
}

export async function recordRuns(
  rank: Rank,
  main: Main,
  { argLists, traceLimit, isSampled, rescue }: Omit<Request, 'program' | 'stdoutToStderr'>,
): Promise<Recording[]> {
  const { runtime } = rank;
  const warm = new Set<string>();
  const recordings: Recording[] = [];
  for (const [run, args] of argLists.entries()) {
    const details = isSampled ? new DetailRecorder(runtime) : undefined;
    await whenAllDone(rank, `start ${run}`);
    const recorder = new Recorder(runtime, warm, Math.floor(traceLimit / rank.size), details);
    const onStop = (): void => leave(rescue as string, rank.id, { ...recorder.finish(), ranks: rank.size });
    if (rescue !== undefined) process.on('exit', onStop);
    const result = await main(rank, [...args]);
    await rank.returned();
    await whenAllDone(rank, `end ${run}`);
    process.off('exit', onStop);
    recordings.push({ result, ...recorder.finish() });
    for (const module of recorder.modules) warm.add(module);
  }
  return recordings;
}

export default async function main(rank: Rank, [json]: string[]): Promise<Recording[]> {
  const request = JSON.parse(json) as Request;
  Reflect.set(globalThis, PROFILED, subjects);
  if (request.stdoutToStderr) process.stdout.write = process.stderr.write.bind(process.stderr);
  return recordRuns(rank, await loadProgram(request.program), request);
}
