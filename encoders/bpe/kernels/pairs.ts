// The pairs of neighbouring tokens that BPE training has seen, numbered from 0, and a queue of the commonest.
import { Column, Growing } from "../../kernels/memory";

/** When the queue runs empty, its floor is lowered to the highest count divided by this. */
const FLOOR_STEP = 4;

/** Two 8-byte words, so that a pair lies in one cache line. */
@unmanaged
class Pair {
  /** How often it occurs in the corpus now. It is -1 or less for a pair that must not be taken. */
  count: i64;
  left: i32;
  right: i32;
}

const records = Growing.empty<u64>();
export let pairCount = 0;

export function pairAt(pair: i32): Pair {
  return changetype<Pair>(changetype<usize>(records.items) + ((<usize>pair) << 4));
}

/** This may move the records, so no `Pair` may be kept across it. */
export function reservePairs(more: i32): void {
  records.reserve(2 * (pairCount + more));
}

export function addPair(left: i32, right: i32): i32 {
  const pair = pairCount;
  pairAt(pair).left = left;
  pairAt(pair).right = right;
  pairCount++;
  return pair;
}

export function exclude(pair: i32): void {
  pairAt(pair).count = -1;
}

// The queue is a binary heap. A pair's count can only fall once it is queued, so the heap keeps the count that it had,
// and corrects it when the pair comes to the top.
const heapPairs = Growing.empty<i32>();
const heapCounts = Growing.empty<i64>();
let heapSize = 0;
/** Most pairs are too rare to be merged at all, so only those with this count or more are queued. */
let floor = i64.MAX_VALUE;

/** Ties go to the pair with the lower ids, as in Hugging Face's trainer. */
function comesFirst(pair: i32, count: i64, at: i32): bool {
  const otherCount = heapCounts.items[at];
  if (count != otherCount) return count > otherCount;
  const own = pairAt(pair);
  const other = pairAt(heapPairs.items[at]);
  return own.left != other.left ? own.left < other.left : own.right < other.right;
}

function put(at: i32, pair: i32, count: i64): void {
  heapPairs.items[at] = pair;
  heapCounts.items[at] = count;
}

/** Call this once for each pair, when all of its places have been counted. */
export function enqueue(pair: i32): void {
  const count = pairAt(pair).count;
  if (count < floor) return;
  let at = heapSize;
  heapSize++;
  const pairs = heapPairs.reserve(heapSize);
  const counts = heapCounts.reserve(heapSize);
  while (at > 0) {
    const parent = (at - 1) >> 1;
    if (!comesFirst(pair, count, parent)) break;
    put(at, pairs[parent], counts[parent]);
    at = parent;
  }
  put(at, pair, count);
}

function sinkFromTop(pair: i32, count: i64): void {
  const pairs: Column<i32> = heapPairs.items;
  const counts: Column<i64> = heapCounts.items;
  let at = 0;
  while (2 * at + 1 < heapSize) {
    let child = 2 * at + 1;
    if (child + 1 < heapSize && comesFirst(pairs[child + 1], counts[child + 1], child)) child++;
    if (comesFirst(pair, count, child)) break;
    put(at, pairs[child], counts[child]);
    at = child;
  }
  put(at, pair, count);
}

function lowerFloor(): void {
  let highest: i64 = 0;
  for (let pair = 0; pair < pairCount; pair++) highest = max(highest, pairAt(pair).count);
  floor = max(1, highest / FLOOR_STEP);
  for (let pair = 0; pair < pairCount; pair++) {
    if (pairAt(pair).count >= floor) enqueue(pair);
  }
}

/** The commonest pair, which is then excluded, or -1 if no pair occurs any more. */
export function takeCommonest(): i32 {
  while (true) {
    if (heapSize == 0) lowerFloor();
    if (heapSize == 0) return -1;
    const top = heapPairs.items[0];
    const count = pairAt(top).count;
    const isCurrent = heapCounts.items[0] == count;
    if (isCurrent || count < floor) {
      heapSize--;
      sinkFromTop(heapPairs.items[heapSize], heapCounts.items[heapSize]);
    } else {
      sinkFromTop(top, count);
    }
    if (isCurrent) {
      exclude(top);
      return top;
    }
  }
}
