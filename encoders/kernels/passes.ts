// The passes that choose the subtokens for one min-count.
//
// Tensor2Tensor credits every substring that starts at a segment start, then takes substrings from the longest down
// and subtracts each from its prefixes. On a suffix trie that is three linear sweeps: credit the node at each segment
// start; go through the nodes backwards, where one that reaches the min-count is taken and any other hands its weight
// to its parent; go forwards to give each node its deepest taken ancestor, which is the next pass's longest match.
import { Sweep, MOST_THREADS, itemsFor, runSweep } from "./sweeps";
import { Column, common } from "./memory";
import { deepen, openTrie } from "./suffix-trie";
import { text } from "./symbol-text";
import { trie } from "./trie-nodes";

const PASSES = 4;
const TOKENS_IN_AN_ITEM = 2048;

@unmanaged
class Passes {
  /** After `pick`: each node's remaining count, and its length if it is taken, else 0. */
  weights: Column<f64>;
  matches: Column<i32>;
  /** Where each thread adds up its credits, if it has had any to add. Thread 0 has `weights`. */
  credits: Column<Column<f64>>;
}

export const passes = common<Passes>();
/** The weights of the first pass. They are the same for every min-count, as nothing is taken before it. */
let firstWeights: Column<f64> = Column.ofLength<f64>(0);

let maxLength = 0;
let reservedCount = 0;
let reservedInFirstPass = false;

/**
 * Call this once the text is complete. Its first `reserved` tokens are in every vocabulary, however rare or long. Returns the
 * size of the alphabet.
 */
export function openPasses(longest: i32, reserved: i32, reservedFirst: bool): i32 {
  maxLength = longest;
  reservedCount = reserved;
  reservedInFirstPass = reservedFirst;
  let deepest = longest;
  for (let token = 0; token < reserved; token++) deepest = max(deepest, text.starts[token + 1] - text.starts[token]);
  openTrie(deepest, longest);
  return text.symbolCount - 1;
}

export function prepare(minCount: f64): void {
  if (!deepen(minCount)) return;
  const nodeCount = trie.nodeCount;
  passes.credits = Column.ofLength<Column<f64>>(MOST_THREADS);
  passes.weights = Column.ofLength<f64>(nodeCount);
  passes.credits[0] = passes.weights;
  passes.matches = Column.ofLength<i32>(nodeCount);
  firstWeights = Column.ofLength<f64>(nodeCount);
  for (let node = 0; node < text.symbolCount; node++) passes.matches[node] = 1;
  findLongestMatches(reservedInFirstPass ? reservedCount : 0);
  creditSegmentStarts();
  firstWeights.copyFrom(passes.weights, nodeCount);
}

export function pick(minCount: f64): void {
  prepare(minCount);
  passes.weights.copyFrom(firstWeights, trie.nodeCount);
  for (let pass = 1; pass < PASSES; pass++) {
    take(minCount);
    findLongestMatches(reservedCount);
    creditSegmentStarts();
  }
  take(minCount);
}

/** The credits are whole numbers, so their sum does not depend on who added which. */
function creditSegmentStarts(): void {
  const weights = passes.weights;
  weights.clear(trie.nodeCount);
  runSweep(Sweep.CreditTokens, itemsFor(text.tokenCount, TOKENS_IN_AN_ITEM));
  for (let thread = 1; thread < MOST_THREADS; thread++) {
    const credits = passes.credits[thread];
    if (credits.isAbsent) continue;
    for (let node = 0, end = trie.nodeCount; node < end; node++) {
      weights[node] += credits[node];
      credits[node] = 0;
    }
  }
}

export function creditTokens(item: i32, thread: i32): void {
  if (passes.credits[thread].isAbsent) passes.credits[thread] = Column.ofLength<f64>(trie.nodeCount);
  // Locals, since a field is read from memory again after every store.
  const nodeAt = trie.nodeAt;
  const sums = passes.credits[thread];
  const matches = passes.matches;
  const starts = text.starts;
  const counts = text.counts;
  const first = item * TOKENS_IN_AN_ITEM;
  for (let token = first, last = min(first + TOKENS_IN_AN_ITEM, text.tokenCount); token < last; token++) {
    const count = counts[token];
    for (let at = starts[token], end = starts[token + 1] - 1; at < end;) {
      const node = nodeAt[at];
      sums[node] += count;
      at += matches[node];
    }
  }
}

/** Single characters are always taken. */
function take(minCount: f64): void {
  const weights = passes.weights;
  const matches = passes.matches;
  const depths = trie.depths;
  const parents = trie.parents;
  const longest = maxLength;
  for (let node = trie.nodeCount - 1, first = text.symbolCount; node >= first; node--) {
    const isTaken = weights[node] >= minCount && depths[node] <= longest;
    matches[node] = isTaken ? depths[node] : 0;
    if (!isTaken) weights[parents[node]] += weights[node];
  }
}

/** The first `reserved` tokens match too, however rare or long. */
function findLongestMatches(reserved: i32): void {
  const matches = passes.matches;
  const parents = trie.parents;
  for (let token = 0; token < reserved; token++) {
    const node = trie.nodeAt[text.starts[token]];
    matches[node] = trie.depths[node];
  }
  for (let node = text.symbolCount, end = trie.nodeCount; node < end; node++) {
    const own = matches[node];
    matches[node] = select(own, matches[parents[node]], own != 0);
  }
}
