// The program that a prediction launches. It loads another, and runs that on the ranks' own clocks.
import type { Rank } from '../../lib/index.js';
import { loadProgram } from '../../lib/loading/load-program.js';
import type { Program } from '../../lib/loading/program.js';
import { whenAllDone } from '../recording/all-done.js';
import { transport } from './connection.js';
import { type Testimony, Witness } from './witness.js';

export interface Request {
  readonly program: Program;
  readonly args: readonly string[];
  readonly stdoutToStderr: boolean;
}

export interface Outcome {
  readonly result: unknown;
  readonly testimony: Testimony;
}

export default async function probe(rank: Rank, [json]: string[]): Promise<Outcome> {
  const { program, args, stdoutToStderr } = JSON.parse(json) as Request;
  if (stdoutToStderr) process.stdout.write = process.stderr.write.bind(process.stderr);
  const main = await loadProgram(program);
  const witness = new Witness(rank.runtime, transport.stopwatch, transport.pauses, transport.machine.process);
  transport.begin();
  witness.begin();
  rank.runtime.host.wake();
  const result = await main(rank, [...args]);
  await rank.returned();
  await whenAllDone(rank, 'end of the prediction');
  return { result, testimony: witness.finish() };
}
