import { Perturbations } from './perturbations.js';
import { Random } from './random.js';

/** How long things take in a simulation, in milliseconds. */
export interface Timing {
  /** The time that a rank has worked between two looks at its clock. */
  work(rank: number): number;
  /** The time that one packet takes to arrive. */
  transit(from: number, to: number, bytes: number, now: number): number;
  /** When a rank starts. The default is 0. */
  start?(rank: number): number;
  /** For how long a rank is kept from running after one of its steps. The default is 0. */
  stall?(rank: number): number;
  /** Whether the ranks work as if they were in processes of their own. */
  readonly keepsRanksApart?: boolean;
  /** Whether a cache has forgotten what it is asked for. By default it has not. */
  readonly forgets?: () => boolean;
}

/** About what a busy machine or a full garbage collection does to a thread, in milliseconds. */
export const LONGEST_STALL = 250;

/** A network without chance. */
export interface NetworkModel {
  /** In seconds, from any rank to any other. */
  latency: number;
  /** In bytes a second, which all the packets that leave a rank share. */
  bandwidth: number;
}

/** Ranks take next to no time, so that a run's virtual time is that of its communication. */
export function modelledTiming({ latency, bandwidth }: NetworkModel, ranks: number): Timing {
  if (!(latency > 0 && latency < Infinity && bandwidth > 0))
    throw new RangeError('network must have a positive latency and bandwidth');
  const linkFreeAt = new Float64Array(ranks);
  return {
    // The latency is in seconds, so as milliseconds this is a thousandth of it. A rank that polls then still sees time pass.
    work: () => latency,
    keepsRanksApart: true,
    transit(from, _, bytes, now) {
      linkFreeAt[from] = Math.max(linkFreeAt[from], now) + (1000 * bytes) / bandwidth;
      return linkFreeAt[from] - now + 1000 * latency;
    },
  };
}

/**
 * Each seed first draws a machine, with fast and slow ranks and links, and then every delay on it. Races hide in
 * rare orders, so now and then a delay is twenty times the usual.
 */
export function randomTiming(seed: number, ranks: number): Timing {
  const random = new Random(seed);
  const latency = random.magnitude(0.002, 0.3);
  const stalls = random.magnitude(0.005, 0.2);
  const slowness = Array.from({ length: ranks }, () => random.magnitude(0.005, 0.08));
  const links = new Map<number, number>();
  const around = (usual: number, odds: number): number =>
    usual * random.next() * (random.next() < odds ? 40 : 2);
  return {
    work: (rank) => around(slowness[rank], stalls / 10),
    transit(from, to) {
      const usual = links.get(from * ranks + to) ?? latency * random.magnitude(0.2, 10);
      links.set(from * ranks + to, usual);
      return around(usual, stalls);
    },
  };
}

/**
 * Adds late starts, and stalls in which hundreds of messages can pass elsewhere: of links on half of the seeds, of ranks on a
 * quarter, and of both on the rest.
 */
export function stallingTiming(usual: Timing, random: Random, ranks: number): Timing {
  const stallIf = (isStruck: boolean): number => (isStruck ? random.magnitude(10, LONGEST_STALL) : 0);
  const lateOdds = random.next() / 2;
  const starts = Array.from({ length: ranks }, () => stallIf(random.next() < lateOdds));
  const [ofRanks, ofLinks] = [new Perturbations<number>(random), new Perturbations<number>(random)];
  const which = random.next();
  return {
    work: (rank) => usual.work(rank),
    transit: (from, to, bytes, now) =>
      usual.transit(from, to, bytes, now) + stallIf(which < 0.75 && ofLinks.occursAt(from * ranks + to)),
    start: (rank) => starts[rank],
    stall: (rank) => stallIf(which > 0.5 && ofRanks.occursAt(rank)),
  };
}
