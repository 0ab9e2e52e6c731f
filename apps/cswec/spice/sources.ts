import type { Wave } from '../circuit.js';
import type { Card } from './cards.js';
import type { Parameters } from './parameters.js';

const MAX_PULSES = 5e6;
/** A time and a value for each corner. */
const PULSE_LENGTH = 8;
const KEYWORD = /^(dc|ac|pulse|pwl|sin|sine|exp|sffm|am|trnoise|trrandom|distof[12])$/;

interface Times {
  readonly step: number;
  readonly stop: number;
}

/** As in SPICE, a time that is left out or 0 comes from `.tran`. */
function pulse(card: Card, values: number[], { step, stop }: Times, most: number): Wave {
  if (values.length < 2 || values.length > 7) card.fail(`PULSE takes 2 to 7 values, not ${values.length}`);
  if (values.slice(3).some((time) => time < 0)) card.fail('a time of PULSE is negative');
  const [rest, pulsed, delay = 0] = values;
  const [rise, fall, width, period] = [step, step, stop, Infinity].map((usual, i) => values[i + 3] || usual);
  if ((stop - delay) / period > most)
    card.fail(`PULSE repeats more than ${MAX_PULSES} times, in all sources together`);
  const corners = [
    [0, rest],
    [rise, pulsed],
    [rise + width, pulsed],
    [rise + width + fall, rest],
  ];
  // A period that is too short cuts the pulse off.
  const over = corners.findIndex(([time]) => time > period);
  if (over > 0) {
    const [[from, before], [to, after]] = corners.slice(over - 1);
    corners.splice(over, 4, [period, before + ((after - before) * (period - from)) / (to - from)]);
  }
  const points = [Math.min(0, delay), rest];
  for (let count = 0, start = delay; start < stop; start = delay + ++count * period) {
    for (const [time, value] of corners)
      points.push(Math.max(start + time, points[points.length - 2]), value);
  }
  return Float64Array.from(points);
}

function piecewise(card: Card, values: number[]): Wave {
  if (values.length === 0 || values.length % 2 !== 0) card.fail('PWL takes pairs of a time and a value');
  if (values.some((time, i) => i % 2 === 0 && time < values[i - 2]))
    card.fail('the times of PWL must not decrease');
  return Float64Array.from(values);
}

/** Reads the sources of one circuit, which share a limit since each pulse is stored. */
export class Sources {
  private pulses = 0;

  constructor(private readonly times: Times) {}

  /** The wave of a V or I card. */
  read(card: Card, parameters: Parameters): Wave {
    const parts = new Map<string, number[]>();
    let keyword = 'dc';
    for (const word of card.words.slice(3)) {
      if (KEYWORD.test(word)) parts.set((keyword = word), []);
      else if (
        parts.get(keyword)?.push(parameters.evaluate(card, word, `a value of ${card.name}`)) === undefined
      ) {
        parts.set(keyword, [parameters.evaluate(card, word, `the value of ${card.name}`)]);
      }
    }
    for (const [key, text] of card.settings) parts.set(key, [parameters.evaluate(card, text, key)]);
    const other = [...parts.keys()].find((key) => !/^(dc|ac|pulse|pwl)$/.test(key));
    if (other !== undefined)
      card.fail(
        `${card.name} uses ${other.toUpperCase()}, and only DC, PULSE and PWL sources can be simulated`,
      );
    const [pulseValues, points, level = [0]] = ['pulse', 'pwl', 'dc'].map((key) => parts.get(key));
    if (level.length !== 1 || (pulseValues && points))
      card.fail(`${card.name} must have one value or one wave`);
    if (!pulseValues) return piecewise(card, points ?? [0, level[0]]);
    const wave = pulse(card, pulseValues, this.times, MAX_PULSES - this.pulses);
    this.pulses += Math.floor(wave.length / PULSE_LENGTH);
    return wave;
  }
}
