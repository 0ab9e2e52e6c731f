import { type Line, type TextFile, words } from '../../text/text-file.js';
import { align, type Alignment, type Entry, MAX_SPECIES } from './alignment.js';

type Naming = (text: string) => [name: string, rest: string];

/** A name ends at white space. */
const relaxed: Naming = (text) => {
  const [name] = words({ text });
  return [name, text.trimStart().slice(name.length)];
};

/** A name has ten columns, and may hold spaces and touch the data. */
const strict: Naming = (text) => [text.slice(0, 10).trim(), text.slice(10)];

/** A name may be long and hold spaces, and ends at a tab or at two spaces. */
const padded: Naming = (text) => {
  const end = text.search(/(?<=\S)(\t|\s\s)/);
  return end < 0 ? strict(text) : [text.slice(0, end).trim(), text.slice(end)];
};

const symbols = (text: string): string => text.replace(/\s/g, '');

function named(line: Line, naming: Naming): Entry {
  const [name, rest] = naming(line.text);
  return { name, line, sequence: symbols(rest) };
}

function sequential(lines: Line[], naming: Naming, length: number): Entry[] {
  const entries: Entry[] = [];
  for (const line of lines) {
    const open = entries.at(-1);
    if (open !== undefined && open.sequence.length < length) open.sequence += symbols(line.text);
    else entries.push(named(line, naming));
  }
  return entries;
}

function interleaved(lines: Line[], naming: Naming, species: number): Entry[] {
  const entries = lines.slice(0, species).map((line) => named(line, naming));
  lines.slice(species).forEach(({ text }, i) => (entries[i % species].sequence += symbols(text)));
  return entries;
}

/** The file does not say which of PHYLIP's layouts it has, so this takes the one that fits its first line. */
export function readPhylip(file: TextFile): Alignment {
  const [head, ...lines] = file.lines();
  const [first, second, ...flags] = words(head);
  const species = file.integer(head, first, 'the number of species', 1, MAX_SPECIES);
  const length = file.integer(head, second, 'the number of characters', 1, 1e9);
  const flag = flags.join('').toUpperCase();

  const readings = [relaxed, strict, padded].flatMap((naming) => [
    ...(flag.includes('I') ? [] : [sequential(lines, naming, length)]),
    ...(flag === 'S' ? [] : [interleaved(lines, naming, species)]),
  ]);
  const complete = (entries: Entry[]): number =>
    entries.filter(({ sequence }) => sequence.length === length).length;
  const fitting = readings.filter((entries) => entries.length === species && complete(entries) === species);
  const data = (entries: Entry[]): string => entries.map(({ sequence }) => sequence).join();
  if (fitting.some((entries) => data(entries) !== data(fitting[0]))) {
    file.fail(head, 'the sequences can be read as sequential or as interleaved: add S or I to this line');
  }
  // If none fits, the nearest says best what is wrong.
  const best =
    fitting.at(0) ??
    readings.reduce((a, b) =>
      complete(b) > complete(a) ||
      (complete(b) === complete(a) && b.length === species && a.length !== species)
        ? b
        : a,
    );
  const alignment = align(file, best, length);
  if (best.length !== species)
    file.fail(head, `${species} species were announced, but there are ${best.length}`);
  return alignment;
}
