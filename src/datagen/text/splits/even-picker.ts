/**
 * Picks `wanted` of `total` items, and says for each in turn whether it is picked. The items are cut into as many even
 * stretches as are wanted, and one is drawn from each. So the number is exact, a sorted file is sampled throughout, and
 * a file that alternates between classes does not give just one.
 */
export class EvenPicker {
  /** The number of items that were picked before the next one. It is also the number of the stretch in hand. */
  picked: number;
  private chosen: number;

  /** `index` is that of the first item that will be asked about. */
  constructor(
    private readonly total: number,
    private readonly wanted: number,
    private readonly salt: number,
    private index: number,
  ) {
    this.picked = Math.max(0, Math.floor((index * wanted) / total) - 1) || 0;
    this.chosen = this.choose();
    while (this.chosen < index) this.advance();
  }

  next(): boolean {
    const isPicked = this.chosen === this.index;
    this.index++;
    if (isPicked) this.advance();
    return isPicked;
  }

  private advance(): void {
    this.picked++;
    this.chosen = this.choose();
  }

  private choose(): number {
    if (this.picked >= this.wanted) return Infinity;
    const edge = (stretch: number): number => Number((BigInt(stretch) * BigInt(this.total)) / BigInt(this.wanted));
    let hash = Math.imul(this.picked ^ this.salt, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    const start = edge(this.picked);
    return start + Math.floor(((hash >>> 0) / 2 ** 32) * (edge(this.picked + 1) - start));
  }
}
