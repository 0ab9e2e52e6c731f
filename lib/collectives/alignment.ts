import { AlignmentError } from '../errors/errors.js';
import type { Branches } from './branches.js';
import { type CallSite, callSites } from './call-sites.js';
import { divergence, type Trail } from './history.js';

const RECENT = 4;

interface CallStamp {
  readonly what: string;
  readonly sites: CallSite[];
  readonly recent: string[];
  readonly trail: Trail | undefined;
}

/**
 * Stacks are compared from the inside out, as far as both are known in the same way. One rank may have waited where another went
 * straight on, and from there on their stacks differ though their callers do not.
 */
function areAligned(a: CallStamp, b: CallStamp): boolean {
  for (
    let i = 0;
    i < Math.min(a.sites.length, b.sites.length) && a.sites[i].isAwaiting === b.sites[i].isAwaiting;
    i++
  ) {
    if (a.sites[i].hash !== b.sites[i].hash) return false;
  }
  return a.what === b.what;
}

function explain(rank: number, { what, sites, recent }: CallStamp): string {
  const earlier = recent.length > 0 ? ['    before that:', ...recent.map((line) => `      ${line}`)] : [];
  return [
    `  rank ${rank}: ${what}`,
    ...sites.slice(0, 8).map(({ text }) => `    at ${text}`),
    ...earlier,
  ].join('\n');
}

/** With the option `check`: makes sure that ranks come to each collective from the same place in the program. */
export class Alignment {
  /**
   * The stamp of the collective that this rank has called last, until it resolves.
   * @internal
   */
  pending = '';
  /**
   * With the option `checkBranches`: the record of the branches that led to each collective.
   * @internal
   */
  branches: Branches | undefined = undefined;
  private recent: string[] = [];
  private readonly id: number;
  private readonly abort: (error: Error) => void;

  /** @internal */
  constructor(id: number, abort: (error: Error) => void) {
    this.id = id;
    this.abort = abort;
  }

  /** Describes the collective that is being called, and its callers, for its messages to carry. */
  stamp(what: string): string {
    const stamp: CallStamp = {
      what,
      sites: callSites(),
      recent: this.recent,
      trail: this.branches?.takeTrail(),
    };
    this.recent = [
      stamp.sites.length > 0 ? `${what} at ${stamp.sites[0].text}` : what,
      ...this.recent.slice(0, RECENT - 1),
    ];
    return JSON.stringify(stamp);
  }

  /** Ends the run with an `AlignmentError` unless two stamps agree, and says whether they did. */
  compare(own: string, other: string, from: number): boolean {
    return this.compareRanks(this.id, own, from, other);
  }

  /** @internal */
  compareRanks(ownRank: number, own: string, from: number, other: string): boolean {
    if (own === other) return true;
    const [a, b] = [own, other].map((stamp) => JSON.parse(stamp) as CallStamp);
    const ways = a.trail && b.trail && divergence(a.trail, b.trail, this.branches?.sites ?? []);
    if (ways === undefined && areAligned(a, b)) return true;
    const heading = ways
      ? `ranks went different ways\n  rank ${ownRank}: ${ways[0]}\n  rank ${from}: ${ways[1]}\nand then came to`
      : 'ranks came to a collective from different places';
    this.abort(new AlignmentError(`${heading}\n${explain(ownRank, a)}\n${explain(from, b)}`));
    return false;
  }
}
