// What a shop wants to know of one user's clicks. An event is four times a click's time plus its step, so that sorting numbers orders them.
import { codec, type NumberColumn, type TextColumn, type ValueOf } from 'multipol';

const { f64, optional, string, struct, u32 } = codec;

/** A longer pause, in milliseconds, starts a new session. */
const PAUSE = 30 * 60_000;
const [P, C, A] = Buffer.from('pca');

export const visit = struct({ event: f64, dwell: u32, cents: u32 });

/** The last four say how many sessions there are, and how many of them get to each step in its turn. */
export const summary = struct({
  user: string,
  country: optional(string),
  plan: optional(string),
  clicks: u32,
  dwell: f64,
  cents: f64,
  sessions: u32,
  product: u32,
  cart: u32,
  checkout: u32,
});
export type Summary = ValueOf<typeof summary>;

/** The steps are /product, /cart and /checkout, which two letters tell from the shop's other pages. */
export function eventsOf(time: NumberColumn, { bytes, offsets }: TextColumn): Float64Array {
  const events = new Float64Array(time.length);
  for (let i = 0; i < events.length; i++) {
    const first = offsets[i + 1] - offsets[i] > 2 ? bytes[offsets[i] + 1] : 0;
    events[i] = 4 * time[i] + (first === P ? 1 : first !== C ? 0 : bytes[offsets[i] + 2] === A ? 2 : 3);
  }
  return events;
}

export function summarise(
  user: string,
  account: { country: string; plan: string } | undefined,
  visits: Record<'event' | 'dwell' | 'cents', NumberColumn>,
): Summary {
  const events = visits.event.sort();
  const reached = [0, 0, 0, 0];
  let [before, step, dwell, cents] = [-Infinity, 0, 0, 0];
  for (let i = 0; i < events.length; i++) {
    const time = Math.floor(events[i] / 4);
    if (time > before + PAUSE) reached[(step = 0)]++;
    if (events[i] === 4 * time + step + 1) reached[++step]++;
    before = time;
    dwell += visits.dwell[i];
    cents += visits.cents[i];
  }
  const [sessions, product, cart, checkout] = reached;
  const { country, plan } = account ?? {};
  return { user, country, plan, clicks: events.length, dwell, cents, sessions, product, cart, checkout };
}
