import { cpus } from 'node:os';
import Table from 'cli-table3';
import { Command } from 'commander';
import { alignment } from './alignment/comparisons.js';
import { events } from './events/comparisons.js';
import { examples } from './examples/comparisons.js';
import { files } from './files/comparisons.js';
import { graphs } from './graphs/comparisons.js';
import { graphFiles } from './graphs/files.js';
import type { Row } from './harness/comparison.js';
import { measure } from './harness/measure.js';
import { globalAddresses } from './global/comparisons.js';
import { growth } from './growth/comparisons.js';
import { mpi } from './mpi/comparisons.js';
import { profiler } from './profiler/comparisons.js';
import { fitting } from './profiler/fitting.js';
import { scaling } from './profiler/scaling.js';
import { simulator } from './races/comparisons.js';
import { runtime } from './runtime/comparisons.js';
import { searches } from './searches/comparisons.js';
import { service } from './service/comparisons.js';
import { sharing } from './sharing/comparisons.js';
import { simulations } from './simulations/comparisons.js';
import { table } from './table/comparisons.js';
import { tasks } from './tasks/comparisons.js';
import { users } from './users/comparisons.js';

const comparisons = [
  ...runtime,
  ...table,
  ...sharing,
  ...files,
  ...examples,
  ...users,
  ...service,
  ...tasks,
  ...searches,
  ...events,
  ...simulations,
  ...graphs,
  ...graphFiles,
  ...profiler,
  fitting,
  ...scaling,
  ...mpi,
  ...globalAddresses,
  ...alignment,
  ...growth,
  ...simulator,
];

const command = new Command('npm run bench --')
  .argument('[names...]', `run only these: ${comparisons.map(({ name }) => name).join(', ')}`)
  .option('--rounds <count>', 'how often each contender runs', Number)
  .parse();
const unknown = command.args.find((wanted) => !comparisons.some(({ name }) => name === wanted));
if (unknown !== undefined) command.error(`There is no benchmark named ${unknown}. See --help.`);

function cells({ what, value, unit = 'x', atLeast, atMost }: Row): string[] {
  const show = (figure: number): string =>
    `${Number(figure.toPrecision(3))}${/^[x%]$/.test(unit) ? '' : ' '}${unit}`;
  if (atLeast !== undefined)
    return [what, show(value), `≥ ${show(atLeast)}`, value >= atLeast ? 'met' : 'MISSED'];
  if (atMost !== undefined)
    return [what, show(value), `≤ ${show(atMost)}`, value <= atMost ? 'met' : 'MISSED'];
  return [what, show(value), '', ''];
}

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const comparison of comparisons) {
  if (command.args.length > 0 && !command.args.includes(comparison.name)) continue;
  const obstacle = comparison.obstacle?.();
  if (obstacle !== undefined) {
    console.log(`${comparison.name}: skipped, ${obstacle}`);
    continue;
  }
  const rounds = command.opts<{ rounds?: number }>().rounds ?? comparison.rounds ?? 5;
  const layout = new Table({
    head: [`${comparison.name} (median of ${rounds})`, 'measured', 'target', ''],
    colAligns: ['left', 'right', 'right', 'left'],
    style: { head: [], border: [], compact: true },
  });
  layout.push(...(await measure(comparison, rounds)).map(cells));
  console.log(layout.toString());
}
