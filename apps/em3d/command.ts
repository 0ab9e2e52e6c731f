import type { Application } from '../../tools/command/application.js';
import { integer, real, refuseOptions, seedOption } from '../../tools/command/arguments.js';
import { counted } from '../../tools/command/table.js';
import { MAX_NODES } from './mesh.js';
import type { Input, Outcome } from './propagation.js';

export const em3d: Application<Input, Outcome> = {
  name: 'em3d',
  summary: 'propagate electromagnetic waves on a bipartite graph',
  example: '--nodes 200000 --degree 20 --remote 0.1 --steps 100',
  program: new URL('./propagation.js', import.meta.url),

  configure(command) {
    command
      .argument('[file]', 'a Matrix Market file to use in place of a random graph')
      .option('--nodes <count>', 'of both fields together', integer(2, MAX_NODES), 200_000)
      .option('--degree <count>', 'how many edges each node reads', integer(1, 10_000), 20)
      .option('--remote <share>', 'the share of edges that come from anywhere', real(0, 1), 0.1)
      .option('--steps <count>', 'time steps', integer(0), 100)
      .addOption(seedOption());
  },

  input(command) {
    const input = { ...command.opts<Input>(), file: command.args.at(0) };
    if (input.file !== undefined)
      refuseOptions(command, ['nodes', 'degree', 'remote'], 'a random graph, not for a file');
    return input;
  },

  text: ({ nodes, edges, checksum, rms, seconds }, { steps }) =>
    `${counted(steps, 'step')} over ${counted(nodes, 'node')} and ${counted(edges, 'edge')} in ${seconds.toFixed(3)} s\n` +
    `root mean square ${rms.toPrecision(9)}, checksum ${checksum}`,

  json: (outcome, { steps }) => ({ steps, ...outcome }),
};
