// The Mersenne Twister (MT19937) as CPython seeds it and shuffles with it, which is what orders Tensor2Tensor's shards.

const WORDS = 624;
const MIDDLE = 397;

const scrambled = (word: number, factor: number): number => Math.imul(word ^ (word >>> 30), factor);

export class PythonRandom {
  /** The twister's words, then the index of the next one to use. */
  private constructor(private readonly words: Int32Array) {}

  /** Like `random.seed(seed)`: the key is the 32-bit words of its absolute value, the lowest first. */
  static seeded(seed: bigint): PythonRandom {
    const key: number[] = [];
    for (let rest = seed < 0n ? -seed : seed; rest > 0n || key.length === 0; rest >>= 32n)
      key.push(Number(rest & 0xffffffffn));
    const { words } = PythonRandom.fromWord(19650218);
    let at = 1;
    const stir = (factor: number, addend: number): void => {
      words[at] = (words[at] ^ scrambled(words[at - 1], factor)) + addend;
      if (++at === WORDS) [words[0], at] = [words[WORDS - 1], 1];
    };
    for (let step = 0; step < Math.max(WORDS, key.length); step++)
      stir(1664525, key[step % key.length] + (step % key.length));
    for (let step = 1; step < WORDS; step++) stir(1566083941, -at);
    words[0] = 1 << 31;
    return new PythonRandom(words);
  }

  /** The twister's plain seeding, which `numpy.random.seed` uses for an integer. */
  static fromWord(seed: number): PythonRandom {
    const words = new Int32Array(WORDS + 1);
    words[0] = seed;
    for (let i = 1; i < WORDS; i++) words[i] = scrambled(words[i - 1], 1812433253) + i;
    words[WORDS] = WORDS;
    return new PythonRandom(words);
  }

  static restored(state: string): PythonRandom {
    return new PythonRandom(new Int32Array(Uint8Array.from(Buffer.from(state, "base64")).buffer));
  }

  state(): string {
    return Buffer.from(this.words.buffer).toString("base64");
  }

  /** 32 random bits, as a signed integer. */
  nextWord(): number {
    const { words } = this;
    if (words[WORDS] === WORDS) this.twist();
    let word = words[words[WORDS]++];
    word ^= word >>> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >>> 18);
  }

  /** From 0 up to 1, with 53 random bits. */
  nextFraction(): number {
    return ((this.nextWord() >>> 5) * 2 ** 26 + (this.nextWord() >>> 6)) / 2 ** 53;
  }

  /** Like `random.shuffle`. */
  shuffle(items: Int32Array): void {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.below(last + 1);
      const item = items[last];
      items[last] = items[other];
      items[other] = item;
    }
  }

  /** Moves on as a shuffle of `length` items would. */
  skipShuffle(length: number): void {
    // It is `below` without a branch on the number, which would be mispredicted a third of the time.
    for (let bound = length; bound > 1;) bound -= Number(this.nextWord() >>> Math.clz32(bound) < bound);
  }

  /** Like `random.randrange(bound)`, for a bound from 1 to 2^32 - 1. */
  below(bound: number): number {
    for (;;) {
      const drawn = this.nextWord() >>> Math.clz32(bound);
      if (drawn < bound) return drawn;
    }
  }

  private twist(): void {
    const { words } = this;
    for (let i = 0; i < WORDS; i++) {
      const joined = (words[i] & 0x80000000) | (words[(i + 1) % WORDS] & 0x7fffffff);
      words[i] = words[(i + MIDDLE) % WORDS] ^ (joined >>> 1) ^ (-(joined & 1) & 0x9908b0df);
    }
    words[WORDS] = 0;
  }
}
