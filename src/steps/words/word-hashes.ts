// A text as hashes of its words, from which the hash of any run of words follows in constant time. A hash has 64 bits,
// as a low and a high half, so that runs of different words do not meet by chance in a corpus of billions.

/** From 128 words on, there are patterns of words that this kind of hash cannot tell apart. */
export const LONGEST_RUN = 100;

const LOW_BASE = 0x9e3779b1 | 0;
const HIGH_BASE = 0x85ebca6b | 0;

function powersOf(base: number): Int32Array {
  const powers = new Int32Array(LONGEST_RUN + 1).fill(1);
  for (let at = 1; at < powers.length; at++) powers[at] = Math.imul(powers[at - 1], base);
  return powers;
}

const LOW_POWERS = powersOf(LOW_BASE);
const HIGH_POWERS = powersOf(HIGH_BASE);

/** Takes one more character into a word's low half. */
export function mixLow(hash: number, code: number): number {
  const product = Math.imul(hash ^ code, 0x2c1b3c6d);
  return product ^ (product >>> 15);
}

export function mixHigh(hash: number, code: number): number {
  const product = Math.imul(hash + code, 0x297a2d39);
  return product ^ (product >>> 13);
}

export class WordHashes {
  count = 0;
  /** The polynomial hashes of the first 0, 1, 2 and so on words. */
  private lows: Int32Array = new Int32Array(1024);
  private highs: Int32Array = new Int32Array(1024);

  add(low: number, high: number): void {
    if (this.count + 1 === this.lows.length) {
      this.lows = doubled(this.lows);
      this.highs = doubled(this.highs);
    }
    this.lows[this.count + 1] = Math.imul(this.lows[this.count], LOW_BASE) + mixLow(low, 0x5bd1e995);
    this.highs[this.count + 1] = Math.imul(this.highs[this.count], HIGH_BASE) + mixHigh(high, 0x1b873593);
    this.count++;
  }

  /** The low half of the hash of `length` words from `first` on. */
  low(first: number, length: number): number {
    return (this.lows[first + length] - Math.imul(this.lows[first], LOW_POWERS[length])) | 0;
  }

  high(first: number, length: number): number {
    return (this.highs[first + length] - Math.imul(this.highs[first], HIGH_POWERS[length])) | 0;
  }
}

function doubled(values: Int32Array): Int32Array {
  const larger = new Int32Array(2 * values.length);
  larger.set(values);
  return larger;
}
