// The FORMAT command, which says how a matrix is written.
import { quote, type TextFile } from '../../../io/text/text-file.js';
import type { Warn } from '../alignment.js';
import { type Command, isMark } from './words.js';

export interface Format {
  /** In lower case, without white space. */
  readonly type: string | undefined;
  readonly isInterleaved: boolean;
  readonly isTransposed: boolean;
  readonly hasLabels: boolean;
  readonly respectsCase: boolean;
  readonly missing: string | undefined;
  readonly gap: string | undefined;
  readonly match: string | undefined;
  readonly symbols: string | undefined;
  /** What each symbol stands for: another, or several in brackets. */
  readonly equates: ReadonlyMap<string, string>;
  /** What keeps us from reading the matrix, if anything does. */
  readonly unsupported: string | undefined;
}

const KNOWN =
  /^(datatype|respectcase|missing|gap|matchchar|symbols|equate|items|statesformat|(no)?(labels|tokens|interleave|transpose))$/;

/** Each subcommand with its value. One that has none says yes. */
function settingsOf(file: TextFile, commands: Command[], warn: Warn): Map<string, string> {
  const settings = new Map<string, string>();
  for (const { words } of commands) {
    for (let at = 0; at < words.length;) {
      const { text, line } = words[at++];
      const name = text.toLowerCase().replace(/^interleaved$/, 'interleave');
      const parts: string[] = [];
      if (isMark(words[at], '=')) {
        at++;
        // A value in parentheses may have several words.
        for (let isOpen = true; isOpen && at < words.length;) {
          const part = words[at++];
          parts.push(part.text);
          isOpen =
            !part.isQuoted &&
            !part.text.includes(')') &&
            (parts.length > 1 || part.text.includes('(') || words.at(at)?.text.startsWith('(') === true);
        }
      } else parts.push('yes');
      if (!KNOWN.test(name))
        warn(file.warning(line, `the format option ${quote(text)} is unknown, and ignored`));
      const earlier = name === 'equate' ? (settings.get(name) ?? '') : '';
      settings.set(name, earlier + parts.join(' '));
    }
  }
  return settings;
}

/** A list in double quotes, which do not hide comments. */
const bare = (list: string): string => list.replace(/\[[^[\]]*\]|\s/g, '');

/** `0~3` is `0123`. */
const spelledOut = (symbols: string): string =>
  symbols.replace(/(\w)~(\w)/g, (_, first: string, last: string) => {
    const [from, to] = [first.charCodeAt(0), last.charCodeAt(0)];
    return String.fromCharCode(...Array.from({ length: to - from + 1 }, (_, i) => from + i));
  });

export function readFormat(file: TextFile, commands: Command[], warn: Warn): Format {
  const settings = settingsOf(file, commands, warn);
  const line = commands.at(-1)?.line;
  const flag = (name: string, usual = false): boolean => {
    const value = settings.get(name) ?? (usual && !settings.has(`no${name}`) ? 'yes' : 'no');
    if (!/^(yes|true|left|no|false)$/i.test(value))
      file.fail(line, `${name.toUpperCase()} is yes or no, not ${quote(value)}`);
    return !/^(no|false)$/i.test(value);
  };
  const symbol = (name: string): string | undefined => {
    const value = settings.get(name);
    if (value !== undefined && value.length !== 1)
      file.fail(line, `${name.toUpperCase()} is one symbol, not ${quote(value)}`);
    return value;
  };

  const equates = new Map<string, string>();
  const list = bare(settings.get('equate') ?? '');
  const equate = /([^=])=([({][^(){}]+[)}]|[^({]),?/y;
  while (equate.lastIndex < list.length) {
    const at = equate.lastIndex;
    const [, name, meaning] =
      equate.exec(list) ?? file.fail(line, `EQUATE has entries such as R={AG}, not ${quote(list.slice(at))}`);
    equates.set(name, meaning);
  }

  const differs = (name: string, usual: RegExp): boolean => !usual.test(settings.get(name) ?? '');
  const unsupported = [
    flag('tokens') && 'TOKENS',
    differs('items', /^[( ]*(states[ )]*)?$/i) && 'ITEMS',
    differs('statesformat', /^(statespresent|individuals|)$/i) && 'STATESFORMAT',
  ].find((name) => name !== false);
  const [type, symbols] = [settings.get('datatype'), settings.get('symbols')];
  return {
    type: type && bare(type).toLowerCase(),
    isInterleaved: flag('interleave'),
    isTransposed: flag('transpose'),
    hasLabels: flag('labels', true),
    respectsCase: flag('respectcase'),
    missing: symbol('missing'),
    gap: symbol('gap'),
    match: symbol('matchchar'),
    symbols: symbols && spelledOut(bare(symbols)),
    equates,
    unsupported: unsupported && `the format option ${unsupported} is not supported`,
  };
}
