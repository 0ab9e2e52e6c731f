// What a shop wants to know of one user's clicks. An event is four times a click's time plus its step, so that sorting numbers orders them.
import { codec, type NumberColumn, type TextColumn } from 'multipol';

/** A longer pause, in milliseconds, starts a new session. */
const PAUSE = 30 * 60_000;

/** How many sessions there are, and how many of them get to each step in its turn. */
export const funnel = { sessions: codec.u32, product: codec.u32, cart: codec.u32, checkout: codec.u32 };

const stepOf = (url: string): number =>
  url.startsWith('/product') ? 1 : url.startsWith('/cart') ? 2 : url.startsWith('/checkout') ? 3 : 0;

export function eventsOf({ time, url }: { time: NumberColumn; url: TextColumn }): Float64Array {
  const events = new Float64Array(time.length);
  for (let i = 0; i < events.length; i++) events[i] = 4 * time[i] + stepOf(url.at(i));
  return events;
}

/** @param events One user's, in their order. */
export function funnelOf(events: NumberColumn): Record<keyof typeof funnel, number> {
  const reached = [0, 0, 0, 0];
  let [before, step] = [-Infinity, 0];
  for (let i = 0; i < events.length; i++) {
    const time = Math.floor(events[i] / 4);
    if (time > before + PAUSE) {
      step = 0;
      reached[step]++;
    }
    if (events[i] === 4 * time + step + 1) reached[++step]++;
    before = time;
  }
  return { sessions: reached[0], product: reached[1], cart: reached[2], checkout: reached[3] };
}
