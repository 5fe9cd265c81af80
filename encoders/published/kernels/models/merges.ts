// The merges of a Hugging Face BPE model: a hash table from two ids to the merge's rank.
import { Column } from "../../../kernels/memory";
import { GOLDEN, Ints, bitsFor } from "../lists";

export const NO_MERGE = i32.MAX_VALUE;

/** Three for each merge, by rank: the left id, the right id, and the id that they make. */
const merges = Ints.empty();
/**
 * A slot has the left id, the right id and the rank + 1, in 21 bits each. A bucket is two slots, which are compared
 * with no branch. The top bit of its second slot is set if a pair that belongs there had to go to the next bucket.
 */
let slots = Column.absent<u64>();
let bucketBits = 0;
const OVERFLOWED: u64 = 1 << 63;
const FIELD_BITS = 21;
const RANK_MASK: u64 = (1 << FIELD_BITS) - 1;
/** No id and no rank may reach this. */
export const FIELD_LIMIT = (1 << FIELD_BITS) - 1;

/** Most vocabularies number their tokens in the order of the merges, which saves looking the id up. */
let firstMergedId = 0;
let areIdsInOrder = true;

export function addMerge(left: i32, right: i32, merged: i32): bool {
  if (merges.length == 0) firstMergedId = merged;
  if (merged != firstMergedId + merges.length / 3) areIdsInOrder = false;
  merges.push(left);
  merges.push(right);
  merges.push(merged);
  return merges.length < 3 * FIELD_LIMIT;
}

function pairOf(left: i32, right: i32): u64 {
  return ((<u64>left) << FIELD_BITS) | (<u64>right);
}

function homeBucket(pair: u64): i32 {
  return <i32>((pair * GOLDEN) >> (64 - bucketBits));
}

function nextBucket(bucket: i32): i32 {
  return (bucket + 1) & ((1 << bucketBits) - 1);
}

export function indexMerges(): void {
  const count = merges.length / 3;
  bucketBits = bitsFor(count);
  slots = Column.ofLength<u64>(2 << bucketBits);
  // A pair that is listed twice gets its later rank.
  for (let rank = count - 1; rank >= 0; rank--) {
    const left = merges.items[3 * rank];
    const right = merges.items[3 * rank + 1];
    if (rankOfPair(left, right) != NO_MERGE) continue;
    let bucket = homeBucket(pairOf(left, right));
    for (; slots[2 * bucket + 1] != 0; bucket = nextBucket(bucket)) slots[2 * bucket + 1] |= OVERFLOWED;
    slots[2 * bucket + <i32>(slots[2 * bucket] != 0)] = (pairOf(left, right) << FIELD_BITS) | (<u64>(rank + 1));
  }
}

export function rankOfPair(left: i32, right: i32): i32 {
  const pair = pairOf(left, right);
  let bucket = homeBucket(pair);
  let found = 0;
  let goesOn = true;
  for (; goesOn; bucket = nextBucket(bucket)) {
    // What is left of the slot that has the pair is its rank + 1.
    const first = slots[2 * bucket] ^ (pair << FIELD_BITS);
    const second = slots[2 * bucket + 1] ^ (pair << FIELD_BITS);
    found =
      ((<i32>first) & -(<i32>(first <= RANK_MASK))) | ((<i32>second) & -(<i32>((second & ~OVERFLOWED) <= RANK_MASK)));
    goesOn = ((<i32>(second >> 63)) & (<i32>(found == 0))) != 0;
  }
  return (found - 1) & NO_MERGE;
}

export function mergedId(rank: i32): i32 {
  return areIdsInOrder ? firstMergedId + rank : merges.items[3 * rank + 2];
}

/** Whether any merge has one of the tokens that stand for a byte or for unknown text on either side. */
export function mergesAnyOf(isStandIn: Column<bool>): bool {
  for (let at = 0; at < merges.length; at += 3) {
    if (isStandIn[merges.items[at]] || isStandIn[merges.items[at + 1]]) return true;
  }
  return false;
}
