// A map from 64-bit hashes to whole numbers, in one typed array. A `Map` would need a string or a bigint for each key,
// and could not be saved as it is.

/** A slot is the low half, the high half and the value. A value of 0 marks it as free. */
const SLOT_WORDS = 3;
const FEWEST_SLOTS = 16;

export class HashTable {
  private slots: number;
  private used = 0;

  /** Starts empty, or with what `contents` gave. */
  constructor(private words: Int32Array = new Int32Array(FEWEST_SLOTS * SLOT_WORDS)) {
    this.slots = words.length / SLOT_WORDS;
  }

  /** Empties the table, and makes room for this many keys. */
  reset(keys: number): void {
    this.slots = FEWEST_SLOTS;
    while (this.slots < 2 * keys) this.slots *= 2;
    this.used = 0;
    if (this.words.length < this.slots * SLOT_WORDS) this.words = new Int32Array(this.slots * SLOT_WORDS);
    else this.words.fill(0, 0, this.slots * SLOT_WORDS);
  }

  /** 0 if the key is not there. */
  get(low: number, high: number): number {
    return this.words[this.find(low, high) + 2];
  }

  /** The value must not be 0. */
  set(low: number, high: number, value: number): void {
    const { words } = this;
    const at = this.find(low, high);
    if (words[at + 2] === 0) this.used++;
    words[at] = low;
    words[at + 1] = high;
    words[at + 2] = value;
    if (2 * this.used > this.slots) this.grow();
  }

  contents(): Int32Array {
    return this.words.subarray(0, this.slots * SLOT_WORDS);
  }

  /** Where the key's slot starts, or the free one that it would take. */
  private find(low: number, high: number): number {
    const { words } = this;
    const mask = this.slots - 1;
    for (let slot = (low ^ (high >>> 8)) & mask; ; slot = (slot + 1) & mask) {
      const at = slot * SLOT_WORDS;
      if (words[at + 2] === 0 || (words[at] === low && words[at + 1] === high)) return at;
    }
  }

  private grow(): void {
    const old = this.contents();
    this.slots *= 2;
    this.used = 0;
    this.words = new Int32Array(this.slots * SLOT_WORDS);
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      if (old[at + 2] !== 0) this.set(old[at], old[at + 1], old[at + 2]);
    }
  }
}
