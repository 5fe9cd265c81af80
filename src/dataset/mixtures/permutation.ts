// A shuffle of the numbers below `size` that is computed for one number at a time, and so takes no memory.
//
// It is a Feistel network over the smallest even number of bits that holds `size`. A result that is too large goes
// through the network again, which keeps it a permutation.

const ROUNDS = 8;
/** With fewer bits than this in each half, some orders would come far more often than others. */
const LEAST_HALF_BITS = 3;

/** Spreads each bit of a 32-bit word over all of them. */
function scramble(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/** A different permutation for each `pass`, all of which follow from the 32-bit `key`. */
export class Permutations {
  private readonly halfRange: number;

  constructor(
    private readonly size: number,
    private readonly key: number,
  ) {
    let halfBits = LEAST_HALF_BITS;
    while (4 ** halfBits < size) halfBits++;
    this.halfRange = 2 ** halfBits;
  }

  /** The number that comes at `place`. */
  itemAt(pass: number, place: number): number {
    return this.walk(pass, place, false);
  }

  /** The inverse of `itemAt`. */
  placeOf(pass: number, item: number): number {
    return this.walk(pass, item, true);
  }

  private walk(pass: number, start: number, isBackwards: boolean): number {
    const { halfRange } = this;
    const passKey = scramble(this.key ^ scramble(pass));
    let value = start;
    do {
      let high = Math.floor(value / halfRange);
      let low = value % halfRange;
      for (let step = 0; step < ROUNDS; step++) {
        const round = isBackwards ? ROUNDS - 1 - step : step;
        const roundKey = passKey + Math.imul(round, 0x9e3779b9);
        if (round % 2 === 0) high ^= scramble(scramble(low) + roundKey) & (halfRange - 1);
        else low ^= scramble(scramble(high) + roundKey) & (halfRange - 1);
      }
      value = high * halfRange + low;
    } while (value >= this.size);
    return value;
  }
}
