import { indexAfter } from '../../tools/command/bisection.js';

/** A piecewise-linear function: time, value, time, value. It is constant before its first point and after its last. */
export type Wave = Float64Array;

export const ZERO: Wave = Float64Array.of(0, 0);

export function valueAt(wave: Wave, time: number): number {
  const at = 2 * indexAfter(wave.length / 2, (i) => wave[2 * i], time);
  if (at === 0 || at === wave.length) return wave[at === 0 ? 1 : at - 1];
  return wave[at - 1] + ((wave[at + 1] - wave[at - 1]) * (time - wave[at - 2])) / (wave[at] - wave[at - 2]);
}

/** The part of a wave between two times, with a point at each. */
export function clip(wave: Wave, start: number, stop: number): Wave {
  let [first, end] = [0, wave.length];
  while (first < end && wave[first] <= start) first += 2;
  while (end > first && wave[end - 2] >= stop) end -= 2;
  const points = new Float64Array(end - first + 4);
  points.set([start, valueAt(wave, start)]);
  points.set(wave.subarray(first, end), 2);
  points.set([stop, valueAt(wave, stop)], points.length - 2);
  return points;
}

/** The times at which a wave passes a level. */
export function crossings(wave: Wave, level: number): number[] {
  const times: number[] = [];
  for (let i = 2; i < wave.length; i += 2) {
    const before = wave[i - 1] - level;
    const after = wave[i + 1] - level;
    if (before < 0 !== after < 0)
      times.push(wave[i - 2] + ((wave[i] - wave[i - 2]) * before) / (before - after));
  }
  return times;
}

export const scaled = (wave: Wave, factor: number): Wave =>
  wave.map((value, i) => (i % 2 === 1 ? value * factor + 0 : value));

/** It has the corners of both, and a jump of either stays a jump. */
export function sum(a: Wave, b: Wave): Wave {
  if (b.length === 2) return a.map((value, i) => (i % 2 === 1 ? value + b[1] : value));
  if (a.length === 2) return sum(b, a);
  const points: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const time = Math.min(a[i] ?? Infinity, b[j] ?? Infinity);
    const [isInA, isInB] = [a[i] === time, b[j] === time];
    points.push(time, (isInA ? a[i + 1] : valueAt(a, time)) + (isInB ? b[j + 1] : valueAt(b, time)));
    if (isInA) i += 2;
    if (isInB) j += 2;
  }
  return Float64Array.from(points);
}
