// The merges of a Hugging Face BPE model: a hash table from two ids to the merge's rank.
import { Column } from "../../../kernels/memory";
import { GOLDEN, Ints, bitsFor } from "../lists";

export const NO_MERGE = i32.MAX_VALUE;

/** Three for each merge, by rank: the left id, the right id, and the id that they make. */
const merges = Ints.empty();
/** A slot has the left id, the right id and the rank + 1, in 21 bits each. */
let slots = Column.absent<u64>();
let slotBits = 0;
const FIELD_BITS = 21;
const RANK_MASK: u64 = (1 << FIELD_BITS) - 1;
/** No id and no rank may reach this. */
export const FIELD_LIMIT = (1 << FIELD_BITS) - 1;

export function addMerge(left: i32, right: i32, merged: i32): bool {
  merges.push(left);
  merges.push(right);
  merges.push(merged);
  return merges.length < 3 * FIELD_LIMIT;
}

function pairOf(left: i32, right: i32): u64 {
  return ((<u64>left) << FIELD_BITS) | (<u64>right);
}

function slotOf(pair: u64): i32 {
  let slot = <i32>((pair * GOLDEN) >> (64 - slotBits));
  while (slots[slot] != 0 && slots[slot] >> FIELD_BITS != pair) slot = (slot + 1) & ((1 << slotBits) - 1);
  return slot;
}

/** A pair that is listed twice gets its later rank. */
export function indexMerges(): void {
  const count = merges.length / 3;
  slotBits = bitsFor(2 * count);
  slots = Column.ofLength<u64>(1 << slotBits);
  for (let rank = 0; rank < count; rank++) {
    const pair = pairOf(merges.items[3 * rank], merges.items[3 * rank + 1]);
    slots[slotOf(pair)] = (pair << FIELD_BITS) | (<u64>(rank + 1));
  }
}

export function rankOfPair(left: i32, right: i32): i32 {
  // A free slot gives -1, which the mask turns into `NO_MERGE`.
  return (<i32>(slots[slotOf(pairOf(left, right))] & RANK_MASK) - 1) & NO_MERGE;
}

export function mergedId(rank: i32): i32 {
  return merges.items[3 * rank + 2];
}

/** Whether any merge has one of the tokens that stand for a byte or for unknown text on either side. */
export function mergesAnyOf(isStandIn: Column<bool>): bool {
  for (let at = 0; at < merges.length; at += 3) {
    if (isStandIn[merges.items[at]] || isStandIn[merges.items[at + 1]]) return true;
  }
  return false;
}
