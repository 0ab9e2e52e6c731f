import type { Line, TextFile } from '../text/text-file.js';
import { align, type Alignment, type Entry } from './alignment.js';

interface Token {
  readonly text: string;
  readonly line: Line;
}

/** The file's commands, each a list of words, without comments. Comments nest and span lines. */
function commandsOf(file: TextFile): Token[][] {
  const commands: Token[][] = [[]];
  let depth = 0;
  for (const line of [...file.lines()].map((all, i) =>
    i === 0 ? { ...all, text: all.text.replace(/#nexus/i, '') } : all,
  )) {
    const token = /'(?:[^']|'')*'|"[^"]*"|(?:\([^()]*\)|\{[^{}]*\}|[^\s[\];='"])+|\S/y;
    for (let at = 0; at < line.text.length;) {
      token.lastIndex = at;
      const text = depth > 0 ? line.text[at] : (token.exec(line.text)?.[0] ?? ' ');
      at += text.length;
      if (text === '[') depth++;
      else if (depth > 0) depth -= Number(text === ']');
      else if (text === ';') commands.push([]);
      else if (text !== ' ') commands[commands.length - 1].push({ text, line });
    }
  }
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
      if (entries.has(name) && !isInterleaved)
        file.fail(line, `two species are named ${JSON.stringify(name)}`);
      entries.set(name, (open = entries.get(name) ?? { name, line, sequence: '' }));
    } else {
      // Several states in brackets are an uncertain one.
      open.sequence += text.replace(/\(.*?\)|\{.*?\}|./g, (symbol) =>
        symbol.length > 1 ? '?' : (meanings.get(symbol.toUpperCase()) ?? symbol),
      );
    }
  });
  const alignment = align(file, [...entries.values()], length);
  const species = settings.has('ntax')
    ? file.integer(start, settings.get('ntax'), 'NTAX', 1, 1e6)
    : entries.size;
  if (entries.size !== species)
    file.fail(start, `NTAX is ${species}, but the matrix has ${entries.size} species`);
  return { ...alignment, isNucleic: type === 'standard' ? undefined : /dna|rna|nucleotide/.test(type) };
}
