import { type Line, quote, type TextFile } from '../../text/text-file.js';
import { align, type Alignment, type Entry, MAX_SPECIES } from './alignment.js';

const MAX_WORDS = 5_000_000;
/** Each repeat takes room on the matcher's stack, so they are bounded. A sequence that is cut there is joined again. */
const TOKEN = /(?:'[^']*'){1,9999}|"[^"]*"|(?:[^\s[\];='"({]+|\([^()]*\)|\{[^{}]*\}|[({]){1,9999}|\S/y;

interface Token {
  readonly text: string;
  readonly line: Line;
}

/** The file's commands, each a list of words, without comments. Comments nest and span lines. */
function commandsOf(file: TextFile): Token[][] {
  const commands: Token[][] = [[]];
  const start = file.firstLine().number;
  let [depth, count] = [0, 0];
  let opened: Line | undefined;
  for (const line of file.lines()) {
    for (
      let at = line.number === start ? line.text.indexOf('#') + '#nexus'.length : 0;
      at < line.text.length;
    ) {
      TOKEN.lastIndex = at;
      const text = depth > 0 ? line.text[at] : (TOKEN.exec(line.text)?.[0] ?? ' ');
      at += text.length;
      if (text === '[') opened = depth++ === 0 ? line : opened;
      else if (depth > 0) depth -= Number(text === ']');
      else if (text === ' ') continue;
      else if (++count > MAX_WORDS) file.fail(line, `there are more than ${MAX_WORDS} words`);
      else if (text === ';') commands.push([]);
      else commands[commands.length - 1].push({ text, line });
    }
  }
  if (depth > 0) file.fail(opened, 'a comment has no closing bracket');
  const unfinished = commands.pop()?.at(0);
  if (unfinished !== undefined)
    file.fail(unfinished.line, `the file ends before the semicolon of ${unfinished.text}`);
  return commands.filter((command) => command.length > 0);
}

const unquote = (text: string): string =>
  /^(['"]).*\1$/.test(text) ? text.slice(1, -1).replaceAll("''", "'") : text;

/** Reads the matrix of a DATA or CHARACTERS block. */
export function readNexus(file: TextFile): Alignment {
  const commands = commandsOf(file);
  const nameOf = (command: Token[]): string => command[0].text.toLowerCase();
  const matrixAt = commands.findIndex((command) => nameOf(command) === 'matrix');
  if (matrixAt < 0) file.fail(undefined, 'there is no MATRIX command');
  const [{ line: start }, ...tokens] = commands[matrixAt];

  const settings = new Map<string, string>();
  for (const command of commands
    .slice(0, matrixAt)
    .filter((all) => /^(dimensions|format)$/.test(nameOf(all)))) {
    command.forEach(({ text }, i) => {
      if (command[i - 1]?.text === '=') return;
      settings.set(
        text.toLowerCase(),
        command[i + 1]?.text === '=' ? unquote(command[i + 2]?.text ?? '') : 'yes',
      );
    });
  }
  const type = settings.get('datatype')?.toLowerCase() ?? 'standard';
  const unsupported = ['transpose', 'nolabels', 'tokens', 'respectcase', 'equate'].find((name) =>
    settings.has(name),
  );
  if (unsupported !== undefined)
    file.fail(start, `the format option ${unsupported.toUpperCase()} is not supported`);
  if (!/^(standard|dna|rna|nucleotide|protein|restriction)$/.test(type))
    file.fail(start, `the data type ${type} is not supported`);
  const length = file.integer(start, settings.get('nchar'), 'NCHAR', 1, 1e9);
  const isInterleaved = /^(yes|true)$/i.test(settings.get('interleave') ?? 'no');
  const meanings = new Map(
    [
      ['missing', '?'],
      ['gap', '-'],
      ['matchchar', '.'],
    ].map(([name, usual]) => [settings.get(name)?.toUpperCase(), usual]),
  );

  const entries = new Map<string, Entry>();
  let open: Entry | undefined;
  tokens.forEach(({ text, line }, i) => {
    if (
      open === undefined ||
      (isInterleaved ? line !== tokens[i - 1].line : open.sequence.length >= length)
    ) {
      const name = unquote(text);
      if (entries.has(name) && !isInterleaved) file.fail(line, `two species are named ${quote(name)}`);
      entries.set(name, (open = entries.get(name) ?? { name, line, sequence: '' }));
    } else {
      // Several states in brackets are an uncertain one.
      open.sequence += text
        .replace(/\([^()]*\)|\{[^{}]*\}|\S/g, (symbol) =>
          symbol.length > 1 ? '?' : (meanings.get(symbol.toUpperCase()) ?? symbol),
        )
        .replace(/\s/g, '');
    }
  });
  const alignment = align(file, [...entries.values()], length);
  const species = settings.has('ntax')
    ? file.integer(start, settings.get('ntax'), 'NTAX', 1, MAX_SPECIES)
    : entries.size;
  if (entries.size !== species)
    file.fail(start, `NTAX is ${species}, but the matrix has ${entries.size} species`);
  return { ...alignment, isNucleic: type === 'standard' ? undefined : /dna|rna|nucleotide/.test(type) };
}
