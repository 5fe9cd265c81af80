/** Seeded numbers that are a function of the seed and a stream's number, so that nothing need be saved to repeat them. */
export class Random {
  private counter: number;
  private readonly key: number;

  constructor(seed: number, stream: number) {
    const base = scrambled(scrambled(seed | 0) ^ Math.floor(seed / 2 ** 32));
    this.key = scrambled(base + scrambled(stream | 0));
    this.counter = scrambled(this.key ^ base);
  }

  /** Above 0 and below 1. */
  uniform(): number {
    return ((this.word() >>> 0) + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Zeros at the given rate, and elsewhere the value that keeps the mean at 1. */
  dropoutMask(size: number, rate: number): Float32Array {
    const mask = new Float32Array(size + (size & 1));
    const threshold = Math.round(rate * 2 ** 16) - 1;
    const values = Float32Array.of(0, 1 / (1 - rate));
    // Each word decides two elements, by a sign bit: a branch here could not be predicted.
    for (let at = 0; at < size; at += 2) {
      const word = this.word();
      mask[at] = values[(threshold - (word & 0xffff)) >>> 31];
      mask[at + 1] = values[(threshold - (word >>> 16)) >>> 31];
    }
    return mask.subarray(0, size);
  }

  private word(): number {
    this.counter = (this.counter + 1) | 0;
    return scrambled(Math.imul(this.counter, 0x9e3779b1) ^ this.key);
  }
}

/** A permutation of the 32-bit words in which each bit depends on all others. */
function scrambled(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}
