// The operators and functions of ngspice's expressions.
import { counted } from '../../../tools/command/table.js';
import { quote } from '../../../io/text/text-file.js';
import type { Card } from './cards.js';

export const PRODUCT = 5;
export const POWER = 6;

const power = (base: number, exponent: number): number => Math.abs(base) ** exponent;

type Operator = (a: number, b: number) => number | boolean;

/** From the loosest to the tightest. */
const LEVELS: Record<string, Operator>[] = [
  { '||': (a, b) => a !== 0 || b !== 0 },
  { '&&': (a, b) => a !== 0 && b !== 0 },
  {
    '==': (a, b) => a === b,
    '!=': (a, b) => a !== b,
    '<>': (a, b) => a !== b,
    '<': (a, b) => a < b,
    '>': (a, b) => a > b,
    '<=': (a, b) => a <= b,
    '>=': (a, b) => a >= b,
  },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': (a, b) => a * b, '/': (a, b) => a / b, '%': (a, b) => a % b, '\\': (a, b) => Math.trunc(a / b) },
  { '^': power, '**': power },
];

export const OPERATORS = new Map<
  string | undefined,
  [precedence: number, apply: (a: number, b: number) => number]
>(
  LEVELS.flatMap((level, i) =>
    Object.entries(level).map(([symbol, apply]) => [symbol, [i + 1, (a, b) => Number(apply(a, b))]]),
  ),
);

const AS_IN_MATH = [
  ...(['sqrt', 'abs', 'exp', 'log', 'log10', 'pow', 'min', 'max', 'floor', 'ceil'] as const),
  ...([
    'sin',
    'cos',
    'tan',
    'sinh',
    'cosh',
    'tanh',
    'asin',
    'acos',
    'atan',
    'asinh',
    'acosh',
    'atanh',
  ] as const),
];

const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...AS_IN_MATH.map((name) => [name, Math[name].bind(Math)] as const),
  ['ln', Math.log],
  ['arctan', Math.atan],
  ['int', Math.trunc],
  ['sgn', Math.sign],
  ['pwr', power],
  ['nint', (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x))],
  ['ternary_fcn', (condition, chosen, otherwise) => (condition !== 0 ? chosen : otherwise)],
]);

/** The first value of each is the nominal one, and the second its spread. */
const RANDOM = /^a?(gauss|unif)$/;

export function call(card: Card, name: string, values: number[]): number {
  if (RANDOM.test(name)) {
    if (values[1] !== 0) card.warn(`${name} gives its nominal value: nothing is drawn at random`);
    return values[0];
  }
  const apply = FUNCTIONS.get(name) ?? card.fail(`there is no function ${quote(name)}`);
  if (name === 'min' || name === 'max') return values.reduce((a, b) => apply(a, b));
  if (values.length !== apply.length)
    card.fail(`${name} takes ${counted(apply.length, 'value')}, not ${values.length}`);
  return apply(...values);
}
