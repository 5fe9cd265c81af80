// Looks many pieces up at once. Memory is slow to answer one question and quick to answer many, so each loop here asks
// its question of all pieces, and none has a branch that depends on the answer.
import { Column, keepReads } from "../../kernels/memory";
import { ENTRY_BYTES, KEY_BYTES, differsFrom, likelyEntry } from "./cache";
import { STRETCH } from "./cutter";
import { hashOfKey, keyShapes, shapedKey, shortKey } from "./keys";

/** The most pieces in a stretch, and the places that the cutter writes past them. */
export const BATCH_ROOM = <i32>STRETCH + 32;

// A small table in front of the cache has copies of the entries that are most used. It has one place for each key.
const FRONT_BITS = 13;
const front = Column.ofLength<v128>(2 << FRONT_BITS);
/** Only every so-manyth piece that missed the front gets into it, so that a rare piece seldom drives a common one out. */
const ADMITTED_ONE_IN: usize = 4;

/** A piece that is not in the front table. */
@unmanaged
class Miss {
  key: v128;
  /** The address for its value. */
  value: usize;
  hash: u32;
  entry: usize;
}
const MISS_BYTES: usize = 32;
const misses = changetype<usize>(Column.ofLength<u8>(MISS_BYTES * <usize>BATCH_ROOM));

function frontEntry(table: Column<v128>, hash: u32): usize {
  return changetype<usize>(table) + <usize>(hash >> (32 - FRONT_BITS)) * ENTRY_BYTES;
}

export function emptyFront(): void {
  front.clear(2 << FRONT_BITS);
}

/**
 * Copies the cache's value for each of `count` pieces to `values`. A piece that is not found at once gets a value with
 * all bits set. Piece `i` is from `edges[i]` up to `edges[i + 1]`. Only the first may be longer than a stretch.
 */
export function lookUp(edges: Column<usize>, count: i32, firstPlace: i32, values: Column<v128>): void {
  const end = askFront(edges, count, firstPlace, values);
  for (let at = misses; at < end; at += MISS_BYTES) changetype<Miss>(at).entry = likelyEntry(changetype<Miss>(at).hash);
  let fetched = 0;
  for (let at = misses; at < end; at += MISS_BYTES) fetched ^= load<i32>(changetype<Miss>(at).entry);
  keepReads(fetched);
  for (let at = misses; at < end; at += MISS_BYTES) {
    const miss = changetype<Miss>(at);
    const isOther = i32x4.splat(-(<i32>differsFrom(miss.entry, miss.key)));
    v128.store(miss.value, v128.or(v128.load(miss.entry, KEY_BYTES), isOther));
  }
  for (let at = misses; at < end; at += ADMITTED_ONE_IN * MISS_BYTES) admit(changetype<Miss>(at));
}

/** An entry with another key is of no use there, and does no harm. */
function admit(miss: Miss): void {
  const copy = frontEntry(front, miss.hash);
  v128.store(copy, v128.load(miss.entry));
  v128.store(copy, v128.load(miss.entry, KEY_BYTES), KEY_BYTES);
}

/** Returns the end of the list of misses. */
function askFront(edges: Column<usize>, count: i32, firstPlace: i32, values: Column<v128>): usize {
  // Locals, since a global is read from memory again after every store.
  const table = front;
  const shapes = keyShapes;
  const lastEdge = edges.from(count);
  let value = changetype<usize>(values);
  let start = edges[1];
  const firstKey = shortKey(edges[0], start - edges[0], firstPlace);
  let next = askFor(table, firstKey, value, misses);
  for (let edge = edges.from(1); edge != lastEdge; edge = edge.from(1)) {
    const end = load<usize>(changetype<usize>(edge), sizeof<usize>());
    value += sizeof<v128>();
    next = inline.always(askFor(table, inline.always(shapedKey(shapes, start, end - start)), value, next));
    start = end;
  }
  return next;
}

/** It always writes a miss at `next`. Returns the place for the next miss, which is the same if this was none. */
function askFor(table: Column<v128>, key: v128, value: usize, next: usize): usize {
  const hash = inline.always(hashOfKey(key));
  const entry = inline.always(frontEntry(table, hash));
  const miss = changetype<Miss>(next);
  miss.key = key;
  miss.hash = hash;
  miss.value = value;
  v128.store(value, v128.load(entry, KEY_BYTES));
  return select(next + MISS_BYTES, next, differsFrom(entry, key));
}
