// The commands that say which characters and species to use, and how: those of NEXUS, and of the blocks of PAUP* and MrBayes.
import type { TextFile } from '../../../io/text/text-file.js';
import type { Alignment, Warn } from '../alignment.js';
import type { Definition, Members } from './sets.js';
import { type Command, cutAt, isMark, keyOf, valueOf } from './words.js';

const PROGRAMS = /^(paup|mrbayes)$/;
const SELECTIONS = ['exclude', 'include', 'delete', 'undelete', 'restore'] as const;
/** What a command assumes that the search does not, unless all the values that it gives are the usual one. */
const IGNORED = new Map([
  ['wtset', { usual: /^1(\.0*)?$/, effect: 'every character weighs the same' }],
  ['typeset', { usual: /^unord/i, effect: 'states are unordered' }],
  ['ancstates', { usual: /^\?$/, effect: 'no state is ancestral' }],
]);
const SYNONYMS = new Map([
  ['weights', 'wtset'],
  ['wts', 'wtset'],
  ['ctype', 'typeset'],
]);

/** Reads `[*] name [(options)] = set`. */
export function definitionIn({
  words,
}: Command): Definition & { name: string; isCurrent: boolean; matrix: string | undefined } {
  let depth = 0;
  const equals = words.findIndex((word) => {
    if (!word.isQuoted) depth += Number(word.text.includes('(')) - Number(word.text.includes(')'));
    return depth === 0 && isMark(word, '=');
  });
  const head = cutAt(/([*()])/, words.slice(0, Math.max(0, equals)));
  const isCurrent = isMark(head[0], '*');
  const [name, ...options] = head.slice(Number(isCurrent)).map(({ text }) => text);
  const characters = options.findIndex((text, at) => /^characters$/i.test(text) && options[at + 1] === '=');
  return {
    name: name ?? '',
    isCurrent,
    matrix: characters < 0 ? undefined : options.at(characters + 2),
    isVector: options.some((text, at) => /^vector$/i.test(text) && options[at - 1] !== '='),
    words: words.slice(equals + 1),
  };
}

/** Obeys the commands in the order of the file. */
export class Assumptions {
  gaps: Alignment['gaps'];
  private readonly exclusions = new Map<string, { members: Members; definition: Definition }>();

  constructor(
    private readonly file: TextFile,
    private readonly warn: Warn,
  ) {}

  /** @param characters Those of the matrix that the command is about, unless that was left out. */
  obey(block: string, command: Command, characters: Members | undefined, species: Members): void {
    // These programs accept an abbreviated command.
    const selection =
      PROGRAMS.test(block) && command.name.length >= 3
        ? SELECTIONS.find((one) => one.startsWith(command.name))
        : undefined;
    const { name } = command;
    if (name === 'taxset') species.define(definitionIn(command).name, definitionIn(command));
    if (selection === 'delete' || selection === 'undelete' || selection === 'restore')
      this.select(command, species, selection === 'delete');
    if (characters === undefined) return;

    if (name === 'charset') characters.define(definitionIn(command).name, definitionIn(command));
    else if (name === 'exset') {
      const definition = definitionIn(command);
      this.exclusions.set(keyOf(definition.name), { members: characters, definition });
      if (definition.isCurrent) this.exclude(command, definition.name);
    } else if (/^(options|pset|assume)$/.test(name)) this.setOptions(command);
    else if (selection === 'exclude' || selection === 'include')
      this.select(command, characters, selection === 'exclude');
    else if (IGNORED.has(name) || (PROGRAMS.test(block) && SYNONYMS.has(name))) this.warnIfUnusual(command);
  }

  eliminate({ line, words }: Command, characters: Members): void {
    const chosen = characters.read({ words, isVector: false });
    if (typeof chosen === 'string') this.file.fail(line, `in ELIMINATE, ${chosen}`);
    chosen.forEach((isChosen, at) => (characters.isExcluded[at] |= isChosen));
  }

  /** An EXSET replaces the one before. */
  private exclude({ line }: Command, name: string): void {
    const { members, definition } =
      this.exclusions.get(keyOf(name)) ?? this.file.fail(line, `there is no EXSET named ${name}`);
    const chosen = members.read(definition);
    members.isExcluded.set(typeof chosen === 'string' ? this.file.fail(line, `in EXSET, ${chosen}`) : chosen);
  }

  private setOptions(command: Command): void {
    const [gaps, exset, type] = ['gapmode', 'exset', 'deftype'].map((name) => valueOf(command, name));
    if (gaps !== undefined) this.gaps = /^m/i.test(gaps) ? 'missing' : 'state';
    if (exset !== undefined) this.exclude(command, exset);
    if (type !== undefined && !/^unord/i.test(type)) this.ignore(command, 'DEFTYPE', 'states are unordered');
    for (const [name, { effect }] of IGNORED)
      if (valueOf(command, name) !== undefined) this.ignore(command, name.toUpperCase(), effect);
  }

  /** A program has sets and abbreviations of its own, so what we cannot read here is no fault of the file. */
  private select(command: Command, members: Members, excludes: boolean): void {
    const words = cutAt(/(\/)/, command.words);
    const slash = words.findIndex((word) => isMark(word, '/'));
    const chosen = members.read({ words: slash < 0 ? words : words.slice(0, slash), isVector: false });
    const name = command.name.toUpperCase();
    if (typeof chosen === 'string') return this.ignore(command, name, chosen);
    const isOnly = slash >= 0 && words.slice(slash).some(({ text }) => /^only$/i.test(text));
    const { isExcluded } = members;
    let isUndone = false;
    chosen.forEach((isChosen, at) => {
      if (!isChosen && !isOnly) return;
      const excluded = Number(Boolean(isChosen) === excludes);
      isUndone ||= isExcluded[at] > excluded;
      isExcluded[at] = excluded;
    });
    if (isUndone)
      this.warn(
        this.file.warning(
          command.line,
          `${name} brings back what was left out: only the file's last selection is searched`,
        ),
      );
  }

  private warnIfUnusual(command: Command): void {
    const kind = IGNORED.get(SYNONYMS.get(command.name) ?? command.name);
    const { isCurrent, isVector, words } = definitionIn(command);
    if (kind === undefined || !(isCurrent || SYNONYMS.has(command.name))) return;
    const values = cutAt(/([:,])/, words).filter((_, at, all) => isVector || isMark(all[at + 1], ':'));
    if (values.length === 0 || values.some(({ text }) => !kind.usual.test(text)))
      this.ignore(command, command.name.toUpperCase(), kind.effect);
  }

  private ignore({ line }: Command, what: string, why: string): void {
    this.warn(this.file.warning(line, `${what} is ignored: ${why}`));
  }
}
