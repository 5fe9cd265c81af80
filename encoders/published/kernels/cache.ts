// The ids of the pieces seen so far. It grows to 32 MB of slots and 16 MB of long entries, and is then emptied.
import { Column, allocate } from "../../kernels/memory";
import { GOLDEN, areEqual, copyBytes, hashOf } from "./lists";
import { ids } from "./state";

// A slot is 16 bytes of key and 16 of value, so that a hit touches one cache line.
// A piece of up to 15 bytes is its own key. The last byte is its length + 16 × its `Place`, and is 0 in a free slot.
// A longer piece has 8 bytes of hash, 4 of length, and 128 + 16 × its `Place` in the last byte.
// The value is up to three ids and then their count. For more ids or a long piece, it is an `Entry`.
@unmanaged
class Entry {
  ids: usize;
  piece: usize;
  outcome: Recall;
  count: i32;
}

const SHORT_PIECE: usize = 15;
export const INLINE_IDS = 3;
export const KEY_BYTES = 16;
const SLOT_BYTES = 32;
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

const MOST_SLOT_BITS = 20;
const SMALL_POOL_BYTES: usize = 64 << 10;
const LARGE_POOL_BYTES: usize = 16 << 20;

let slotBits = 12;
let slots = allocate(SLOT_BYTES << slotBits);
let size = 0;
/** It starts small, since many tokenizers are loaded for just a few texts. */
let poolBytes = SMALL_POOL_BYTES;
let pool = allocate(poolBytes);
let poolEnd = pool;

// The common pieces lie scattered over thousands of pages, more than the processor keeps the addresses of. So a small
// table in front has a copy of each slot that was lately used. It has one place for each key, and the newer copy wins.
const FRONT_BITS = 13;
const front = allocate(SLOT_BYTES << FRONT_BITS);

/** The 16 bytes from `16 - n` on are a mask of `n` bytes. */
const masks = Column.ofLength<u8>(32);
memory.fill(changetype<usize>(masks), 0xff, 16);

/** The key of a short piece. For a long one, it gives a key that no slot has. */
export function shortKey(start: usize, length: usize, place: i32): v128 {
  const kept = <i32>min(length, SHORT_PIECE + 1);
  const bytes = v128.and(v128.load(start), v128.load(changetype<usize>(masks.from(16 - kept))));
  return i8x16.replace_lane(bytes, 15, <i8>select(kept | (place << 4), 0x7f, length <= SHORT_PIECE));
}

function keyOf(start: usize, end: usize, place: i32): v128 {
  if (end - start <= SHORT_PIECE) return shortKey(start, end - start, place);
  return i64x2(hashOf(start, end), (<i64>(end - start)) | ((<i64>(128 | (place << 4))) << 56));
}

export function hashOfKey(key: v128): u32 {
  const mixed = <u64>i64x2.extract_lane(key, 0) * GOLDEN + <u64>i64x2.extract_lane(key, 1) * 0xc2b2ae3d27d4eb4f;
  return <u32>(((mixed ^ (mixed >> 32)) * GOLDEN) >> 32);
}

export function homeSlot(hash: u32): usize {
  return slots + <usize>(hash >> (32 - slotBits)) * SLOT_BYTES;
}

export function frontSlot(hash: u32): usize {
  return front + <usize>(hash & ((1 << FRONT_BITS) - 1)) * SLOT_BYTES;
}

export function copyToFront(slot: usize, hash: u32): void {
  const copy = frontSlot(hash);
  v128.store(copy, v128.load(slot));
  v128.store(copy, v128.load(slot, KEY_BYTES), KEY_BYTES);
}

function nextSlot(slot: usize): usize {
  return slots + ((slot - slots + SLOT_BYTES) & ((SLOT_BYTES << slotBits) - 1));
}

export function hasKey(slot: usize, key: v128): bool {
  return !v128.any_true(v128.xor(v128.load(slot), key));
}

function isFree(slot: usize): bool {
  return load<u8>(slot, KEY_BYTES - 1) == 0;
}

function freeSlotFor(key: v128): usize {
  let slot = homeSlot(hashOfKey(key));
  while (!isFree(slot)) slot = nextSlot(slot);
  return slot;
}

/** Writes the ids of a piece, if they are known. */
export function recall(start: usize, end: usize, place: i32): Recall {
  const key = keyOf(start, end, place);
  const isShort = end - start <= SHORT_PIECE;
  const hash = hashOfKey(key);
  for (let slot = homeSlot(hash); !isFree(slot); slot = nextSlot(slot)) {
    const entry = changetype<Entry>(slot + KEY_BYTES);
    if (!hasKey(slot, key) || !(isShort || areEqual(entry.piece, start, end - start))) continue;
    if (isShort) copyToFront(slot, hash);
    if (entry.count < 0) return Recall.needsNext;
    const isInline = isShort && entry.count <= INLINE_IDS;
    const target = changetype<usize>(ids.reserve(entry.count).from(ids.length));
    copyBytes(target, isInline ? changetype<usize>(entry) : entry.ids, 4 * entry.count);
    ids.length += entry.count;
    return isInline ? Recall.emitted : entry.outcome;
  }
  return Recall.absent;
}

/** Stores the last `count` ids as those of a piece that is not in the cache. Ids with notes are never inline. */
export function remember(start: usize, end: usize, place: i32, count: i32, outcome: Recall): void {
  if (count > MOST_IDS) return;
  makeRoom();
  const key = keyOf(start, end, place);
  const slot = freeSlotFor(key);
  const entry = changetype<Entry>(slot + KEY_BYTES);
  const source = changetype<usize>(ids.items.from(ids.length - count));
  const isShort = end - start <= SHORT_PIECE;
  v128.store(slot, key);
  size++;
  if (!isShort) entry.piece = addToPool(start, end - start);
  entry.outcome = outcome;
  if (count > 0) {
    if (isShort && count <= INLINE_IDS) v128.store(changetype<usize>(entry), v128.load(source));
    else entry.ids = addToPool(source, 4 * count);
  }
  entry.count = outcome == Recall.needsNext ? -1 : count;
}

function addToPool(source: usize, length: usize): usize {
  const address = poolEnd;
  copyBytes(address, source, length);
  poolEnd += length;
  return address;
}

function makeRoom(): void {
  const isCrowded = size >= (slotBits == MOST_SLOT_BITS ? 6 : 5) << (slotBits - 3);
  const isPoolFull = poolEnd - pool > poolBytes - 8 * MOST_IDS;
  if (isPoolFull && poolBytes == SMALL_POOL_BYTES) {
    // The entries in the small pool stay where they are.
    poolBytes = LARGE_POOL_BYTES;
    pool = allocate(poolBytes);
    poolEnd = pool;
    return;
  }
  if (isPoolFull || (isCrowded && slotBits == MOST_SLOT_BITS)) emptyCache();
  else if (isCrowded) growSlots();
}

export function emptyCache(): void {
  memory.fill(slots, 0, SLOT_BYTES << slotBits);
  memory.fill(front, 0, SLOT_BYTES << FRONT_BITS);
  size = 0;
  poolEnd = pool;
}

function growSlots(): void {
  const oldStart = slots;
  const oldEnd = slots + (SLOT_BYTES << slotBits);
  slotBits += 2;
  slots = allocate(SLOT_BYTES << slotBits);
  for (let old = oldStart; old < oldEnd; old += SLOT_BYTES) {
    if (!isFree(old)) copyBytes(freeSlotFor(v128.load(old)), old, SLOT_BYTES);
  }
}
