// The ids of the pieces seen so far. It grows to 32 MB of entries, 8 MB of index and 16 MB of long entries, and is then
// emptied. Entries lie in the order of their first use. So the common pieces lie close together on a few pages, which
// the processor keeps at hand, and no page is touched before it is needed.
import { Column, allocate } from "../../kernels/memory";
import { SHORT_PIECE, hashOfKey, keyOf } from "./keys";
import { areEqual, copyBytes } from "./lists";
import { ids } from "./state";

// An entry is 16 bytes of key and 16 of value, so that a hit touches one cache line. Entry 0 is all zeros.
// The value is up to three ids and then their count. For more ids or a long piece, it is a `Value`.
@unmanaged
class Value {
  ids: usize;
  piece: usize;
  outcome: Recall;
  count: i32;
}

export const INLINE_IDS = 3;
export const KEY_BYTES = 16;
export const ENTRY_BYTES = 32;
/** A longer piece seldom comes again. */
export const LONGEST_PIECE = 96;
const MOST_IDS = 256;

export enum Recall {
  emitted,
  absent,
  /** The piece has no ids of its own. */
  needsNext,
  /** The ids were written with notes after them. See ./models/running-score.ts. */
  needsScore,
}

/** A slot of the index has an entry's number in its low bits, and the low bits of that entry's hash above them. */
const NUMBER_BITS = 20;
const NUMBER_MASK: u32 = (1 << NUMBER_BITS) - 1;

// All three start small, since many tokenizers are loaded for just a few texts.
const FEW_ENTRIES = 1 << 12;
const MOST_ENTRIES = 1 << NUMBER_BITS;
const SMALL_POOL_BYTES: usize = 64 << 10;
const LARGE_POOL_BYTES: usize = 16 << 20;

let entryRoom = FEW_ENTRIES;
let entries = allocate(ENTRY_BYTES * entryRoom);
let entryCount = 1;
let slotBits = 13;
let slots = Column.ofLength<u32>(1 << slotBits);
let poolBytes = SMALL_POOL_BYTES;
let pool = allocate(poolBytes);
let poolEnd = pool;

function homeSlot(hash: u32): i32 {
  return hash >> (32 - slotBits);
}

function nextSlot(slot: i32): i32 {
  return (slot + 1) & ((1 << slotBits) - 1);
}

function entryIn(slot: i32): usize {
  return entries + <usize>(slots[slot] & NUMBER_MASK) * ENTRY_BYTES;
}

export function differsFrom(entry: usize, key: v128): bool {
  return v128.any_true(v128.xor(v128.load(entry), key));
}

/** The first entry that may have this hash. It is nearly always the right one, since a common piece comes early. */
export function likelyEntry(hash: u32): usize {
  return entryIn(homeSlot(hash));
}

/** Writes the ids of a piece, if they are known. */
export function recall(start: usize, end: usize, place: i32): Recall {
  const key = keyOf(start, end, place);
  const isShort = end - start <= SHORT_PIECE;
  const hash = hashOfKey(key);
  for (let slot = homeSlot(hash); slots[slot] != 0; slot = nextSlot(slot)) {
    if ((slots[slot] ^ (hash << NUMBER_BITS)) > NUMBER_MASK) continue;
    const value = changetype<Value>(entryIn(slot) + KEY_BYTES);
    if (differsFrom(entryIn(slot), key) || !(isShort || areEqual(value.piece, start, end - start))) continue;
    if (value.count < 0) return Recall.needsNext;
    const isInline = isShort && value.count <= INLINE_IDS;
    const target = changetype<usize>(ids.reserve(value.count).from(ids.length));
    copyBytes(target, isInline ? changetype<usize>(value) : value.ids, 4 * value.count);
    ids.length += value.count;
    return isInline ? Recall.emitted : value.outcome;
  }
  return Recall.absent;
}

/** Stores the last `count` ids as those of a piece that is not in the cache. Ids with notes are never inline. */
export function remember(start: usize, end: usize, place: i32, count: i32, outcome: Recall): void {
  if (count > MOST_IDS) return;
  makeRoom();
  const entry = entries + <usize>entryCount * ENTRY_BYTES;
  const value = changetype<Value>(entry + KEY_BYTES);
  const source = changetype<usize>(ids.items.from(ids.length - count));
  const isShort = end - start <= SHORT_PIECE;
  v128.store(entry, keyOf(start, end, place));
  addToIndex(entryCount);
  entryCount++;
  if (!isShort) value.piece = addToPool(start, end - start);
  value.outcome = outcome;
  if (count > 0) {
    if (isShort && count <= INLINE_IDS) v128.store(changetype<usize>(value), v128.load(source));
    else value.ids = addToPool(source, 4 * count);
  }
  value.count = outcome == Recall.needsNext ? -1 : count;
}

function addToIndex(number: i32): void {
  const hash = hashOfKey(v128.load(entries + <usize>number * ENTRY_BYTES));
  let slot = homeSlot(hash);
  while (slots[slot] != 0) slot = nextSlot(slot);
  slots[slot] = (hash << NUMBER_BITS) | number;
}

function addToPool(source: usize, length: usize): usize {
  const address = poolEnd;
  copyBytes(address, source, length);
  poolEnd += length;
  return address;
}

function makeRoom(): void {
  const isPoolFull = poolEnd - pool > poolBytes - 8 * MOST_IDS;
  if (entryCount == MOST_ENTRIES || (isPoolFull && poolBytes == LARGE_POOL_BYTES)) {
    emptyCache();
    return;
  }
  if (isPoolFull) {
    // What is in the small pool stays where it is.
    poolBytes = LARGE_POOL_BYTES;
    pool = allocate(poolBytes);
    poolEnd = pool;
  }
  if (entryCount == entryRoom) {
    entryRoom = MOST_ENTRIES;
    const larger = allocate(ENTRY_BYTES * entryRoom);
    memory.copy(larger, entries, ENTRY_BYTES * entryCount);
    entries = larger;
  }
  if (2 * entryCount == 1 << slotBits) growIndex();
}

export function emptyCache(): void {
  slots.clear(1 << slotBits);
  entryCount = 1;
  poolEnd = pool;
}

function growIndex(): void {
  slotBits += 2;
  slots = Column.touched<u32>(1 << slotBits);
  for (let number = 1; number < entryCount; number++) addToIndex(number);
}
