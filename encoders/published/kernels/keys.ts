// The 16 bytes by which the cache knows a piece.
// A piece of up to 15 bytes is its own key. The last byte is its length + 16 × its `Place`.
// A longer piece has 8 bytes of hash, 4 of length, and 128 + 16 × its `Place` in the last byte.
import { Column } from "../../kernels/memory";
import { STRETCH } from "./cutter";
import { GOLDEN, hashOf } from "./lists";
import { Place } from "./state";

export const SHORT_PIECE: usize = 15;
/** The last byte of a key that no entry has. */
const NO_KEY = 0x7f;
const SHAPE_BYTES: usize = 32;

/** For each length of a piece inside a segment: a mask of its bytes, and then the bytes to add to make its key. */
export const keyShapes = changetype<usize>(Column.ofLength<u8>(SHAPE_BYTES * (STRETCH + 1)));
for (let length: usize = 0; length <= STRETCH; length++) {
  const shape = keyShapes + SHAPE_BYTES * length;
  if (length <= SHORT_PIECE) memory.fill(shape, 0xff, length);
  store<u8>(shape + SHAPE_BYTES - 1, lastByte(length, Place.insideSegment));
}

function lastByte(length: usize, place: i32): i32 {
  return length <= SHORT_PIECE ? (<i32>length) | (place << 4) : NO_KEY;
}

/** As `shortKey`, for a piece inside a segment that is no longer than a stretch. */
export function shapedKey(shapes: usize, start: usize, length: usize): v128 {
  const shape = shapes + SHAPE_BYTES * length;
  return v128.or(v128.and(v128.load(start), v128.load(shape)), v128.load(shape, 16));
}

/** The key of a short piece. For a long one, it gives a key that no entry has. */
export function shortKey(start: usize, length: usize, place: i32): v128 {
  return i8x16.replace_lane(shapedKey(keyShapes, start, min(length, STRETCH)), 15, <i8>lastByte(length, place));
}

export function keyOf(start: usize, end: usize, place: i32): v128 {
  if (end - start <= SHORT_PIECE) return shortKey(start, end - start, place);
  return i64x2(hashOf(start, end), (<i64>(end - start)) | ((<i64>(128 | (place << 4))) << 56));
}

/** The high bits are the well-mixed ones. */
export function hashOfKey(key: v128): u32 {
  const folded = <u64>i64x2.extract_lane(key, 0) + rotl<u64>(<u64>i64x2.extract_lane(key, 1) * GOLDEN, 32);
  return <u32>((folded * GOLDEN) >> 32);
}
