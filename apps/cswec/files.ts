import type { Files } from '../../io/text/outputs.js';
import type { JobOptions } from './job.js';
import type { Method } from './simulation.js';

export interface Input extends JobOptions, Method {
  readonly exportSpice?: string;
  readonly csv?: string;
  readonly vcd?: string;
  readonly plot?: string;
}

/** The files that the command line names. Those that a deck includes are known only once it is read. */
export const filesOf = ({ file, vectors, exportSpice, csv, vcd, plot }: Input): Files => ({
  reads: [file, vectors],
  writes: [exportSpice, csv, vcd, plot],
});
