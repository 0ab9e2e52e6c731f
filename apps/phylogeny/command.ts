import { Option } from 'commander';
import type { Application } from '../../tools/command/application.js';
import { balanceOption, real, spans } from '../../tools/command/arguments.js';
import { checkpointingOf, withCheckpointOptions } from '../../tools/command/checkpoint-options.js';
import { counted } from '../../tools/command/table.js';
import { columnsOf, type Findings, sizeOf } from './findings.js';
import type { Input } from './search.js';

const MAX_SETS_SHOWN = 10;

/** "1-3, 6". */
function brief(set: number[]): string {
  const starts = set.filter((column, i) => set[i - 1] !== column - 1);
  const ends = set.filter((column, i) => set[i + 1] !== column + 1);
  return starts.map((start, i) => (start === ends[i] ? start : `${start}-${ends[i]}`)).join(', ');
}

export const phylogeny: Application<Input, Findings & { seconds: number }> = {
  name: 'phylogeny',
  summary: 'find the maximal sets of characters that have a perfect phylogeny',
  example: 'primates.phy --characters 1-50',
  program: new URL('./search.js', import.meta.url),

  configure(command) {
    withCheckpointOptions(command)
      .argument('<file>', 'aligned sequences: PHYLIP, FASTA or NEXUS')
      .option('--characters <ranges>', 'use only these columns, such as 1-50 or 1-10,20', spans)
      .addOption(new Option('--gaps <as>', 'what a gap is').choices(['state', 'missing']).default('state'))
      .option('--time-limit <seconds>', 'stop then, with the sets found so far', real(0))
      .addOption(balanceOption());
  },

  input: (command) => ({
    ...command.opts<Omit<Input, 'file'>>(),
    ...checkpointingOf(command),
    // A file may have its own default.
    gaps: command.getOptionValueSource('gaps') === 'default' ? undefined : command.opts<Input>().gaps,
    file: command.args[0],
  }),

  text(findings) {
    const { species, characters, sets, tree, complete, seconds } = findings;
    const lines = [
      `${counted(species, 'species', 'species')}, ${counted(characters, 'character')}: ${counted(sets.length, 'maximal set')} in ${seconds.toFixed(2)} s`,
    ];
    if (!complete)
      lines.push('INCOMPLETE: the time limit ended the search, so there may be more sets, and larger ones');
    if (tree === null) return lines.join('\n');
    const size = sizeOf(sets[0], findings);
    const largest = sets.filter((set) => sizeOf(set, findings) === size);
    lines.push('', `${counted(largest.length, 'set')} of the largest size, ${size}:`);
    lines.push(...largest.slice(0, MAX_SETS_SHOWN).map((set) => `  ${brief(columnsOf(set, findings))}`));
    if (largest.length > MAX_SETS_SHOWN) lines.push('  and more, which --json lists');
    return [...lines, '', 'An unrooted tree for the first:', tree].join('\n');
  },

  json: ({ sets, columns, free, ...rest }) => ({
    maximal: sets.map((set) => columnsOf(set, { columns, free })),
    ...rest,
  }),
};
