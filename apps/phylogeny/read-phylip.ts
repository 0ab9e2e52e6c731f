import { composed } from '../../lib/codecs/composition.js';
import { type Line, quote, type TextFile, words } from '../../io/text/text-file.js';
import { align, type Alignment, type Entry, MAX_SPECIES, STRANGE, type Warn } from './alignment.js';

type Naming = (text: string) => [name: string, rest: string];

/** A name ends at white space. */
const relaxed: Naming = (text) => {
  const [name] = words({ text });
  return [name, text.trimStart().slice(name.length)];
};

/** A name has ten columns, and may hold spaces and touch the data. */
const strict: Naming = (text) => [text.slice(0, 10).trim(), text.slice(10)];

/** The columns were counted before an editor took the name's accents apart. */
const recomposed: Naming = (text) => strict(composed(text));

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
  const later = lines.slice(species);
  // Some programs repeat the names in every block.
  const repeats = later.every(
    (line, i) => composed(naming(line.text)[0]) === composed(entries[i % species].name),
  );
  later.forEach(
    ({ text }, i) => (entries[i % species].sequence += symbols(repeats ? naming(text)[1] : text)),
  );
  return entries;
}

const isIndented = ({ text }: Line): boolean => /^\s/.test(text);

/** What tells the true reading from one that fits by chance, and takes names for data.  */
const SIGNS: ((entries: Entry[]) => boolean)[] = [
  (entries) => entries.every(({ name, sequence }) => name !== '' && !STRANGE.test(sequence)),
  (entries) => new Set(entries.map(({ name }) => name)).size === entries.length,
  (entries) => entries.every(({ line }) => isIndented(line) === isIndented(entries[0].line)),
  (entries) => [/\d/, /[a-z]/i].some((kind) => entries.every(({ sequence }) => !kind.test(sequence))),
  (entries) => entries.every(({ sequence }) => !/[EFIJLOPQZ]/i.test(sequence)),
];

/** Those that have every sign that any has. If the signs disagree, they decide nothing. */
function likeliest(readings: Entry[][]): Entry[][] {
  const shown = SIGNS.filter((sign) => readings.some(sign));
  const best = readings.filter((entries) => shown.every((sign) => sign(entries)));
  return best.length > 0 ? best : readings;
}

/** The file does not say which of PHYLIP's layouts it has, so this takes the one that fits its first line. */
export function readPhylip(file: TextFile, warn: Warn): Alignment {
  const [head, ...lines] = file.lines();
  const [first, second, ...flags] = words(head);
  const species = file.integer(head, first, 'the number of species', 1, MAX_SPECIES);
  const length = file.integer(head, second, 'the number of characters', 1, 1e9);
  const flag = flags.join('').toUpperCase();
  const options = flag.replace(/[IS]/g, '');

  const isComposed = lines.every(({ text }) => composed(text) === text);
  const readings = [relaxed, strict, ...(isComposed ? [] : [recomposed]), padded].flatMap((naming) => [
    ...(flag.includes('I') ? [] : [sequential(lines, naming, length)]),
    ...(flag === 'S' ? [] : [interleaved(lines, naming, species)]),
  ]);
  const complete = (entries: Entry[]): number =>
    entries.filter(({ sequence }) => sequence.length === length).length;
  const fitting = likeliest(
    readings.filter((entries) => entries.length === species && complete(entries) === species),
  );
  const data = (entries: Entry[]): string => entries.map(({ sequence }) => sequence).join();
  if (fitting.some((entries) => data(entries) !== data(fitting[0]))) {
    file.fail(head, 'the sequences can be read as sequential or as interleaved: add S or I to this line');
  }
  if (fitting.length === 0) {
    const again = lines.find(({ text }) => new RegExp(`^\\s*${species}\\s+\\d+[\\sIS]?$`).test(text));
    if (again !== undefined) file.fail(again, 'a second data set starts here: give each a file of its own');
    if (options !== '')
      file.fail(head, `the options ${quote(options)} are not supported: remove them and their lines`);
  } else if (options !== '') warn(file.warning(head, `the options ${quote(options)} are ignored`));
  // If none fits, the nearest says best what is wrong.
  const best =
    fitting.at(0) ??
    readings.reduce((a, b) =>
      complete(b) > complete(a) ||
      (complete(b) === complete(a) && b.length === species && a.length !== species)
        ? b
        : a,
    );
  const alignment = align(file, best, warn, length);
  if (best.length !== species)
    file.fail(head, `${species} species were announced, but there are ${best.length}`);
  return alignment;
}
