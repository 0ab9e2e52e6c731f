// The searches that are too long for every change. docs/architecture.md says what each part shows.
import { Command, Option } from 'commander';
import { kills } from './kills.js';
import { launches } from './launches.js';
import { plantedBugs } from './planted-bugs.js';
import { calls } from './calls.js';
import { schedules } from './schedules.js';

const parts = { schedules, launches, calls, kills, bugs: plantedBugs };

const command = new Command('npm run soak --')
  .addOption(new Option('--only <parts...>').choices(Object.keys(parts)).default(Object.keys(parts)))
  .option('--schedules <count>', 'simulated schedules, over all properties', Number, 1_000_000)
  .option('--launches <count>', 'launches on real threads', Number, 1000)
  .option('--calls <count>', 'calls of one service', Number, 200_000)
  .option('--kills <count>', 'kills of checkpointed programs', Number, 200)
  .option('--seed <number>', 'repeats an earlier search', Number, Date.now() % 1e9)
  .parse();
const options = command.opts();

console.log(`seed ${options.seed}`);
for (const name of options.only) await parts[name](options);
