// Writes rows of packed lists as whole records, in AssemblyScript. ../column-writer.ts is the other side, and a test
// holds the bytes equal to those of ../example-writer.ts.
import { Column, Growing } from "../../../encoders/kernels/memory";

export { allocate } from "../../../encoders/kernels/memory";

const HEADER_BYTES = 12;
const FOOTER_BYTES = 4;
/** The tag of a length-delimited field number 1. */
const FIRST: u8 = 0x0a;
/** Codes are copied 16 bytes at a time. */
const OVERRUN = 32;

/** One feature of all rows. Row `r` has the codes `tokens[starts[r * stride]]` up to the next start, then `lastToken`'s. */
@unmanaged
class Feature {
  tokens: Column<i32>;
  starts: Column<i32>;
  stride: i32;
  lastToken: i32;
  /** The code that opens the map entry: the name's field, and the tag of the value's. */
  headToken: i32;
  kindTag: i32;
  /** A row with more varints than this gets no record. */
  mostValues: i32;
  /** Those of the row in hand. */
  valueBytes: i32;
}

function featureAt(features: usize, index: i32): Feature {
  return changetype<Feature>(features + index * offsetof<Feature>());
}

const out = Growing.empty<u8>();
let codes = Column.ofLength<u8>(0);
let codeStarts = Column.ofLength<i32>(0);
let crcTable = Column.ofLength<u32>(0);

export function useCodes(bytes: Column<u8>, starts: Column<i32>, table: Column<u32>): void {
  codes = bytes;
  codeStarts = starts;
  crcTable = table;
}

function maskedCrc32c(start: usize, end: usize): u32 {
  const table = crcTable;
  let crc: u32 = -1;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    const low = crc ^ load<u32>(at);
    const high = load<u32>(at, 4);
    crc =
      table[0x300 | (high & 0xff)] ^
      table[0x200 | ((high >> 8) & 0xff)] ^
      table[0x100 | ((high >> 16) & 0xff)] ^
      table[high >> 24] ^
      (table[0x700 | (low & 0xff)] ^ table[0x600 | ((low >> 8) & 0xff)]) ^
      (table[0x500 | ((low >> 16) & 0xff)] ^ table[0x400 | (low >> 24)]);
  }
  for (; at < end; at++) crc = (crc >> 8) ^ table[(crc ^ load<u8>(at)) & 0xff];
  return rotr<u32>(~crc, 15) + 0xa282ead8;
}

/** The size of a length-delimited field with this much in it. */
function fieldSize(length: i32): i32 {
  return 1 + (38 - clz(length | 1)) / 7 + length;
}

function putVarint(at: usize, value: i32): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(at++, value | 0x80);
  store<u8>(at, value);
  return at + 1;
}

function putFieldStart(at: usize, tag: i32, length: i32): usize {
  store<u8>(at, tag);
  return putVarint(at + 1, length);
}

function putCode(at: usize, bytes: Column<u8>, starts: Column<i32>, token: i32): usize {
  const from = changetype<usize>(bytes.from(starts[token]));
  const length = starts[token + 1] - starts[token];
  v128.store(at, v128.load(from));
  if (length > 16) memory.copy(at, from, length);
  return at + length;
}

function codeLength(token: i32): i32 {
  return codeStarts[token + 1] - codeStarts[token];
}

function entrySize(feature: Feature): i32 {
  return codeLength(feature.headToken) + fieldSize(fieldSize(fieldSize(feature.valueBytes))) - 1;
}

/** The size of the row's Features message. It is wide, as a row may be far over any limit. */
function measure(features: usize, featureCount: i32, row: i32): i64 {
  const starts = codeStarts;
  let size: i64 = 0;
  for (let index = 0; index < featureCount; index++) {
    const feature = featureAt(features, index);
    const tokens = feature.tokens;
    let bytes = <i64>codeLength(feature.lastToken);
    for (let at = feature.starts[row * feature.stride], end = feature.starts[row * feature.stride + 1]; at < end; at++)
      bytes += starts[tokens[at] + 1] - starts[tokens[at]];
    feature.valueBytes = <i32>min<i64>(bytes, 1 << 30);
    size += bytes + fieldSize(entrySize(feature)) - feature.valueBytes;
  }
  return size;
}

function countVarints(start: usize, end: usize): i32 {
  let count = 0;
  for (let at = start; at < end; at++) count += <i32>(load<u8>(at) < 0x80);
  return count;
}

/** Returns the record's end, or `start` if a feature has too many values. */
function putRecord(start: usize, features: usize, featureCount: i32, row: i32, size: i32): usize {
  const bytes = codes,
    starts = codeStarts;
  let at = putFieldStart(start + HEADER_BYTES, FIRST, size);
  for (let index = 0; index < featureCount; index++) {
    const feature = featureAt(features, index);
    const tokens = feature.tokens;
    const list = fieldSize(feature.valueBytes);
    at = putCode(putFieldStart(at, FIRST, entrySize(feature)), bytes, starts, feature.headToken);
    at = putFieldStart(putFieldStart(putVarint(at, fieldSize(list)), feature.kindTag, list), FIRST, feature.valueBytes);
    for (let i = feature.starts[row * feature.stride], end = feature.starts[row * feature.stride + 1]; i < end; i++)
      at = putCode(at, bytes, starts, tokens[i]);
    at = putCode(at, bytes, starts, feature.lastToken);
    if (feature.valueBytes > feature.mostValues && countVarints(at - feature.valueBytes, at) > feature.mostValues)
      return start;
  }
  store<u64>(start, at - start - HEADER_BYTES);
  store<u32>(start, maskedCrc32c(start, start + 8), 8);
  store<u32>(at, maskedCrc32c(start + HEADER_BYTES, at));
  return at + FOOTER_BYTES;
}

/**
 * Returns the address of the records, end to end. `sizes` gets each one's size: 0 if it has too many values, and the
 * negated size of its payload if that is over `mostBytes`. Their whole length comes after those.
 */
export function writeRecords(features: usize, featureCount: i32, rows: i32, mostBytes: i32, sizes: Column<f64>): usize {
  let length = 0;
  for (let row = 0; row < rows; row++) {
    const size = measure(features, featureCount, row);
    const isHuge = size > 1 << 30;
    const payload = isHuge ? size + 6 : <i64>fieldSize(<i32>size);
    sizes[row] = -(<f64>payload);
    if (isHuge) continue;
    const start = changetype<usize>(out.reserve(length + HEADER_BYTES + <i32>payload + OVERRUN).from(length));
    const written = <i32>(putRecord(start, features, featureCount, row, <i32>size) - start);
    if (written > 0 && payload > mostBytes) continue;
    sizes[row] = written;
    length += written;
  }
  sizes[rows] = length;
  return changetype<usize>(out.items);
}
