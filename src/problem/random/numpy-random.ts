import { RandomGenerator } from "./generator.js";

/** How far probabilities may be from adding up to 1. */
const TOLERANCE = 1e-6;

/** A generator with the methods and the numbers of the functions in `numpy.random`. Each call draws one value. */
export class NumpyRandom extends RandomGenerator {
  /** Normal values are made in pairs. */
  #spareNormal: number | undefined;

  /** @internal It takes a word's low bits, where Python takes the high ones, and draws nothing if there is no choice. */
  protected override below(count: number): number {
    if (count === 1) return 0;
    const mask = -1 >>> Math.clz32(count - 1);
    for (;;) {
      const drawn = (this.twister.nextWord() & mask) >>> 0;
      if (drawn < count) return drawn;
    }
  }

  /** A whole number from `low` up to `high`, without `high`. One argument is the `high`, and the low is then 0. */
  randint(low: number, high?: number): number {
    return high === undefined ? this.inRange(0, low) : this.inRange(low, high);
  }

  /** One of the items. Each is as likely as the others, unless `probabilities` has a number for each. */
  choice<Item>(items: ArrayLike<Item>, probabilities?: readonly number[]): Item {
    this.refuseEmpty(items);
    if (!probabilities) return items[this.below(items.length)];
    const total = probabilities.reduce((sum, share) => sum + share, 0);
    const addsUp = Math.abs(total - 1) <= TOLERANCE && probabilities.every((share) => share >= 0);
    if (probabilities.length !== items.length || !addsUp)
      throw new RangeError("Cannot choose: it takes a probability for each item, and these must add up to 1.");
    const drawn = this.random();
    let reached = 0;
    const index = probabilities.findIndex((share) => {
      reached += share;
      return reached / total > drawn;
    });
    return items[index];
  }

  /** A number from a normal distribution, by Marsaglia's polar method. Its last bit can differ from NumPy's. */
  normal(mean = 0, deviation = 1): number {
    const spare = this.#spareNormal;
    this.#spareNormal = undefined;
    if (spare !== undefined) return mean + deviation * spare;
    for (;;) {
      const [x, y] = [this.uniform(-1, 1), this.uniform(-1, 1)];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareNormal = scale * x;
      return mean + deviation * (scale * y);
    }
  }
}
