import { RandomGenerator } from "./generator.js";

/** A generator with the methods and the numbers of Python's module `random`. */
export class Random extends RandomGenerator {
  /** @internal */
  protected override below(count: number): number {
    return this.twister.below(count);
  }

  /** A whole number from `low` to `high`, both included. */
  randint(low: number, high: number): number {
    return this.inRange(low, high + 1);
  }

  /** A whole number from `start` up to `stop`, without `stop`. One argument is the `stop`, and the start is then 0. */
  randrange(start: number, stop?: number): number {
    return stop === undefined ? this.inRange(0, start) : this.inRange(start, stop);
  }

  /** One of the items. */
  choice<Item>(items: ArrayLike<Item>): Item {
    this.refuseEmpty(items);
    return items[this.below(items.length)];
  }
}
