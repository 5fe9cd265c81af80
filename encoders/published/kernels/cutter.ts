// Cuts raw text into pieces, 64 bytes at a time. It cuts only where the tokenizer is sure to have a word's edge, judging
// by ASCII alone. A piece may so hold several words, which the exact steps find when the piece is first seen.
import { Column } from "../../kernels/memory";
import { equals, isAsciiLetter, isBetween, isDigit } from "../../kernels/vectors";
import { Cut } from "../codes";
import { SPACE } from "./text/characters";

/** The most bytes that are cut at once. */
export const STRETCH: usize = 2048;
const BLOCK: usize = 64;

/** A bit for each byte of the stretch: whether a piece may start there. */
const marks = Column.ofLength<u16>(STRETCH / 16);

function isWhiteSpace(bytes: v128): v128 {
  return v128.or(equals(bytes, SPACE), isBetween(bytes, 0x09, 5));
}

function isVisible(bytes: v128): v128 {
  return isBetween(bytes, 0x21, 0x7f - 0x21);
}

function isPunctuation(bytes: v128): v128 {
  return v128.andnot(isVisible(bytes), v128.or(isAsciiLetter(bytes), isDigit(bytes)));
}

/** Before a space that follows anything but a space. */
function spaceCuts(at: usize): v128 {
  return v128.andnot(equals(v128.load(at), SPACE), equals(v128.load(at - 1), SPACE));
}

/** BERT makes a word of each punctuation mark. A mark keeps the space before it. */
function punctuationCuts(at: usize): v128 {
  const previous = v128.load(at - 1);
  const beforeMark = v128.andnot(isPunctuation(v128.load(at)), equals(previous, SPACE));
  return v128.or(spaceCuts(at), v128.or(beforeMark, isPunctuation(previous)));
}

/**
 * The edges that all the split patterns have. No piece may end in white space, since a pattern cuts a run of it
 * according to what follows. A character of two bytes from U+00C0 up is never white space.
 */
function patternCuts(at: usize): v128 {
  const current = v128.load(at);
  const previous = v128.load(at - 1);
  const isAfterVisible = v128.or(isVisible(previous), isBetween(v128.load(at - 2), 0xc3, 0xe0 - 0xc3));
  const beforeSpace = v128.and(equals(current, SPACE), isAfterVisible);
  // o200k keeps "'s" with its word.
  const continuesWord = v128.or(isAsciiLetter(current), equals(current, 0x27));
  const isAscii = isBetween(current, 0, 0x80);
  const endsWord = v128.andnot(isAsciiLetter(previous), continuesWord);
  const endsNumber = v128.andnot(isDigit(previous), isDigit(current));
  return v128.or(beforeSpace, v128.and(isAscii, v128.or(endsWord, endsNumber)));
}

/** GPT-2 also ends a run of punctuation at whatever follows, unless that may be the rest of "'s". */
function gpt2Cuts(at: usize): v128 {
  const current = v128.load(at);
  const previous = v128.load(at - 1);
  const isAfterMark = v128.andnot(isPunctuation(previous), equals(previous, 0x27));
  const isNoMark = v128.or(v128.or(isAsciiLetter(current), isDigit(current)), isWhiteSpace(current));
  return v128.or(inline.always(patternCuts(at)), v128.and(isAfterMark, isNoMark));
}

/** The later patterns take a run of white space up to its last line break, whatever follows. */
function tiktokenCuts(at: usize): v128 {
  return v128.or(
    inline.always(patternCuts(at)),
    v128.and(equals(v128.load(at - 1), 0x0a), isAsciiLetter(v128.load(at))),
  );
}

/** It is inlined for each kind of cut, so that the loop keeps its constants in registers. */
function markCuts(start: usize, end: usize, cut: i32): void {
  let out = marks;
  for (let at = start; at < end; at += 16) {
    let cuts: v128;
    if (cut == Cut.gpt2) cuts = inline.always(gpt2Cuts(at));
    else if (cut == Cut.tiktoken) cuts = inline.always(tiktokenCuts(at));
    else if (cut == Cut.aroundPunctuation) cuts = inline.always(punctuationCuts(at));
    else cuts = inline.always(spaceCuts(at));
    out[0] = <u16>i8x16.bitmask(cuts);
    out = out.from(1);
  }
}

function takeFour(bits: u64, block: usize, out: Column<usize>): u64 {
  const second = bits & (bits - 1);
  const third = second & (second - 1);
  const fourth = third & (third - 1);
  out[0] = block + <usize>ctz(bits);
  out[1] = block + <usize>ctz(second);
  out[2] = block + <usize>ctz(third);
  out[3] = block + <usize>ctz(fourth);
  return fourth & (fourth - 1);
}

/**
 * Lists the places in a stretch where a piece may start, and returns their count. It reads two bytes before the stretch,
 * and writes up to 16 places too many.
 */
export function findCuts(start: usize, end: usize, cut: i32, out: Column<usize>): i32 {
  if (cut == Cut.gpt2) inline.always(markCuts(start, end, Cut.gpt2));
  else if (cut == Cut.tiktoken) inline.always(markCuts(start, end, Cut.tiktoken));
  else if (cut == Cut.aroundPunctuation) inline.always(markCuts(start, end, Cut.aroundPunctuation));
  else inline.always(markCuts(start, end, Cut.beforeSpaces));
  const blocks = changetype<Column<u64>>(marks);
  let count = 0;
  for (let block = start; block < end; block += BLOCK) {
    let bits = blocks[<i32>((block - start) / BLOCK)];
    if (end - block < BLOCK) bits &= ((<u64>1) << (end - block)) - 1;
    let next = out.from(count);
    count += <i32>popcnt(bits);
    // Sixteen at a time, needed or not, since the end of a loop of varying length is a mispredicted branch.
    while (bits != 0) {
      bits = inline.always(takeFour(bits, block, next));
      bits = inline.always(takeFour(bits, block, next.from(4)));
      bits = inline.always(takeFour(bits, block, next.from(8)));
      bits = inline.always(takeFour(bits, block, next.from(12)));
      next = next.from(16);
    }
  }
  return count;
}
