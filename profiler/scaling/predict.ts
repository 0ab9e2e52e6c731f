import type { RunOptions } from 'multipol';
import type { Model } from '../model.js';
import { History } from './history.js';
import { type Limit, limitsOf } from './limits.js';
import type { Prices } from './machine.js';
import type { Request } from './probe.js';
import { runInTurns } from './run-in-turns.js';
import { measureWakeUp } from './wake-up.js';

/** In seconds, and in bytes a second. With either, the ranks are as if on machines of their own. */
export interface NetworkFigures {
  readonly latency?: number | undefined;
  readonly bandwidth?: number | undefined;
}

export interface PredictedRun {
  readonly ranks: number;
  readonly seconds: number;
  readonly speedUp: number;
  /** The costliest first. */
  readonly limits: Limit[];
}

export async function pricesOf(
  costs: Model['costs'],
  { latency, bandwidth }: NetworkFigures,
): Promise<Prices> {
  const sharesMemory = latency === undefined && bandwidth === undefined;
  const priceOf = (term: string): number =>
    1000 * Math.max(0, Object.hasOwn(costs, term) ? costs[term].seconds : 0);
  return {
    packet: priceOf('runtime.packet'),
    byte: priceOf('runtime.byte'),
    latency: 1000 * (latency ?? 0),
    linkByte: 1000 / (bandwidth ?? Infinity),
    // A network's latency is all of the way from rank to rank.
    wakeUp: sharesMemory ? await measureWakeUp() : 0,
    sharesMemory,
  };
}

/**
 * Runs a program on one rank, and then on each number of ranks.
 * @param onStart Is told of each run before it starts.
 */
export async function* predict(
  request: Request,
  counts: number[],
  prices: Prices,
  options: RunOptions,
  onStart: (ranks: number) => void,
): AsyncGenerator<PredictedRun, void> {
  const historyOn = async (ranks: number): Promise<History> => {
    onStart(ranks);
    const outcomes = await runInTurns(request, prices, { ...options, ranks });
    return new History(outcomes.map(({ testimony }) => testimony));
  };
  const single = await historyOn(1);
  for (const ranks of counts) {
    const history = ranks === 1 ? single : await historyOn(ranks);
    yield {
      ranks,
      seconds: history.predicted / 1000,
      speedUp: single.predicted / history.predicted,
      limits: limitsOf(history, single),
    };
  }
}
