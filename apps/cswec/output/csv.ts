import { csvText } from '../../../io/text/write-file.js';
import { valueAt } from '../waves.js';
import type { Report } from './report.js';

/** A row for every time at which some signal has a point, so that nothing is lost. */
export function* csvLines({ signals }: Report): Generator<string, void> {
  yield ['time', ...signals.map(({ name }) => csvText(`v(${name})`))].join();
  const times = Float64Array.from(
    signals.flatMap(({ wave }) => Array.from(wave).filter((_, i) => i % 2 === 0)),
  ).sort();
  for (const [i, time] of times.entries()) {
    if (time !== times[i - 1])
      yield [time, ...signals.map(({ wave }) => Number(valueAt(wave, time).toFixed(6)))].join();
  }
}
