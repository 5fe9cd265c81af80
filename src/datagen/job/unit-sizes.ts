// Cutting a stage's work into units of a good size.

/** Cuts `items` into groups of neighbours whose weights add up to about `most`. */
export function inGroups<T>(items: readonly T[], weigh: (item: T) => number, most: number): T[][] {
  const groups: T[][] = [];
  let weight = Infinity;
  for (const item of items) {
    if (weight + weigh(item) / 2 > most) {
      groups.push([]);
      weight = 0;
    }
    groups.at(-1)!.push(item);
    weight += weigh(item);
  }
  return groups;
}

export function sum<T>(items: readonly T[], weigh: (item: T) => number): number {
  return items.reduce((total, item) => total + weigh(item), 0);
}

/** The size of unit that keeps `workers` evenly busy with `total`, within bounds. */
export function evenShare(total: number, workers: number, least: number, most: number): number {
  const rounds = Math.max(1, Math.ceil(total / (workers * most)));
  return Math.max(least, Math.ceil(total / (workers * rounds)));
}
