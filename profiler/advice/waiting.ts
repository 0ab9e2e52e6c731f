// Why the ranks waited at one line, and what to do about it.
import type { Explanation, WaitSite } from '../explaining/explanation.js';
import { COLLECTIVES } from '../recording/detail.js';
import { at, duration, titleOf } from '../reports/format.js';
import { usualCure } from './cures.js';

/** In seconds. A wait that is shorter on average is mostly the way there and back. */
const SHORT = 3e-4;
/** The operations that already take many at a time. */
const IN_BULK = /Many|gather|scatter|Range|read/;

export interface Surroundings {
  /** How many ranks were at work on average. */
  readonly parallelism: number;
  readonly modules: string[];
}

/** The rank that is owed most of a wait, if one is. */
function lateRank({ blame, seconds }: WaitSite): number | undefined {
  const rank = blame.findIndex((owed) => owed >= 0.7 * seconds);
  return rank < 0 ? undefined : rank;
}

/**
 * Whether a wait in a collective could come of equal work on cores of unequal speed. That is so if all ranks run the function that the late
 * one is in, and it takes that one at most half as long again.
 */
export function mayBeNoise(
  { category, culprit, seconds }: WaitSite,
  { functions }: Explanation,
  ranks: number,
): boolean {
  if (!COLLECTIVES.has(category) || culprit.kind !== 'program') return false;
  const everywhere =
    functions.find(({ file, line }) => file === culprit.file && line === culprit.line)?.self ?? 0;
  const lead = seconds / Math.max(1, ranks - 1);
  return lead < (everywhere - lead) / ranks / 2;
}

const isInTransit = ({ culprit }: WaitSite): boolean =>
  culprit.kind === 'idle' && !culprit.name.startsWith('wait: ');

function inCollective(wait: WaitSite, { parallelism }: Surroundings): string {
  const { seconds, count, pauses, culprit, serving } = wait;
  const late = lateRank(wait);
  const isWindow = wait.category === 'run';
  const doMore = isWindow
    ? 'Raise the lookahead, so that the ranks meet less often.'
    : 'Do more between collectives.';
  if (seconds / count < SHORT)
    return `${isWindow ? 'There are many windows' : 'It is called often'}, and each wait is short. ${doMore}`;
  if (isInTransit(wait)) return `The time goes into waking ranks and the way between them. ${doMore}`;
  if (culprit.name.startsWith('wait: '))
    return `${late === undefined ? 'Other ranks are' : `Rank ${late} is`} waiting for a ${culprit.name.slice(6)} meanwhile.`;
  if (late !== undefined)
    return serving > seconds / 2
      ? `Rank ${late} is saturated with messages, mostly in ${titleOf(culprit)}. Spread them over the ranks, or make them cheaper.`
      : `Rank ${late} is late, mostly in ${titleOf(culprit)}. Move some of its work to the others.`;
  if (pauses > 4 * count && parallelism < 1.25 && serving > seconds / 2)
    return `The ranks take turns in ${titleOf(culprit)}: each message starts the next, so only one rank works at a time. Have several such chains under way at once.`;
  const balance = isWindow
    ? 'Give the simulation an owner that spreads the busy entities, or raise its lookahead.'
    : 'Balance each step, or let ranks run ahead with fewer collectives.';
  return `The late rank changes from one time to the next, mostly in ${titleOf(culprit)}. ${balance}`;
}

function forReply(wait: WaitSite, { modules }: Surroundings): string {
  const { category, operation, seconds, count, overlapping, pauses, culprit, serving } = wait;
  const late = lateRank(wait);
  const who = late === undefined ? 'The other rank' : `Rank ${late}`;
  const { cure } = usualCure(category, modules);
  const isLong = seconds / Math.max(1, pauses) > 10 * SHORT;
  if (['enqueue', 'dequeue', 'remove', 'validate'].includes(category))
    return `${who} is mostly in ${titleOf(culprit)} meanwhile. ${cure}`;
  if (culprit.name.startsWith('wait: ')) return `${who} is itself waiting for a ${culprit.name.slice(6)}.`;
  if (serving > seconds / 2 && (isLong || category === 'drain' || culprit.kind === 'program'))
    return `${who} is saturated, mostly in ${titleOf(culprit)}, so sending it more at once cannot help. Spread the work over the ranks, or make it cheaper.`;
  if (isLong && culprit.kind === 'program')
    return `${who} cannot answer while it runs ${titleOf(culprit)}, for ${duration(seconds / pauses)} at a time. Cut that into short steps with rank.forEach.`;
  if (category === 'drain') return cure;
  if (IN_BULK.test(operation) || overlapping > count / 2)
    return 'The time goes into the way there and back. Ask for more each time, or move the work to where the data is.';
  return cure || usualCure('call', ['runtime']).cure;
}

/** Completes "... of the time is". */
export function explainWait(wait: WaitSite, surroundings: Surroundings): string {
  const { category, culprit } = wait;
  if (category === 'message') return `waiting for messages, while others are mostly in ${titleOf(culprit)}.`;
  const reason = (COLLECTIVES.has(category) ? inCollective : forReply)(wait, surroundings);
  return `waiting ${category === 'end of run' ? 'for the others to end' : `in ${category}${at(wait)}`}. ${reason}`;
}
