// The 64-bit HighwayHash with Riegeli's key, in AssemblyScript. The state is four vectors of four 64-bit lanes, and each
// is kept here as a low and a high half.
export { allocate } from "../../../encoders/kernels/memory";

const PACKET_BYTES = 32;
const lastPacket = memory.data(PACKET_BYTES, 16);

let v0Low = i64x2.splat(0);
let v0High = i64x2.splat(0);
let v1Low = i64x2.splat(0);
let v1High = i64x2.splat(0);
let mul0Low = i64x2.splat(0);
let mul0High = i64x2.splat(0);
let mul1Low = i64x2.splat(0);
let mul1High = i64x2.splat(0);

function swapHalves(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 1, 0, 3, 2);
}

/** In each lane, the low 32 bits of `a` times the high 32 bits of `b`. */
function lowTimesHigh(a: v128, b: v128): v128 {
  return i64x2.extmul_low_i32x4_u(v128.shuffle<u32>(a, a, 0, 2, 0, 2), v128.shuffle<u32>(b, b, 1, 3, 1, 3));
}

/** Spreads the well-mixed middle bytes of two products over both lanes. */
function zipperMerge(lanes: v128): v128 {
  return i8x16.shuffle(lanes, lanes, 3, 12, 2, 5, 14, 1, 15, 0, 11, 4, 10, 13, 9, 6, 8, 7);
}

function rotateWords(words: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(words, bits), i32x4.shr_u(words, 32 - bits));
}

function reset(): void {
  // The key is "Riegeli/records\n", twice.
  const key = i64x2(0x2f696c6567656952, 0x0a7364726f636572);
  mul0Low = i64x2(0xdbe6d5d5fe4cce2f, 0xa4093822299f31d0);
  mul0High = i64x2(0x13198a2e03707344, 0x243f6a8885a308d3);
  mul1Low = i64x2(0x3bd39e10cb0ef593, 0xc0acf169b5f18a8c);
  mul1High = i64x2(0xbe5466cf34e90c6c, 0x452821e638d01377);
  v0Low = v128.xor(mul0Low, key);
  v0High = v128.xor(mul0High, key);
  v1Low = v128.xor(mul1Low, swapHalves(key));
  v1High = v128.xor(mul1High, swapHalves(key));
}

function mix(low: v128, high: v128): void {
  v1Low = i64x2.add(v1Low, i64x2.add(mul0Low, low));
  mul0Low = v128.xor(mul0Low, lowTimesHigh(v1Low, v0Low));
  v0Low = i64x2.add(v0Low, mul1Low);
  mul1Low = v128.xor(mul1Low, lowTimesHigh(v0Low, v1Low));
  v0Low = i64x2.add(v0Low, zipperMerge(v1Low));
  v1Low = i64x2.add(v1Low, zipperMerge(v0Low));

  v1High = i64x2.add(v1High, i64x2.add(mul0High, high));
  mul0High = v128.xor(mul0High, lowTimesHigh(v1High, v0High));
  v0High = i64x2.add(v0High, mul1High);
  mul1High = v128.xor(mul1High, lowTimesHigh(v0High, v1High));
  v0High = i64x2.add(v0High, zipperMerge(v1High));
  v1High = i64x2.add(v1High, zipperMerge(v0High));
}

/** Mixes in the last 1 to 31 bytes, and their number. */
function mixRest(bytes: usize, length: i32): void {
  v0Low = i64x2.add(v0Low, i32x4.splat(length));
  v0High = i64x2.add(v0High, i32x4.splat(length));
  v1Low = rotateWords(v1Low, length);
  v1High = rotateWords(v1High, length);

  v128.store(lastPacket, i64x2.splat(0));
  v128.store(lastPacket, i64x2.splat(0), 16);
  const inWords = length & ~3;
  for (let at = 0; at < inWords; at += 4) store<u32>(lastPacket + at, load<u32>(bytes + at));
  const odd = length & 3;
  if (length >= 16) {
    store<u32>(lastPacket, load<u32>(bytes + length - 4), 28);
  } else if (odd > 0) {
    store<u8>(lastPacket, load<u8>(bytes + inWords), 16);
    store<u8>(lastPacket, load<u8>(bytes + inWords + (odd >> 1)), 17);
    store<u8>(lastPacket, load<u8>(bytes + length - 1), 18);
  }
  mix(v128.load(lastPacket), v128.load(lastPacket, 16));
}

/** Stores the hash of `length` bytes at `result`. */
export function hash(bytes: usize, length: i32, result: usize): void {
  reset();
  const whole = length & -PACKET_BYTES;
  for (let at = 0; at < whole; at += PACKET_BYTES) mix(v128.load(bytes + at), v128.load(bytes + at, 16));
  if (whole < length) mixRest(bytes + whole, length - whole);
  for (let round = 0; round < 4; round++) mix(swapHalves(v0High), swapHalves(v0Low));
  const sum = i64x2.add(i64x2.add(v0Low, v1Low), i64x2.add(mul0Low, mul1Low));
  store<i64>(result, i64x2.extract_lane(sum, 0));
}
