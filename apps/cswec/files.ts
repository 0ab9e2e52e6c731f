import type { Files } from '../command/outputs.js';
import type { Input } from './program.js';

/** The files that the command line names. Those that a deck includes are known only once it is read. */
export const filesOf = ({ file, vectors, exportSpice, csv, vcd, plot }: Input): Files => ({
  reads: [file, vectors],
  writes: [exportSpice, csv, vcd, plot],
});
