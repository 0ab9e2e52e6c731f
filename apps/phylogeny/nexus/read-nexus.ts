// The blocks of a NEXUS file, and the one alignment that its matrices make.
import { InputError } from '../../../io/text/input-error.js';
import { composed } from '../../../lib/codecs/composition.js';
import { MAX_BYTES, quote, type TextFile } from '../../../io/text/text-file.js';
import { type Alignment, MAX_SPECIES, type Warn } from '../alignment.js';
import { Assumptions, definitionIn } from './assumptions.js';
import { type Block, listOf, type Matrix, named, readMatrix, settingOf, titleOf } from './matrix.js';
import { Members } from './sets.js';
import { type Command, commandsOf, keyOf, type Naming } from './words.js';

const DATA = /^(data|characters|)$/;
const ASSUMING = /^(data|characters|sets|assumptions|paup|mrbayes|)$/;

/** The matrix of each block that has one. It is missing where we do not read its kind. */
type Matrices = Map<Block, Matrix | undefined>;

function blocksOf(commands: Command[]): Block[] {
  const blocks: Block[] = [{ name: '', commands: [] }];
  for (const command of commands) {
    if (command.name === 'begin') blocks.push({ name: keyOf(command.words.at(0)?.text ?? ''), commands: [] });
    else if (/^end(block)?$/.test(command.name)) blocks.push({ name: '', commands: [] });
    else blocks[blocks.length - 1].commands.push(command);
  }
  return blocks;
}

/** The blocks of one kind so far. Mesquite refers to one by its title, and other programs mean the latest. */
class Earlier {
  latest: Block | undefined;
  private readonly byTitle = new Map<string, Block>();

  add(block: Block): void {
    this.byTitle.set(keyOf(titleOf(block) ?? ''), (this.latest = block));
  }

  find(file: TextFile, { line }: Command, title: string | undefined): Block | undefined {
    if (title === undefined) return this.latest;
    const untitled = this.byTitle.size <= 1 ? this.latest : undefined;
    const found = this.byTitle.get(keyOf(title)) ?? untitled;
    return found ?? (this.latest && file.fail(line, `no earlier block has the title ${quote(title)}`));
  }
}

function readMatrices(file: TextFile, blocks: Block[], naming: Naming, warn: Warn): Matrices {
  const matrices: Matrices = new Map();
  const unread: [Command, string][] = [];
  const taxa = new Earlier();
  for (const block of blocks) {
    if (block.name === 'taxa') taxa.add(block);
    const [command, another] = named(block, 'matrix');
    if (command === undefined) continue;
    if (block.name === 'unaligned')
      unread.push([command, 'the sequences of an UNALIGNED block must be aligned first']);
    if (!DATA.test(block.name)) continue;
    if (another !== undefined) file.fail(another.line, 'a block has only one MATRIX');
    const ownTaxa = taxa.find(file, command, settingOf(block, 'link', 'taxa'));
    const matrix = readMatrix(file, block, command, ownTaxa, naming, warn);
    if (typeof matrix === 'string') unread.push([command, matrix]);
    matrices.set(block, typeof matrix === 'string' ? undefined : matrix);
  }
  if (![...matrices.values()].some(Boolean)) {
    const [command, cause] = unread.at(0) ?? [
      undefined,
      'there is no MATRIX command in a DATA or CHARACTERS block',
    ];
    file.fail(command?.line, cause);
  }
  for (const [{ line }, cause] of unread) warn(file.warning(line, `this matrix is left out: ${cause}`));
  return matrices;
}

