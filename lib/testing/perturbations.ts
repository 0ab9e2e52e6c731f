import type { Random } from './random.js';

/**
 * Picks the moments at which ranks or links are held up. A race needs one or two of them, and none that undoes those. So on most
 * seeds the odds fall as a rank or link is used, or a long exchange would draw them all, and never get past the single message that
 * it must overtake. On the others they stay level, for races late in a long run.
 */
export class Perturbations<Target> {
  private readonly uses = new Map<Target, number>();
  private readonly fades: boolean;
  private readonly odds: number;

  constructor(private readonly random: Random) {
    this.fades = random.next() < 0.8;
    this.odds = this.fades ? random.magnitude(0.03, 0.5) : random.magnitude(0.002, 0.1);
  }

  /** Call at each step of a rank, or each packet of a link. */
  occursAt(target: Target): boolean {
    const uses = this.fades ? (this.uses.get(target) ?? 0) + 1 : 1;
    if (this.fades) this.uses.set(target, uses);
    return this.random.next() < this.odds / uses;
  }
}
