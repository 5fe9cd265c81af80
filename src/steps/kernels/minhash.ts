// MinHash signatures and the keys of their bands, in AssemblyScript. Every shingle goes through 128 hash functions,
// which SIMD does four at a time. ../duplicates/near.ts explains the method.
import { Column } from "../../../encoders/kernels/memory";

export { allocate } from "../../../encoders/kernels/memory";

const FUNCTIONS = 128;
const SHINGLE_BYTES = 8;
const KEY_BYTES = 16;

/** The finalizer of SplitMix64. */
function scramble(value: u64): u64 {
  let mixed = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
  mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
  return mixed ^ (mixed >> 31);
}

/** Function `i` takes a shingle's halves to `(low ^ masks[i]) * factors[i] + high`. */
const masks = Column.ofLength<u32>(FUNCTIONS);
const factors = Column.ofLength<u32>(FUNCTIONS);
const signature = Column.ofLength<u32>(FUNCTIONS);
for (let index = 0; index < FUNCTIONS; index++) {
  const random = scramble(<u64>(index + 1) * 0x9e3779b97f4a7c15);
  masks[index] = <u32>random;
  factors[index] = (<u32>(random >> 32)) | 1;
}

/** Puts each function's least value on the shingles between two addresses into `signature`. */
function sign(start: usize, end: usize): void {
  // Eight functions at a time, whose constants stay in registers.
  for (let first = 0; first < FUNCTIONS; first += 8) {
    const mask = changetype<usize>(masks.from(first));
    const factor = changetype<usize>(factors.from(first));
    const firstMasks = v128.load(mask);
    const secondMasks = v128.load(mask, 16);
    const firstFactors = v128.load(factor);
    const secondFactors = v128.load(factor, 16);
    let firstLeast = i32x4.splat(-1);
    let secondLeast = firstLeast;
    for (let at = start; at < end; at += SHINGLE_BYTES) {
      const low = v128.load32_splat(at);
      const high = v128.load32_splat(at, 4);
      firstLeast = i32x4.min_u(firstLeast, i32x4.add(i32x4.mul(v128.xor(low, firstMasks), firstFactors), high));
      secondLeast = i32x4.min_u(secondLeast, i32x4.add(i32x4.mul(v128.xor(low, secondMasks), secondFactors), high));
    }
    v128.store(changetype<usize>(signature.from(first)), firstLeast);
    v128.store(changetype<usize>(signature.from(first)), secondLeast, 16);
  }
}

/** The band's number goes into its key, so that only the same band of two samples can match. */
function writeKey(band: i32, rows: i32, key: usize): void {
  let first = scramble(<u64>(band + 1));
  let second = scramble(first);
  for (let row = 0; row < rows; row++) {
    first = scramble(first ^ (<u64>signature[band * rows + row]));
    second = second * 0x9e3779b97f4a7c15 + first;
  }
  store<u64>(key, first);
  store<u64>(key, second, 8);
}

/** Sample `i` has the shingles from `ends[i - 1]` up to `ends[i]`. Each sample gets `bands` keys. */
export function bandKeys(shingles: usize, ends: Column<i32>, samples: i32, bands: i32, rows: i32, keys: usize): void {
  let start = shingles;
  let key = keys;
  for (let sample = 0; sample < samples; sample++) {
    const end = shingles + <usize>ends[sample] * SHINGLE_BYTES;
    sign(start, end);
    for (let band = 0; band < bands; band++) {
      writeKey(band, rows, key);
      key += KEY_BYTES;
    }
    start = end;
  }
}
