// Text to Tensor2Tensor's subtoken ids: cut into tokens, escape, match. It keeps no cache, since a walk of the
// vocabulary's trie costs no more than a look-up among a corpus's words.
import {
  BACKSLASH,
  LONGEST_ESCAPE,
  NEWLINE,
  UNDERSCORE,
  codePointAt,
  decodeSequence,
  sequence,
  sequenceLength,
  spellEscape,
} from "./characters";
import { clearMatched, match, matched, symbolOfCode } from "./longest-match";
import { Column, Growing } from "./memory";

const SPACE = 0x20;

const escaped = Growing.empty<i32>();
let backslash = 0;
let underscore = 0;

/** From here on, `symbolOfCode` is 0 for every character that must be escaped. */
export function openSegmenter(): void {
  backslash = symbolOfCode[BACKSLASH];
  underscore = symbolOfCode[UNDERSCORE];
  symbolOfCode[BACKSLASH] = 0;
  symbolOfCode[UNDERSCORE] = 0;
  symbolOfCode[NEWLINE] = 0;
}

/** Writes an escape sequence at `length`, leaves room for `roomAfter` more symbols, and returns the new length. */
function putEscape(code: i32, length: i32, roomAfter: i32): i32 {
  const symbols = escaped.reserve(length + LONGEST_ESCAPE + roomAfter + 2);
  for (let i = 0, spelled = spellEscape(code); i < spelled; i++) {
    symbols[length++] = sequence[i] == BACKSLASH ? backslash : symbolOfCode[sequence[i]];
  }
  return length;
}

/** Returns the address of `matched`, or 0 if the vocabulary cannot spell the text. A unit of room follows `units`. */
export function encodeText(units: Column<u16>, unitCount: i32, alphanumeric: Column<u8>): usize {
  const plain = symbolOfCode;
  const tokenEnd = underscore;
  // Each character may be a token, and so bring a `_`. An escape asks for more room by itself.
  let symbols = escaped.reserve(unitCount * 2 + 2);
  let length = 0;
  units[unitCount] = 0;
  for (let at = 0; at < unitCount;) {
    const start = at;
    const lengthBefore = length;
    let code = codePointAt(units, at);
    const kind = alphanumeric[code];
    do {
      const symbol = plain[code];
      if (symbol != 0) {
        symbols[length++] = symbol;
      } else {
        length = putEscape(code, length, (unitCount - at) * 2);
        symbols = escaped.items;
      }
      at += 1 + <i32>(code > 0xffff);
      code = <i32>units[at];
      if (code >= 0xd800) code = codePointAt(units, at);
    } while (alphanumeric[code] == kind && at < unitCount);
    const isJoiningSpace = <i32>units[start] == SPACE && at == start + 1 && start > 0 && at < unitCount;
    symbols[length++] = tokenEnd;
    length = select(lengthBefore, length, isJoiningSpace);
  }
  // No subtoken has a `_` before its end, so none reaches across tokens, and all can be matched in one go.
  clearMatched();
  return match(symbols, 0, length) == length ? changetype<usize>(matched.items) : 0;
}

/**
 * Encodes tokens `first` up to `end` of a list in UTF-8. Their ids follow those of the tokens before them, and
 * `idStarts` gets where each token's ids end. Returns the first token that cannot be spelled, or else `end`.
 */
export function encodeTokens(
  bytes: Column<u8>,
  offsets: Column<i32>,
  first: i32,
  end: i32,
  idStarts: Column<i32>,
): i32 {
  const plain = symbolOfCode;
  if (first == 0) clearMatched();
  for (let token = first; token < end; token++) {
    const last = offsets[token + 1];
    let symbols = escaped.reserve(last - offsets[token] + 2);
    let length = 0;
    for (let at = offsets[token]; at < last;) {
      let code = <i32>bytes[at];
      const size = sequenceLength(code);
      if (size > 1) code = decodeSequence(bytes, at, size);
      if (plain[code] != 0) {
        symbols[length++] = plain[code];
      } else {
        length = putEscape(code, length, last - at);
        symbols = escaped.items;
      }
      at += size;
    }
    symbols[length++] = underscore;
    if (match(symbols, 0, length) < length) return token;
    idStarts[token + 1] = matched.items[0];
  }
  return end;
}

/** The address of the ids that `encodeTokens` has found. */
export function matchedIds(): usize {
  return changetype<usize>(matched.reserve(1).from(1));
}
