// What the parts of the page's script are given.
import type { Origin, Slices } from '../../explaining/explanation.js';
import type { Browser } from './dom.js';

export interface PageData extends Omit<Slices, 'steps'> {
  readonly steps: { readonly name: string; readonly kind: Origin; readonly place: string }[];
  readonly elapsed: number;
  readonly colours: Record<Origin, string>;
  readonly originNames: Record<Origin, string>;
  /** The timeline's geometry: its number of slices, its width and that of its labels. */
  readonly timeline: { readonly slices: number; readonly width: number; readonly margin: number };
}

/** What the parts of the script share. */
export interface Page {
  readonly browser: Browser;
  readonly data: PageData;
  readonly duration: (seconds: number) => string;
  readonly percent: (share: number) => string;
}

/** A stack, as indices of steps, with its seconds in the stretch that is shown. */
export type Spent = [stack: number[], seconds: number][];
