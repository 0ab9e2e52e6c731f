// `.measure` of a transient analysis, for voltages.
import { quote } from '../../../io/text/text-file.js';
import { clip, crossings, scaled, sum, valueAt, type Wave } from '../waves.js';
import type { Card } from './cards.js';
import { Parameters } from './parameters.js';

/** The waveform of each recorded node. */
type Waves = Map<number, Wave>;
/** Gives undefined for what does not happen. */
type Reading<T> = (waves: Waves) => T | undefined;

export interface Measure {
  readonly name: string;
  readonly nodes: number[];
  /** Measures are taken in order, since one may use those before it. If one fails, it warns and gives null. */
  take(waves: Waves): number | null;
}

const TOKEN = /[a-z]+\s*\([^()]*\)|\{[^{}]*\}|'[^']*'|=|[^\s=,]+/g;
const KEYWORD = /^(trig|targ|when|find)$/;

/** The integral of a wave's first or second power. */
function integral(wave: Wave, power: 1 | 2): number {
  let total = 0;
  for (let i = 2; i < wave.length; i += 2) {
    const [a, b] = [wave[i - 1], wave[i + 1]];
    total += (wave[i] - wave[i - 2]) * (power === 1 ? (a + b) / 2 : (a * a + a * b + b * b) / 3);
  }
  return total;
}

/** The index of the time at which a wave is first highest, or with a sign of -1 lowest. */
function peakOf(wave: Wave, sign: number): number {
  let peak = 0;
  for (let i = 2; i < wave.length; i += 2) if (sign * wave[i + 1] > sign * wave[peak + 1]) peak = i;
  return peak;
}

const lengthOf = (wave: Wave): number => wave[wave.length - 2] - wave[0];

const SUMMARIES = new Map<string, (wave: Wave) => number>([
  ['max', (wave) => wave[peakOf(wave, 1) + 1]],
  ['min', (wave) => wave[peakOf(wave, -1) + 1]],
  ['max_at', (wave) => wave[peakOf(wave, 1)]],
  ['min_at', (wave) => wave[peakOf(wave, -1)]],
  ['pp', (wave) => wave[peakOf(wave, 1) + 1] - wave[peakOf(wave, -1) + 1]],
  ['avg', (wave) => integral(wave, 1) / lengthOf(wave)],
  ['rms', (wave) => Math.sqrt(integral(wave, 2) / lengthOf(wave))],
  ['integ', (wave) => integral(wave, 1)],
  ['integral', (wave) => integral(wave, 1)],
]);

/** The words of one card, read from the left. */
class Sentence {
  readonly nodes: number[] = [];
  private readonly tokens: string[];

  constructor(
    private readonly card: Card,
    private readonly parameters: Parameters,
    private readonly nodeOf: (name: string) => number,
  ) {
    this.tokens = (card.text.toLowerCase().match(TOKEN) ?? []).slice(3).reverse();
  }

  read(): Reading<number> {
    const kind = this.next();
    const reading = this.readKind(kind);
    return this.tokens.length === 0 ? reading : this.card.fail(`${quote(this.next())} is out of place`);
  }

  private readKind(kind: string): Reading<number> {
    if (kind === 'when') return this.moment();
    if (kind === 'trig') {
      const from = this.moment();
      const to = this.take('targ') ? this.moment() : this.card.fail('trig has no targ');
      return (waves) => (to(waves) ?? NaN) - (from(waves) ?? NaN);
    }
    if (kind === 'find') {
      const voltage = this.voltage(this.next());
      const at = (this.take('when'), this.moment());
      return (waves) => {
        const [wave, time = NaN] = [voltage(waves), at(waves)];
        return time >= wave[0] && time <= wave[wave.length - 2] ? valueAt(wave, time) : undefined;
      };
    }
    const summary = SUMMARIES.get(kind) ?? this.card.fail(`${quote(kind)} cannot be measured`);
    const voltage = this.voltage(this.next());
    const window = this.window(this.settings(['from', 'to', 'td']));
    return (waves) => {
      const wave = window(voltage(waves));
      return wave && summary(wave);
    };
  }

