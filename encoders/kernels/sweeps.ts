// A sweep is a loop that threads run side by side, cut into numbered items. Items are small even for a single thread,
// because V8 optimises a function between calls and never during one.

export const MOST_THREADS = 8;

export const enum Sweep {
  CountOpenings,
  PlaceOpenings,
  GrowOpenings,
  ReopenGroups,
  CreditTokens,
}

/** JavaScript calls `runItem` once for each item, on any thread, and returns when all are done. The caller is thread 0. */
export declare function runSweep(sweep: Sweep, items: i32): void;

export function itemsFor(count: i32, inAnItem: i32): i32 {
  return (count + inAnItem - 1) / inAnItem;
}
