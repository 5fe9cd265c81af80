// Cuts raw text into pieces, 64 bytes at a time. It cuts only where the tokenizer is sure to have a word's edge, judging
// by ASCII alone. A piece may so hold several words, which the exact steps find when the piece is first seen.
import { Cut } from "../codes";
import { SPACE, isAsciiLetter, isBetween } from "./text/characters";

export const BLOCK: usize = 64;

function equals(bytes: v128, value: i32): v128 {
  return i8x16.eq(bytes, i8x16.splat(<i8>value));
}

function isWhiteSpace(bytes: v128): v128 {
  return v128.or(equals(bytes, SPACE), isBetween(bytes, 0x09, 5));
}

function isDigit(bytes: v128): v128 {
  return isBetween(bytes, 0x30, 10);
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
  const isAscii = i8x16.ge_s(current, i8x16.splat(0));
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
  return v128.or(patternCuts(at), v128.and(isAfterMark, isNoMark));
}

/** The later patterns take a run of white space up to its last line break, whatever follows. */
function tiktokenCuts(at: usize): v128 {
  return v128.or(patternCuts(at), v128.and(equals(v128.load(at - 1), 0x0a), isAsciiLetter(v128.load(at))));
}

/** A bit for each byte of a block: whether a piece may start there. It reads two bytes before the block. */
export function cutsInBlock(block: usize, cut: i32): u64 {
  let bits: u64 = 0;
  for (let offset: usize = 0; offset < BLOCK; offset += 16) {
    const at = block + offset;
    let cuts: v128;
    if (cut == Cut.gpt2) cuts = inline.always(gpt2Cuts(at));
    else if (cut == Cut.tiktoken) cuts = inline.always(tiktokenCuts(at));
    else if (cut == Cut.aroundPunctuation) cuts = inline.always(punctuationCuts(at));
    else cuts = inline.always(spaceCuts(at));
    bits |= (<u64>i8x16.bitmask(cuts)) << offset;
  }
  return bits;
}
