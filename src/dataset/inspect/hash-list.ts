// Counts duplicates among any number of examples, in 8 bytes for each.
import type { Feature } from "../../records/example.js";

const floatBits = new DataView(new ArrayBuffer(4));

/** The 64-bit hashes of many examples. Among 100 million, the chance that any two collide is 0.03%. */
export class HashList {
  private halves = new Int32Array(2048);
  private size = 0;
  private low = 0;
  private high = 0;
  private sorted: BigUint64Array | undefined;

  /** Adds one example, given as its features in a fixed order. */
  add(features: Feature[]): void {
    this.low = 0x243f6a88;
    this.high = 0x13198a2e;
    for (const feature of features) this.mixFeature(feature);
    if (2 * this.size === this.halves.length) {
      const larger = new Int32Array(2 * Math.ceil(1.5 * this.size));
      larger.set(this.halves);
      this.halves = larger;
    }
    this.halves[2 * this.size] = this.low;
    this.halves[2 * this.size + 1] = this.high;
    this.size++;
    this.sorted = undefined;
  }

  /** How many examples repeat an earlier one. */
  duplicates(): number {
    return this.inOrder().reduce((count, hash, at, all) => count + Number(hash === all[at - 1]), 0);
  }

  /** How many of these examples are in `other` too. */
  overlapWith(other: HashList): number {
    const theirs = other.inOrder();
    let [at, count] = [0, 0];
    for (const hash of this.inOrder()) {
      while (at < theirs.length && theirs[at] < hash) at++;
      if (theirs[at] === hash) count++;
    }
    return count;
  }

  private inOrder(): BigUint64Array {
    this.sorted ??= new BigUint64Array(this.halves.buffer, 0, this.size).sort();
    return this.sorted;
  }

  private mixFeature({ values, kind }: Feature): void {
    this.mix(values.length);
    for (const value of values) {
      if (typeof value === "object") {
        this.mix(value.length);
        for (const byte of value) this.mix(byte);
      } else if (kind === "float") {
        floatBits.setFloat32(0, Number(value));
        this.mix(floatBits.getInt32(0));
      } else if (typeof value === "number" && value >= 0 && value < 2 ** 31) {
        this.mix(value);
      } else {
        // No small value is negative, so the -1 keeps this apart from two of them.
        for (const word of [-1n, BigInt(value), BigInt(value) >> 32n]) this.mix(Number(BigInt.asIntN(32, word)));
      }
    }
  }

  /** Each step can be undone, so no two states ever merge on the same word. */
  private mix(word: number): void {
    const low = Math.imul(this.low ^ word, 0x9e3779b1);
    const high = Math.imul(this.high + (low ^ (low >>> 15)), 0x85ebca77);
    this.high = high ^ (high >>> 13);
    this.low = (low + this.high) | 0;
  }
}
