// The rates of a mixture's parts, as seqio computes them.

/** A mixture as its user wrote it. A part that is a mixture itself has `within`. */
export interface RateTree {
  parts: { name: string; weight: number; within?: RateTree }[];
  temperature?: number;
  rateCap?: number;
}

/** The datasets that a mixture draws on, each once, in the order in which they are first named. */
export function datasetsIn({ parts }: RateTree): string[] {
  return [...new Set(parts.flatMap(({ name, within }) => (within ? datasetsIn(within) : name)))];
}

/**
 * The rate of each dataset. Without a temperature or a cap, a part's weight is its rate. With either, the weight
 * scales its size. A mixture within hands its rate on to its own parts, by their shares.
 */
export function ratesOf(tree: RateTree, sizeOf: (dataset: string) => number): Map<string, number> {
  const { temperature = 1, rateCap = Infinity } = tree;
  const goesBySize = (tree.temperature ?? tree.rateCap) !== undefined;
  const rates = new Map<string, number>();
  for (const { name, weight, within } of tree.parts) {
    const shares = within ? ratesOf(within, sizeOf) : new Map([[name, 1]]);
    const total = [...shares.values()].reduce((sum, share) => sum + share, 0);
    const size = [...shares.keys()].reduce((sum, dataset) => sum + sizeOf(dataset), 0);
    const rate = goesBySize ? Math.min(size * weight, rateCap) ** (1 / temperature) : weight;
    for (const [dataset, share] of shares)
      rates.set(dataset, (rates.get(dataset) ?? 0) + (share === 0 ? 0 : (rate * share) / total));
  }
  return rates;
}
