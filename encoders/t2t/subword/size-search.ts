// Searches for the min-count that gives a vocabulary of some size. A higher min-count mostly gives a smaller one.

import type { TokenCounts } from "../../core/token-table.js";

export const MAX_MIN_COUNT = 1000;

export interface Try<Result> {
  minCount: number;
  size: number;
  result: Result;
}

/** A bisection that stops within 1% of the target, and returns its closest try. The defaults are Tensor2Tensor's. */
export function searchNearest<Result>(
  target: number,
  attempt: (minCount: number) => Try<Result>,
  { low = 1, high = MAX_MIN_COUNT, laterWinsTies = false } = {},
): Try<Result> {
  let best: Try<Result> | undefined;
  for (;;) {
    const tried = attempt(Math.floor((low + high) / 2));
    const miss = Math.abs(tried.size - target);
    const bestMiss = best ? Math.abs(best.size - target) : Infinity;
    if (!best || miss < bestMiss || (laterWinsTies && miss === bestMiss)) best = tried;
    if (miss * 100 < target || low >= high || tried.minCount < 2) return best;
    if (tried.size > target) low = tried.minCount + 1;
    else high = tried.minCount - 1;
  }
}

/**
 * The highest min-count found, with no upper bound, that gives `target` or more; failing that, the largest try.
 * The target must be no less than the size at which nothing is taken.
 */
export function searchAtLeast<Result>(target: number, attempt: (minCount: number) => Try<Result>): Try<Result> {
  let enough = attempt(MAX_MIN_COUNT / 2);
  let tooHigh = Infinity;
  for (let largest = enough; enough.size < target;) {
    if (enough.minCount === 1) return largest;
    tooHigh = enough.minCount;
    enough = attempt(Math.ceil(tooHigh / 2));
    if (enough.size > largest.size) largest = enough;
  }
  while (enough.size > target && enough.minCount + 1 < tooHigh) {
    const tried = attempt(tooHigh === Infinity ? enough.minCount * 2 : Math.floor((enough.minCount + tooHigh) / 2));
    if (tried.size >= target) enough = tried;
    else tooHigh = tried.minCount;
  }
  return enough;
}

/** Roughly how many subtokens there are for each token that reaches the min-count by itself. */
const SUBTOKENS_FOR_A_COMMON_TOKEN = 4;
const MOST_NODES_FOR_A_SUBTOKEN = 8;

/** Guesses the lowest min-count that the search will try, so that the trie can be grown once. It only saves time. */
export function likelyLowestTry({ counts, bytes }: TokenCounts, target: number): number {
  const tokensWithCount = new Int32Array(MAX_MIN_COUNT + 1);
  for (let token = 0; token < counts.length; token++) tokensWithCount[Math.min(counts[token], MAX_MIN_COUNT)]++;
  let minCount = MAX_MIN_COUNT / 2;
  const reaching = (): number => tokensWithCount.subarray(minCount).reduce((a, b) => a + b);
  // Parts of rare tokens can fill a vocabulary too. A guess that is too low would then grow a huge trie for nothing.
  const lowest = Math.max(1, bytes.length / (MOST_NODES_FOR_A_SUBTOKEN * target));
  while (minCount >> 1 >= lowest && reaching() * SUBTOKENS_FOR_A_COMMON_TOKEN < target) minCount >>= 1;
  return minCount;
}
