// Work that is shared out among threads. It comes in many small items also because V8 optimises a function between
// calls, never during one.

export const MOST_THREADS = 8;

export const enum Job {
  CountOpenings,
  PlaceOpenings,
  GrowOpenings,
  ReopenGroups,
  CreditTokens,
}

/** Has `runItem` called once for each item, on any thread, and returns when all are done. The caller is thread 0. */
export declare function shareOut(job: Job, items: i32): void;

export function itemsFor(count: i32, inAnItem: i32): i32 {
  return (count + inAnItem - 1) / inAnItem;
}
