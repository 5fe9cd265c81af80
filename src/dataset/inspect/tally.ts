/** How often each whole number occurred. Memory grows with the distinct numbers only. */
export class Tally {
  private readonly counts = new Map<number, number>();
  size = 0;
  sum = 0;

  add(value: number): void {
    this.counts.set(value, (this.counts.get(value) ?? 0) + 1);
    this.size++;
    this.sum += value;
  }

  /** Each number with its count, the smallest first. */
  entries(): [value: number, count: number][] {
    return [...this.counts].sort(([a], [b]) => a - b);
  }

  countOf(value: number): number {
    return this.counts.get(value) ?? 0;
  }

  get mean(): number {
    return this.sum / this.size;
  }

  /** The smallest number that at least this share of them do not exceed: 0 gives the least, and 1 the greatest. */
  quantile(share: number): number {
    let seen = 0;
    for (const [value, count] of this.entries()) {
      seen += count;
      if (seen >= share * this.size) return value;
    }
    return 0;
  }
}

/** The tally under `key`, which is started if need be. */
export function tallyFor(tallies: Map<string, Tally>, key: string): Tally {
  if (!tallies.has(key)) tallies.set(key, new Tally());
  return tallies.get(key)!;
}
