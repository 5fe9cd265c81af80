// Numbers and counts the distinct tokens. They come in batches, so that many look-ups can miss the cache at once.
import { Column, Growing, keepReads } from "./memory";

// A slot is 12 bytes of key, then the token's number + 1. A token of up to 11 bytes is its own key, with its length in
// the last byte, so that finding it touches one cache line. A longer one has its first 8 bytes and a hash of the
// rest, and is compared in full.
@unmanaged
class Slot {
  head: u64;
  tail: u32;
  entry: i32;
}
const INLINE_BYTES = 11;
const LONG_MARK: u32 = 0xff000000;

export const BATCH = 256;
/** A batch may run over by this much before it is handed in. */
const OVERRUN = 72;
/** Where the tokens of the next batch start and end. 12 bytes past each must be readable. */
export const batchStarts = Column.ofLength<i32>(BATCH + OVERRUN);
export const batchEnds = Column.ofLength<i32>(BATCH + OVERRUN);
const heads = Column.ofLength<u64>(BATCH + OVERRUN);
const tails = Column.ofLength<u32>(BATCH + OVERRUN);
const homes = Column.ofLength<i32>(BATCH + OVERRUN);

/** Two elements for each slot. */
let slots = Column.ofLength<u64>(0);
let slotBits = 0;
let size = 0;
const pool = Growing.empty<u8>();
const offsets = Growing.empty<i32>();
export const counts = Growing.empty<f64>();
/** The number of each token that was handed in, in order. */
const numbers = Growing.empty<i32>();
export let numberCount = 0;

function slotAt(table: Column<u64>, index: i32): Slot {
  return changetype<Slot>(table.from(index << 1));
}

function homeOf(head: u64, tail: u32, bits: i32): i32 {
  const mixed = (head ^ (<u64>tail * 0xc2b2ae3d27d4eb4f)) * 0x9e3779b97f4a7c15;
  return <i32>(((mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15) >> (64 - bits));
}

function hashOfRest(token: usize, length: i32): u32 {
  let hash = <u64>length;
  for (let at = 8; at + 8 < length; at += 8) {
    hash = (hash ^ load<u64>(token + at)) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return (<u32>(((hash ^ load<u64>(token + length - 8)) * 0x9e3779b97f4a7c15) >> 40)) | LONG_MARK;
}

function equalsPastHead(number: i32, token: usize, length: i32): bool {
  const start = offsets.items[number];
  if (offsets.items[number + 1] - start != length) return false;
  const stored = changetype<usize>(pool.items) + start;
  for (let at = 8; at + 8 < length; at += 8) if (load<u64>(stored + at) != load<u64>(token + at)) return false;
  return load<u64>(stored + length - 8) == load<u64>(token + length - 8);
}

function append(token: usize, length: i32): void {
  const start = offsets.items[size];
  const stored = changetype<usize>(pool.reserve(start + length + 16)) + start;
  for (let at = 0; at < length; at += 16) v128.store(stored + at, v128.load(token + at));
  counts.items[size] = 0;
  size++;
  offsets.items[size] = start + length;
}

/** Makes room for so many tokens in all. Memory that is not written to costs nothing, but growing leaves a copy behind. */
export function reserveTokens(tokens: i32): void {
  offsets.reserve(tokens + 1);
  counts.reserve(tokens);
  pool.reserve(12 * min(tokens, 1 << 20));
  let bits = max(slotBits, 10);
  while (tokens > 5 << (bits - 3)) bits++;
  if (bits == slotBits) return;
  const larger = Column.touched<u64>(2 << bits);
  for (let index = 0; size > 0 && index < 1 << slotBits; index++) {
    const old = slotAt(slots, index);
    if (old.entry == 0) continue;
    let home = homeOf(old.head, old.tail, bits);
    while (slotAt(larger, home).entry != 0) home = (home + 1) & ((1 << bits) - 1);
    v128.store(changetype<usize>(slotAt(larger, home)), v128.load(changetype<usize>(old)));
  }
  slots = larger;
  slotBits = bits;
}

/** Appends the numbers of the batch's first `count` tokens to `numbers`, and returns those. It does not count them. */
export function numberBatch(text: Column<u8>, count: i32): Column<i32> {
  reserveTokens(size + count);
  // Locals, since a global is read from memory again after every store.
  const table = slots;
  const bits = slotBits;
  const starts = batchStarts;
  const ends = batchEnds;
  const keyHeads = heads;
  const keyTails = tails;
  const keyHomes = homes;
  const out = numbers.reserve(numberCount + count).from(numberCount);
  numberCount += count;
  for (let i = 0; i < count; i++) {
    const token = changetype<usize>(text.from(starts[i]));
    const length = ends[i] - starts[i];
    const head = load<u64>(token) & select<u64>(-1, ((<u64>1) << (8 * length)) - 1, length >= 8);
    const tail =
      length > INLINE_BYTES
        ? hashOfRest(token, length)
        : (load<u32>(token, 8) & ((1 << (8 * max(length - 8, 0))) - 1)) | (length << 24);
    keyHeads[i] = head;
    keyTails[i] = tail;
    keyHomes[i] = homeOf(head, tail, bits);
  }
  let fetched = 0;
  for (let i = 0; i < count; i++) fetched ^= slotAt(table, keyHomes[i]).entry;
  keepReads(fetched);
  for (let i = 0; i < count; i++) {
    const head = keyHeads[i];
    const tail = keyTails[i];
    let index = keyHomes[i];
    let slot = slotAt(table, index);
    while (slot.entry != 0) {
      if (((slot.head ^ head) | (slot.tail ^ tail)) == 0) {
        if (tail < LONG_MARK) break;
        if (equalsPastHead(slot.entry - 1, changetype<usize>(text.from(starts[i])), ends[i] - starts[i])) break;
      }
      index = (index + 1) & ((1 << bits) - 1);
      slot = slotAt(table, index);
    }
    if (slot.entry == 0) {
      append(changetype<usize>(text.from(starts[i])), ends[i] - starts[i]);
      slot.head = head;
      slot.tail = tail;
      slot.entry = size;
    }
    out[i] = slot.entry - 1;
  }
  return out;
}

export function reserveNumbers(more: i32): void {
  numbers.reserve(numberCount + more);
}

export function forgetNumbers(): void {
  numberCount = 0;
}

/** Forgets the tokens, and keeps the memory. */
export function emptyTable(): void {
  if (size > 0) slots.clear(2 << slotBits);
  size = 0;
  numberCount = 0;
}

const description = Column.ofLength<u32>(6);

/** The size, the count of numbers, and the addresses of the bytes, offsets, counts and numbers. */
export function describeTable(): Column<u32> {
  description[0] = size;
  description[1] = numberCount;
  description[2] = changetype<u32>(pool.items);
  description[3] = changetype<u32>(offsets.items);
  description[4] = changetype<u32>(counts.items);
  description[5] = changetype<u32>(numbers.items);
  return description;
}
