import { deepStrictEqual } from 'node:assert';
import { mkdirSync } from 'node:fs';
import { Bench } from 'tinybench';
import type { Comparison, Row, Sample } from './comparison.js';
import { pathOf } from './contenders.js';

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Runs the contenders in turn, round after round, so that a slow spell of the machine falls on all of them. */
export async function measure(comparison: Comparison, rounds: number): Promise<Row[]> {
  mkdirSync(pathOf('../../build'), { recursive: true });
  await comparison.prepare?.();
  const names = Object.keys(comparison.contenders);
  const samples = new Map(names.map((name) => [name, [] as Sample[]]));
  const bench = new Bench({ iterations: 1, time: 0, warmup: false, throws: true });
  for (const [name, taken] of samples) {
    const run = async (): Promise<{ overriddenDuration: number }> => {
      const sample = await comparison.contenders[name]();
      taken.push(sample);
      return { overriddenDuration: 1000 * sample.seconds };
    };
    bench.add(name, run, { async: true });
  }

  for (let round = 0; round < rounds; round++) {
    bench.reset();
    await bench.run();
    const answers = Object.fromEntries([...samples].map(([name, taken]) => [name, taken[round].answer]));
    if (comparison.check) comparison.check(answers);
    else
      for (const name of names)
        deepStrictEqual(answers[name], answers[names[0]], `${name} has another answer`);
  }
  return comparison.rows((name, figure = 'seconds') =>
    median(samples.get(name)?.map((s) => Number(s[figure])) ?? []),
  );
}