  /** A time, or a crossing of a level or of another voltage. */
  private moment(): Reading<number> {
    if (this.tokens.at(-1) === 'at') {
      const time = this.number(this.settings(['at']).get('at'), 'at');
      return () => time;
    }
    const voltage = this.voltage(this.next());
    const against = this.take('=') ? this.next() : undefined;
    const settings = this.settings(['val', 'td', 'from', 'to', 'rise', 'fall', 'cross']);
    const other = /^[vi]\s*\(/.test(against ?? '') ? this.voltage(against ?? '') : undefined;
    const level = other ? 0 : this.number(against ?? settings.get('val'), 'the level');
    const edge = ['rise', 'fall', 'cross'].find((key) => settings.has(key)) ?? 'cross';
    const count = settings.get(edge) === 'last' ? 0 : this.number(settings.get(edge) ?? '1', edge);
    if (!Number.isInteger(count) || count < 0) this.card.fail(`${edge} must be a count, or last`);
    const window = this.window(settings);
    return (waves) => {
      const wave = window(other ? sum(voltage(waves), scaled(other(waves), -1)) : voltage(waves));
      if (wave === undefined) return undefined;
      const firstRises = wave[1] < level;
      const isWanted = (i: number): boolean =>
        edge === 'cross' || ((i % 2 === 0) === firstRises) === (edge === 'rise');
      return crossings(wave, level)
        .filter((_, i) => isWanted(i))
        .at(count - 1);
    };
  }

  private window(settings: Map<string, string>): (wave: Wave) => Wave | undefined {
    const [from, delay, to] = ['from', 'td', 'to'].map((key) =>
      settings.has(key) ? this.number(settings.get(key), key) : undefined,
    );
    return (wave) => {
      const [start, stop] = [
        Math.max(wave[0], from ?? 0, delay ?? 0),
        Math.min(wave[wave.length - 2], to ?? Infinity),
      ];
      return start < stop ? clip(wave, start, stop) : undefined;
    };
  }

  /** `v(a)`, `v(a,b)`, or a node's bare name. */
  private voltage(token: string): (waves: Waves) => Wave {
    const names = /^v\s*\(([^()]*)\)$/.exec(token)?.[1].split(',') ?? [token];
    if (names.length > 2 || /[('{]/.test(names[0]))
      this.card.fail(`${quote(token)} is not the voltage of a node`);
    const [plus, minus] = names.map((name) => this.nodeOf(name.trim()));
    this.nodes.push(plus, ...(minus === undefined ? [] : [minus]));
    return (waves) =>
      minus === undefined
        ? (waves.get(plus) as Wave)
        : sum(waves.get(plus) as Wave, scaled(waves.get(minus) as Wave, -1));
  }

  private settings(allowed: string[]): Map<string, string> {
    const settings = new Map<string, string>();
    while (this.tokens.length > 0 && !KEYWORD.test(this.tokens[this.tokens.length - 1])) {
      const key = this.next();
      if (!allowed.includes(key)) this.card.fail(`${quote(key)} is out of place`);
      this.take('=');
      settings.set(key, this.next());
    }
    return settings;
  }

  private number(text: string | undefined, what: string): number {
    return this.parameters.evaluate(this.card, text, what);
  }

  private take(token: string): boolean {
    return this.tokens.at(-1) === token && this.tokens.pop() === token;
  }

  private next(): string {
    return this.tokens.pop() ?? this.card.fail('the card ends too soon');
  }
}

/** A measurement that cannot be made gets a warning, since the waveforms do not depend on it. */
export function readMeasures(
  cards: Card[],
  parameters: Parameters,
  nodeOf: (card: Card, name: string) => number,
): Measure[] {
  const results = new Parameters(parameters);
  const names = new Set<string>();
  const readOne = (card: Card): Measure => {
    const [, analysis, name = ''] = card.words;
    if (analysis !== 'tran') card.fail('it is not of a transient analysis');
    if (!/^[^\p{C}]+$/u.test(name) || names.has(name)) card.fail(`it needs a name of its own`);
    const formula = card.settings.get('param');
    const sentence = new Sentence(card, parameters, (node) => nodeOf(card, node));
    const reading =
      formula === undefined
        ? sentence.read()
        : () => card.optional(() => results.evaluate(card, formula, name));
    names.add(name);
    return {
      name,
      nodes: sentence.nodes,
      take(waves) {
        const value = reading(waves) ?? NaN;
        if (Number.isFinite(value)) results.set(name, value);
        else if (formula === undefined) card.warn(`${name} has no value: what it looks for does not happen`);
        return Number.isFinite(value) ? value : null;
      },
    };
  };
  return cards.flatMap((card) => card.optional(() => readOne(card)) ?? []);
}
