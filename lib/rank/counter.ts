import { checkOptions } from '../errors/checks.js';
import { show } from '../errors/show.js';
import type { Rank } from './rank.js';
import type { Waiter } from '../threads/fiber.js';
import { MinHeap } from '../threads/min-heap.js';

function checkNumber(value: number): void {
  if (typeof value !== 'number' || Number.isNaN(value)) {
    throw new TypeError(`A counter takes numbers, not ${show(value)}`);
  }
}

/** A number on one rank, which fibers and threads can wait for. It starts at 0. */
export class Counter {
  private count = 0;
  private readonly waiting = new MinHeap<Waiter>();
  private readonly name: string;

  /** @param options.name What a deadlock report calls the counter. */
  constructor(
    private readonly rank: Rank,
    options: { name?: string } = {},
  ) {
    checkOptions('A counter', options, ['name']);
    this.name = options.name === undefined ? 'a counter' : `counter '${options.name}'`;
  }

  /** The current value. Setting it wakes those who wait, as `add` does. */
  get value(): number {
    return this.count;
  }

  set value(value: number) {
    checkNumber(value);
    this.count = value;
    while (this.waiting.size > 0 && this.waiting.least <= this.count) this.waiting.pop()?.enable();
  }

  /** Adds to the value, and wakes whatever waits for the new value or a lower one. */
  add(amount = 1): void {
    this.value = this.count + amount;
  }

  /** Resolves when the value is at least `target`. */
  wait(target: number): Promise<void> {
    checkNumber(target);
    const suspension = this.rank.suspend(
      () => `${this.name} to reach ${target} (it is at ${this.count})`,
      'counter',
    );
    this.when(target, { enable: () => suspension.resume() });
    return suspension.promise;
  }

  /** Enables `fiber` when the value is at least `target`. It is `wait` without a promise. */
  when(target: number, fiber: Waiter): void {
    if (typeof fiber?.enable !== 'function')
      throw new TypeError('Expected a fiber: make one with rank.fiber');
    checkNumber(target);
    fiber.beginWait?.('counter');
    if (this.count >= target) fiber.enable();
    else this.waiting.push(target, fiber);
  }
}
