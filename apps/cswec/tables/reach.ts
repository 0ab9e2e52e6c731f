// How far a transistor's tables go. Voltages are those of an n-channel device, as in tables.ts.

/** The ends of the tables' axes, each with the words that follow its voltage in a message. */
export const LIMITS = {
  gateAbove: 'on its gate, turning it on',
  gateBelow: 'on its gate, turning it off',
  across: 'across its channel',
  bodyReverse: 'between its source and its bulk',
  forward: 'forwards on a junction',
  reverse: 'backwards on a junction',
};

export type Limit = keyof typeof LIMITS;

/** For each limit, the positive voltage up to which the tables hold. */
export type Reach = Readonly<Record<Limit, number>>;

/** What logic on a supply of `span` needs. Going further costs time, and a short channel breaks down there. */
export const usualReach = (span: number): Reach => ({
  gateAbove: 1.5 * span,
  gateBelow: 1.5 * span,
  across: 1.25 * span,
  bodyReverse: 1.5 * span,
  // A quick edge pushes a node past a rail until its junction conducts.
  forward: 0.9,
  reverse: 2 * span,
});

/** A run that left the tables is wrong from then on, so its voltages are believed only up to this factor past a limit. */
const MAX_GROWTH = 4;
/** The furthest that a limit goes, as a multiple of its usual value. */
const MAX_MULTIPLE = 32;
/** The next run differs a little, and should not miss by that. */
const MARGIN = 1.1;

/**
 * A reach whose `limit` has moved towards `volts`, or undefined if it can go no further.
 * A limit is its usual value times a power of √2, so that like decks share their tables.
 */
export function extended(span: number, reach: Reach, limit: Limit, volts: number): Reach | undefined {
  const usual = usualReach(span)[limit];
  const wanted = Math.min(MARGIN * volts, MAX_GROWTH * reach[limit], MAX_MULTIPLE * usual);
  const next = usual * 2 ** (Math.ceil(2 * Math.log2(wanted / usual) - 1e-9) / 2);
  return next > reach[limit] ? { ...reach, [limit]: next } : undefined;
}
