import type { Application } from '../../tools/command/application.js';
import { capacityOption, integer } from '../../tools/command/arguments.js';
import { counted, grouped } from '../../tools/command/table.js';
import type { Outcome, Pipeline } from './pipeline.js';

export const pipe: Application<Pipeline, Outcome & { seconds: number }> = {
  name: 'pipe',
  summary: 'pass items down a pipeline with a stage on each rank',
  example: '--items 20000 --batch 100 --capacity 200 --pipelined',
  program: new URL('./pipeline.js', import.meta.url),

  configure(command) {
    command
      .option('--items <count>', 'how many items pass through', integer(0), 20_000)
      .option('--batch <count>', 'how many a stage takes, works on and sends at a time', integer(1, 1e6), 100)
      .option('--work <steps>', 'steps of arithmetic for each item at each stage', integer(0), 20_000)
      .addOption(capacityOption(10))
      .option(
        '--element-size <bytes>',
        'the size of an item, rounded up to a multiple of 4',
        integer(1, 2 ** 24),
        8,
      )
      .option('--pipelined', 'start on the next batch while the last is still being sent')
      .option('--flush', 'flush after each batch');
  },

  input: (command) => command.opts<Pipeline>(),

  text: ({ stages, checksum, waits, seconds }, { items }) =>
    `${counted(items, 'item')} through ${counted(stages, 'stage')} in ${seconds.toFixed(3)} s, checksum ${checksum}\n` +
    `waits for room on an edge: ${grouped(waits)}`,

  json: (outcome, { items }) => ({ items, ...outcome }),
};