/** Puts the matrices side by side. A species that one lacks is unknown there. */
function join(
  file: TextFile,
  matrices: Matrix[],
  naming: Naming,
  warn: Warn,
): Map<string, { name: string; sequence: string }> {
  const species = new Map<string, { name: string; sequence: string }>();
  for (const { name } of matrices.flatMap(({ rows }) => rows))
    if (!species.has(naming(name))) species.set(naming(name), { name, sequence: '' });
  if (species.size > MAX_SPECIES) file.fail(undefined, `there are more than ${MAX_SPECIES} species`);
  if (species.size * matrices.reduce((sum, { characters }) => sum + characters.size, 0) > MAX_BYTES)
    file.fail(undefined, `side by side, the matrices have more than ${MAX_BYTES} entries`);
  for (const { line, rows, characters } of matrices) {
    const own = new Map(rows.map(({ name, sequence }) => [naming(name), sequence]));
    let absent: string | undefined;
    for (const [key, one] of species) {
      one.sequence += own.get(key) ?? '?'.repeat(characters.size);
      if (!own.has(key)) absent ??= one.name;
    }
    if (absent !== undefined)
      warn(
        file.warning(
          line,
          `this matrix lacks ${species.size - own.size} of the species, such as ${quote(absent)}, whose states count as unknown`,
        ),
      );
  }
  return species;
}

/** Applies the commands that leave out characters or species, and gives how gaps count. */
function assume(
  file: TextFile,
  blocks: Block[],
  matrices: Matrices,
  species: Members,
  warn: Warn,
): Alignment['gaps'] {
  const assumptions = new Assumptions(file, warn);
  const data = new Earlier();
  const [first] = matrices.keys();
  for (const block of blocks.filter(({ name }) => ASSUMING.test(name))) {
    if (matrices.has(block)) data.add(block);
    const link = settingOf(block, 'link', 'characters');
    for (const command of block.commands) {
      const title = /set$|^ancstates$/.test(command.name) ? definitionIn(command).matrix : undefined;
      const matrix = matrices.get(data.find(file, command, title ?? link) ?? first);
      assumptions.obey(block.name, command, matrix?.characters, species);
    }
  }
  // These come last, since no other command brings their characters back.
  for (const [block, matrix] of matrices)
    if (matrix)
      for (const command of named(block, 'eliminate')) assumptions.eliminate(command, matrix.characters);
  return assumptions.gaps;
}

function readAs(file: TextFile, isLax: boolean, warn: Warn): Alignment {
  const blocks = blocksOf(commandsOf(file, isLax));
  const naming = isLax ? composed : keyOf;
  const byBlock = readMatrices(file, blocks, naming, warn);
  const matrices = [...byBlock.values()].filter((matrix) => matrix !== undefined);
  const joined = join(file, matrices, naming, warn);

  // Species have their numbers from TAXLABELS, which a matrix need not follow.
  const listed = blocks.flatMap((block) => listOf(block, 'taxlabels') ?? []).map(naming);
  const keys = [...new Set([...listed, ...joined.keys()])];
  const species = new Members(
    keys.length,
    keys.map((key, at) => [at + 1, key]),
  );
  const gaps = assume(file, blocks, byBlock, species, warn);
  keys.forEach((key, at) => species.isExcluded[at] && joined.delete(key));
  if (joined.size === 0) file.fail(undefined, 'all species are deleted');

  const isExcluded = Buffer.concat(matrices.map(({ characters }) => characters.isExcluded));
  if (!isExcluded.includes(0)) file.fail(undefined, 'all characters are excluded');
  return {
    names: [...joined.values()].map(({ name }) => name),
    sequences: [...joined.values()].map(({ sequence }) => sequence),
    isResolved: true,
    isExcluded: isExcluded.includes(1) ? new Uint8Array(isExcluded) : undefined,
    gaps,
  };
}

/** A file that breaks the standard's rules for comments, quotes or names gets a second reading, by the lax ones. */
export function readNexus(file: TextFile, warn: Warn): Alignment {
  const attempt = (isLax: boolean): Alignment | InputError => {
    const warnings: string[] = [];
    try {
      const alignment = readAs(file, isLax, (text) => warnings.push(text));
      for (const text of warnings) warn(text);
      return alignment;
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  };
  const strict = attempt(false);
  if (!(strict instanceof InputError)) return strict;
  const lax = attempt(true);
  if (lax instanceof InputError) throw strict;
  return lax;
}
