// The regular expressions that byte-level models split by, written out as code. ../../../huggingface/pre-tokenizers.ts
// has the expressions themselves. Each matches at every place, so a text is a row of matches with no gaps.
import { isAsciiLetter } from "../../../kernels/vectors";
import { CharacterClass, Pattern } from "../../codes";
import { SPACE, after, before, byteAt, isOf, skipClass, skipToClass } from "./characters";

const APOSTROPHE = 0x27;
const SLASH = 0x2f;
const NOT_SYMBOL = CharacterClass.letter | CharacterClass.number | CharacterClass.space;

/** Where the match that begins at `start` ends. */
export function endOfMatch(pattern: i32, start: usize, end: usize): usize {
  if (pattern == Pattern.gpt2) return endOfGpt2Match(start, end);
  const wordEnd = pattern == Pattern.o200k ? endOfCasedWord(start, end) : endOfWord(start, end);
  if (wordEnd > start) return wordEnd;
  if (isOf(start, CharacterClass.number)) return endOfDigits(start, end, pattern == Pattern.qwen ? 1 : 3);
  const body = afterOptionalSpace(start, end);
  if (isOf(body, NOT_SYMBOL)) return endOfLinesOrSpaces(start, end);
  let at = skipToClass(body, end, NOT_SYMBOL);
  while (at < end && (isLineBreak(at) || (pattern == Pattern.o200k && byteAt(at) == SLASH))) at++;
  return at;
}

function endOfGpt2Match(start: usize, end: usize): usize {
  const contractionEnd = endOfContraction(start, end, false);
  if (contractionEnd > start) return contractionEnd;
  const body = afterOptionalSpace(start, end);
  if (isOf(body, CharacterClass.letter)) return skipLetters(body, end);
  if (isOf(body, CharacterClass.number)) return skipClass(body, end, CharacterClass.number);
  if (!isOf(body, CharacterClass.space)) return skipToClass(body, end, NOT_SYMBOL);
  return withoutLastSpace(start, skipClass(start, end, CharacterClass.space), end);
}

function afterOptionalSpace(start: usize, end: usize): usize {
  return start + <usize>(byteAt(start) == SPACE && start + 1 < end);
}

function isLineBreak(at: usize): bool {
  return byteAt(at) == 0x0a || byteAt(at) == 0x0d;
}

function skipLetters(start: usize, end: usize): usize {
  const asciiEnd = min(end, start + ctz(~i8x16.bitmask(isAsciiLetter(v128.load(start)))));
  return skipClass(asciiEnd, end, CharacterClass.letter);
}

/** The end of 's, 't, 're, 've, 'm, 'll or 'd, or else `start`. */
function endOfContraction(start: usize, end: usize, ignoresCase: bool): usize {
  if (start + 1 >= end || byteAt(start) != APOSTROPHE) return start;
  const caseBit = ignoresCase ? 0x20 : 0;
  const first = byteAt(start + 1) | caseBit;
  if (first == 0x73 || first == 0x74 || first == 0x6d || first == 0x64) return start + 2;
  if (start + 2 >= end) return start;
  const second = byteAt(start + 2) | caseBit;
  if ((first == 0x72 || first == 0x76) && second == 0x65) return start + 3;
  if (first == 0x6c && second == 0x6c) return start + 3;
  // The long s, "ſ", is a case of "s".
  return ignoresCase && load<u16>(start + 1) == 0xbfc5 ? start + 3 : start;
}

/** Whether a character can be the one that a word has in front, such as a space or a quotation mark. */
function canLeadWord(at: usize): bool {
  return !isLineBreak(at) && !isOf(at, CharacterClass.letter | CharacterClass.number);
}

/** The end of a contraction or a word of Llama 3 and Qwen, or else `start`. */
function endOfWord(start: usize, end: usize): usize {
  const contractionEnd = endOfContraction(start, end, true);
  if (contractionEnd > start) return contractionEnd;
  const body = canLeadWord(start) ? after(start) : start;
  const wordEnd = skipLetters(body, end);
  return wordEnd > body ? wordEnd : start;
}

/** The end of a word of o200k, or else `start`. */
function endOfCasedWord(start: usize, end: usize): usize {
  const body = canLeadWord(start) ? after(start) : start;
  let wordEnd = endOfLowerCaseWord(body, end);
  // A mark can lead a word, and can also be one.
  if (wordEnd == body && body > start && isOf(start, CharacterClass.lower)) return endOfContraction(body, end, true);
  if (wordEnd == body) wordEnd = skipClass(body, end, CharacterClass.upper);
  return wordEnd > body ? endOfContraction(wordEnd, end, true) : start;
}

/** The end of any upper-case letters and at least one lower-case letter, or else `start`. */
function endOfLowerCaseWord(start: usize, end: usize): usize {
  let at = skipClass(start, end, CharacterClass.upper);
  if (at < end && isOf(at, CharacterClass.lower)) return skipClass(at, end, CharacterClass.lower);
  // The last caseless letter among the upper-case ones counts as the lower-case letter.
  while (at > start && !isOf(before(at), CharacterClass.lower)) at = before(at);
  return at;
}

function endOfDigits(start: usize, end: usize, most: i32): usize {
  let at = start;
  for (let count = 0; count < most && at < end && isOf(at, CharacterClass.number); count++) at = after(at);
  return at;
}

function endOfLinesOrSpaces(start: usize, end: usize): usize {
  const runEnd = skipClass(start, end, CharacterClass.space);
  for (let at = runEnd; at > start; at--) {
    if (isLineBreak(at - 1)) return at;
  }
  return withoutLastSpace(start, runEnd, end);
}

/** A run of white space leaves its last character to what follows it, unless that is all it has. */
function withoutLastSpace(start: usize, runEnd: usize, end: usize): usize {
  return runEnd == end || before(runEnd) == start ? runEnd : before(runEnd);
}
