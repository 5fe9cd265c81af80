// Cuts texts into tokens for the token table. Text `i` is `bytes` from `bounds[2 * i]` up to `bounds[2 * i + 1]`, and is
// valid UTF-8. 64 bytes past the last must be readable. Each splitter notes in `ends[i]` how many numbers there are
// after text `i`.
import { decodeSequence, sequenceLength } from "./characters";
import { Column } from "./memory";
import { BATCH, batchEnds, batchStarts, counts, numberBatch, numberCount } from "./token-table";
import { isAsciiLetter, isDigit } from "./vectors";

const SPACE = 0x20;
const BLOCK = 64;

function countBatch(bytes: Column<u8>, count: i32): void {
  const numbers = numberBatch(bytes, count);
  const totals = counts.items;
  for (let i = 0; i < count; i++) totals[numbers[i]] += 1;
}

/** A bit for each byte of a block: whether its character is alphanumeric. `before` is the bit of the byte before. */
function alphanumericBits(bytes: Column<u8>, start: i32, within: u64, before: u64, alphanumeric: Column<u8>): u64 {
  let bits: u64 = 0;
  let notAscii: u64 = 0;
  for (let at = 0; at < BLOCK; at += 16) {
    const sixteen = v128.load(changetype<usize>(bytes.from(start + at)));
    bits |= (<u64>i8x16.bitmask(v128.or(isAsciiLetter(sixteen), isDigit(sixteen)))) << at;
    notAscii |= (<u64>i8x16.bitmask(sixteen)) << at;
  }
  for (notAscii &= within; notAscii != 0; notAscii &= notAscii - 1) {
    const at = ctz(notAscii);
    const byte = <i32>bytes[start + <i32>at];
    const bit =
      byte < 0xc0
        ? (((bits << 1) | before) >> at) & 1
        : <u64>alphanumeric[decodeSequence(bytes, start + <i32>at, sequenceLength(byte))];
    bits |= bit << at;
  }
  return bits;
}

/** The tokens of `tokenize`. */
export function splitAtWordEdges(
  bytes: Column<u8>,
  bounds: Column<i32>,
  texts: i32,
  ends: Column<i32>,
  alphanumeric: Column<u8>,
): void {
  const tokenStarts = batchStarts;
  const tokenEnds = batchEnds;
  let count = 0;
  for (let text = 0; text < texts; text++) {
    const start = bounds[2 * text];
    const end = bounds[2 * text + 1];
    let tokenStart = start;
    let before: u64 = 0;
    for (let block = start; block < end; block += BLOCK) {
      if (count >= BATCH) {
        countBatch(bytes, count);
        count = 0;
      }
      const within = select<u64>(-1, ((<u64>1) << (end - block)) - 1, end - block >= BLOCK);
      const bits = alphanumericBits(bytes, block, within, before, alphanumeric);
      let edges = (bits ^ ((bits << 1) | before)) & within & ~(<u64>(block == start));
      before = bits >> 63;
      for (; edges != 0; edges &= edges - 1) {
        const edge = block + <i32>ctz(edges);
        tokenStarts[count] = tokenStart;
        tokenEnds[count] = edge;
        // Without a branch: a single space that does not start the text is not counted, so the next token replaces it.
        count += <i32>(
          (((edge - tokenStart - 1) | ((<i32>bytes[tokenStart]) ^ SPACE) | (<i32>(tokenStart == start))) != 0)
        );
        tokenStart = edge;
      }
    }
    tokenStarts[count] = tokenStart;
    tokenEnds[count] = end;
    count += <i32>(start < end);
    ends[text] = numberCount + count;
  }
  countBatch(bytes, count);
}

/** The words between white space. Leading white space gives an empty token, which keeps a prefix apart from them. */
export function splitAtWhiteSpace(
  bytes: Column<u8>,
  bounds: Column<i32>,
  texts: i32,
  ends: Column<i32>,
  whiteSpace: Column<u8>,
): void {
  let count = 0;
  for (let text = 0; text < texts; text++) {
    for (let at = bounds[2 * text], end = bounds[2 * text + 1]; at < end;) {
      batchStarts[count] = at;
      at = endOfRun(bytes, at, end, whiteSpace, 0);
      batchEnds[count] = at;
      at = endOfRun(bytes, at, end, whiteSpace, 1);
      count++;
      if (count < BATCH) continue;
      countBatch(bytes, count);
      count = 0;
    }
    ends[text] = numberCount + count;
  }
  countBatch(bytes, count);
}

function endOfRun(bytes: Column<u8>, at: i32, end: i32, kinds: Column<u8>, kind: u8): i32 {
  while (at < end) {
    const length = sequenceLength(bytes[at]);
    if (kinds[length == 1 ? bytes[at] : decodeSequence(bytes, at, length)] != kind) break;
    at += length;
  }
  return at;
}

/** Token `i` is from `bounds[i * stride]` to the bound after that. It counts `amounts[i]` times, if there are amounts. */
export function takeWhole(
  bytes: Column<u8>,
  bounds: Column<i32>,
  tokens: i32,
  stride: i32,
  amounts: Column<f64>,
): void {
  const isWeighted = !amounts.isAbsent;
  for (let token = 0; token < tokens;) {
    let count = 0;
    for (; token < tokens && count < BATCH; token++) {
      batchStarts[count] = bounds[token * stride];
      batchEnds[count] = bounds[token * stride + 1];
      batchAmounts[count] = isWeighted ? amounts[token] : 1;
      count += <i32>(batchAmounts[count] > 0);
    }
    const numbers = numberBatch(bytes, count);
    const totals = counts.items;
    for (let i = 0; i < count; i++) totals[numbers[i]] += batchAmounts[i];
  }
}

const batchAmounts = Column.ofLength<f64>(BATCH);
