import { PythonRandom } from "../../../support/python-random.js";

/**
 * Says for each sample in turn whether it goes to the eval split. The samples are cut into as many even stretches as
 * the split is to have examples, and one is drawn from each: the share is exact, a sorted file is sampled throughout,
 * and a file that alternates between classes does not give just one.
 */
export class EvalPicker {
  private readonly wanted: number;
  private readonly salt: number;
  private stretch: number;
  private chosen: number;

  constructor(
    private readonly total: number,
    fraction: number,
    seed: string,
    private index: number,
  ) {
    this.wanted = Math.min(total - 1, Math.max(1, Math.round(total * fraction)));
    this.salt = PythonRandom.seeded(BigInt(seed)).nextWord();
    this.stretch = Math.max(0, Math.floor((index * this.wanted) / total) - 1);
    this.chosen = this.choose();
  }

  next(): boolean {
    while (this.chosen < this.index) {
      this.stretch++;
      this.chosen = this.choose();
    }
    this.index++;
    return this.chosen === this.index - 1;
  }

  private choose(): number {
    if (this.stretch >= this.wanted) return Infinity;
    const edge = (stretch: number): number => Number((BigInt(stretch) * BigInt(this.total)) / BigInt(this.wanted));
    let hash = Math.imul(this.stretch ^ this.salt, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    const start = edge(this.stretch);
    return start + Math.floor(((hash >>> 0) / 2 ** 32) * (edge(this.stretch + 1) - start));
  }
}
