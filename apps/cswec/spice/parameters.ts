import { quote } from '../../../io/text/text-file.js';
import type { Card } from './cards.js';
import { call, OPERATORS, POWER, PRODUCT } from './operations.js';

const NUMBER = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([+-]?\d+))?(meg|mil|[tgkmuµμnpf])?[a-zω]*$/;
const EXPONENTS: Record<string, number> = {
  t: 12,
  g: 9,
  meg: 6,
  k: 3,
  m: -3,
  mil: -6,
  u: -6,
  µ: -6,
  μ: -6,
  n: -9,
  p: -12,
  f: -15,
};
/** Of brackets, operators and parameters that use parameters, together: they share the stack. */
const MAX_NESTING = 256;

/** A number with a scale suffix and a unit, such as "1.5ns", or NaN. As in SPICE, M is milli. */
export function spiceNumber(text: string): number {
  const [, digits, exponent = 0, suffix = ''] = NUMBER.exec(text.toLowerCase()) ?? [];
  return Number(`${digits}e${Number(exponent) + (EXPONENTS[suffix] ?? 0)}`) * (suffix === 'mil' ? 25.4 : 1);
}

/** Some SPICEs scale by A for atto and X for mega, where others see a unit. An A outside a capacitor is for amperes. */
function numberOn(card: Card, text: string): number {
  const value = spiceNumber(text);
  const isDisputed = card.name.startsWith('c') ? /[\d.][ax][a-z]*$/ : /[\d.](af|atto|x)[a-z]*$/;
  if (!Number.isNaN(value) && isDisputed.test(text))
    card.fail(`simulators differ on the suffix of ${quote(text)}: write e-18 for atto, or meg for mega`);
  return value;
}

/** The parameters of a deck or of one instance of a subcircuit. Each is worked out when first used, so order is free. */
export class Parameters {
  private readonly values = new Map<string, number | ((depth: number) => number)>();

  constructor(private readonly outer?: Parameters) {}

  /** Whether it is one of this level's own. */
  has(name: string): boolean {
    return this.values.has(name);
  }

  set(name: string, value: number): void {
    this.values.set(name, value);
  }

  /** Takes the `name=expression` pairs of a card. An expression here may have spaces and brackets without braces. */
  define(card: Card): void {
    const [, ...pairs] = card.text.toLowerCase().split(/\b([a-z_]\w*)\s*=(?!=)/);
    for (let i = 0; i < pairs.length; i += 2) {
      this.values.set(pairs[i], (depth) => {
        this.values.set(pairs[i], () => card.fail(`the parameter ${pairs[i]} is defined in terms of itself`));
        return this.evaluate(card, pairs[i + 1].replace(/(?<![\s,])[\s,]+$/, ''), pairs[i], depth);
      });
    }
  }

  /** @param what What the value is, for a message. */
  evaluate(card: Card, text: string | undefined, what: string, depth = 0): number {
    if (text === undefined || text === '') card.fail(`${what} is missing`);
    const plain = numberOn(card, text);
    const value = Number.isNaN(plain) ? this.calculate(card, text, what, depth) : plain;
    return Number.isFinite(value) ? value : card.fail(`${what} is not a finite number: ${quote(text)}`);
  }

  private lookUp(name: string, depth: number): number | undefined {
    const found = this.values.get(name);
    if (typeof found !== 'function') return found ?? this.outer?.lookUp(name, depth);
    const value = found(depth);
    this.values.set(name, value);
    return value;
  }

  private calculate(card: Card, text: string, what: string, outerDepth: number): number {
    const source = text
      .trim()
      .replace(/^'(.*)'$/, '$1')
      .replaceAll('{', '(')
      .replaceAll('}', ')');
    const tokens = (
      source.match(/(?:\d+\.?\d*|\.\d+)(?:[ed][+-]?\d+)?[a-zµμ]*|[a-z_]\w*|\*\*|[=!<>]=|<>|&&|\|\||\S/g) ?? []
    ).reverse();
    const malformed = (): never => card.fail(`${what} is not a number or an expression: ${quote(text)}`);
    const take = (token: string): boolean => tokens.at(-1) === token && tokens.pop() === token;

    // As in ngspice, a sign that starts an expression applies to a whole power, and one after an operator to its base.
    const operand = (above: number, depth: number): number => {
      const signed = above === 0 ? PRODUCT : POWER;
      if (take('-')) return -expression(signed, depth);
      if (take('+')) return expression(signed, depth);
      if (take('!')) return Number(expression(POWER, depth) === 0);
      const name = tokens.at(-1) === '(' ? undefined : (tokens.pop() ?? malformed());
      if (take('(')) {
        const values = [expression(0, depth)];
        while (name !== undefined && take(',')) values.push(expression(0, depth));
        if (!take(')')) malformed();
        return name === undefined ? values[0] : call(card, name, values);
      }
      if (name === undefined || !/^[\w.]/.test(name)) return malformed();
      return /^[\d.]/.test(name)
        ? numberOn(card, name)
        : (this.lookUp(name, depth) ?? card.fail(`${what} uses ${quote(name)}, which is not a parameter`));
    };
    const expression = (above: number, depth: number): number => {
      if (depth > MAX_NESTING)
        card.fail(`expressions and their parameters nest more than ${MAX_NESTING} deep`);
      let value = operand(above, depth + 1);
      for (let operator; (operator = OPERATORS.get(tokens.at(-1))) && operator[0] > above;) {
        tokens.pop();
        value = operator[1](value, expression(operator[0], depth + 1));
      }
      if (above > 0 || !take('?')) return value;
      const chosen = expression(0, depth + 1);
      const otherwise = take(':') ? expression(0, depth + 1) : malformed();
      return value !== 0 ? chosen : otherwise;
    };
    const value = expression(0, outerDepth);
    return tokens.length === 0 ? value : malformed();
  }
}
