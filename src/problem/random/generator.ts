import type { PythonRandom } from "../../support/python-random.js";

const LARGEST_COUNT = 2 ** 32 - 1;

/** What Python's and NumPy's generators have in common. Their errors are plain, so that they show the caller's line. */
export abstract class RandomGenerator {
  #twister: PythonRandom | undefined;
  readonly #seed: () => PythonRandom;

  /** @internal It is seeded at the first draw, since most problems make none. */
  constructor(seed: () => PythonRandom) {
    this.#seed = seed;
  }

  /** @internal */
  protected get twister(): PythonRandom {
    this.#twister ??= this.#seed();
    return this.#twister;
  }

  /** @internal A whole number from 0 up to `count`. The two libraries draw it differently. */
  protected abstract below(count: number): number;

  /** @internal A whole number from `start` up to `stop`. */
  protected inRange(start: number, stop: number): number {
    const count = stop - start;
    if (Number.isSafeInteger(start) && Number.isInteger(count) && count >= 1 && count <= LARGEST_COUNT)
      return start + this.below(count);
    throw new RangeError(
      `Cannot draw from ${start} to ${stop - 1}. The range must hold from 1 to ${LARGEST_COUNT} whole numbers.`,
    );
  }

  /** @internal */
  protected refuseEmpty(items: ArrayLike<unknown>): void {
    if (!(items.length > 0)) throw new RangeError("Cannot choose: it takes a list with at least one item.");
  }

  /** A number from 0 up to 1, without 1. */
  random(): number {
    return this.twister.nextFraction();
  }

  /** A number between `low` and `high`. */
  uniform(low: number, high: number): number {
    return low + (high - low) * this.random();
  }

  /** Shuffles a list in place. */
  shuffle(items: { length: number; [index: number]: unknown }): void {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      [items[last], items[other]] = [items[other], items[last]];
    }
  }
}
