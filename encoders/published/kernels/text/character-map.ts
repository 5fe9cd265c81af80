// SentencePiece's precompiled character map, and the two ways in which the oracles apply it.
//
// The map is 4 bytes of length, a double-array trie of that length, and then replacements that each end in a zero
// byte. A unit of the trie has its label in bits 0 to 7, "a key ends here" in bit 8, and the offset of its children in
// bits 10 to 31, times 256 if bit 9 is set. The child for label 0 holds a replacement's offset, with bit 31 set.
import { Column, allocate } from "../../../kernels/memory";
import { CharacterClass, SpaceRule } from "../../codes";
import { Text } from "../lists";
import { Place, findings } from "../state";
import { NO_NODE, ROOT, Trie } from "../trie";
import { MARKER, MARKER_BYTES, SPACE, after, before, byteAt, isMarkerAt, isOf } from "./characters";
import { endOfGrapheme } from "./graphemes";

/** Hugging Face looks a grapheme up as a whole only if it has fewer bytes than this. */
const LONG_GRAPHEME: usize = 6;

@unmanaged
class Match {
  keyEnd: usize;
  start: usize;
  end: usize;
}

const match = changetype<Match>(allocate(offsetof<Match>()));

function childrenOffset(unit: u32): u32 {
  return (unit >> 10) << ((unit & 0x200) >> 6);
}

/** Finds the shortest or the longest key that the text starts with, and sets `match`. */
function findKey(map: Text, start: usize, end: usize, takesShortest: bool): bool {
  if (map.length == 0) return false;
  const units = map.start + 4;
  const unitCount = load<u32>(map.start) >> 2;
  let replacement: usize = 0;
  let node = childrenOffset(load<u32>(units));
  for (let at = start; at <= end; at++) {
    // One step past the end shows whether a key could go on into the next piece, which starts with a space.
    const label = <u32>(at < end ? byteAt(at) : SPACE);
    node ^= label;
    if (label == 0 || node >= unitCount) break;
    const unit = load<u32>(units + 4 * node);
    if ((unit & 0x800000ff) != label) break;
    if (at == end) {
      findings.needsNext = true;
      break;
    }
    node ^= childrenOffset(unit);
    if (!(unit & 0x100) || node >= unitCount) continue;
    replacement = units + 4 * unitCount + (load<u32>(units + 4 * node) & 0x7fffffff);
    match.keyEnd = at + 1;
    if (takesShortest) break;
  }
  if (replacement <= units || replacement >= map.end) return false;
  match.start = replacement;
  match.end = replacement;
  while (byteAt(match.end) != 0) match.end++;
  return true;
}

/** The node that a byte leads to from a node of the map's trie, or 0. */
function childOf(map: Text, node: u32, byte: i32): u32 {
  const child = node ^ childrenOffset(load<u32>(map.start + 4 + 4 * node)) ^ byte;
  const isInside = child < load<u32>(map.start) >> 2;
  return isInside && (load<u32>(map.start + 4 + 4 * child) & 0x800000ff) == byte ? child : 0;
}

function startsAsciiKey(map: Text, byte: i32): bool {
  const node = map.length > 0 ? childOf(map, 0, byte) : 0;
  if (node == 0) return false;
  if (load<u32>(map.start + 4 + 4 * node) & 0x100) return true;
  for (let next = 1; next < 0x80; next++) {
    if (childOf(map, node, next) != 0) return true;
  }
  return false;
}

/** For each byte, whether it is visible ASCII that stays as it is whenever ASCII follows it. Most text is such. */
export function plainBytesOf(map: Text): Column<bool> {
  const isPlain = Column.ofLength<bool>(256);
  for (let byte = 0x21; byte < 0x7f; byte++) {
    const isProtected = changetype<usize>(protectedTokens) != 0 && protectedTokens.child(ROOT, byte) != NO_NODE;
    isPlain[byte] = !isProtected && !startsAsciiKey(map, byte);
  }
  return isPlain;
}

function endOfPlainText(isPlain: Column<bool>, start: usize, end: usize): usize {
  let at = start;
  while (at < end && isPlain[byteAt(at)]) at++;
  return at > start && at < end && byteAt(at) >= 0x80 ? at - 1 : at;
}

/** Hugging Face's way. The shortest key that a short grapheme starts with replaces all of that grapheme. */
export function mapGraphemes(map: Text, isPlain: Column<bool>, start: usize, end: usize, out: Text): void {
  let at = start;
  while (at < end) {
    const plainEnd = endOfPlainText(isPlain, at, end);
    out.append(at, plainEnd);
    at = plainEnd;
    if (at == end) break;
    const graphemeEnd = endOfGrapheme(at, end);
    const isSingle = graphemeEnd == after(at);
    if (!isSingle && graphemeEnd - at < LONG_GRAPHEME && findKey(map, at, graphemeEnd, true)) {
      out.append(match.start, match.end);
      at = graphemeEnd;
    }
    for (; at < graphemeEnd; at = after(at)) {
      if (findKey(map, at, after(at), true)) out.append(match.start, match.end);
      else out.append(at, after(at));
    }
  }
  if (isOf(before(end), CharacterClass.graphemePrepend)) findings.needsNext = true;
}

/** SentencePiece leaves its user-defined tokens as they are. */
let protectedTokens = changetype<Trie>(0);

export function protectTokens(tokens: Trie): void {
  protectedTokens = tokens;
}

/** Sets `match` to what SentencePiece makes of the start of a text. */
function matchNext(map: Text, start: usize, end: usize): void {
  const isProtected = protectedTokens.longestAt(start, end) >= 0;
  if (!isProtected && findKey(map, start, end, false)) return;
  match.keyEnd = isProtected ? protectedTokens.matchEnd : after(start);
  match.start = start;
  match.end = match.keyEnd;
}

/** SentencePiece's way: the longest key at each place, and its rules for spaces. */
export function mapLongestKeys(
  map: Text,
  isPlain: Column<bool>,
  rules: i32,
  start: usize,
  end: usize,
  place: i32,
  out: Text,
): void {
  const removesExtra = (rules & SpaceRule.removeExtra) != 0;
  const space = rules & SpaceRule.escape ? MARKER : SPACE;
  let at = start;
  for (; removesExtra && at < end; at = match.keyEnd) {
    matchNext(map, at, end);
    if (match.end != match.start + 1 || byteAt(match.start) != SPACE) break;
  }
  if (at == end) return;
  // A piece from inside a text starts with a space. If that was just removed, the dummy stands in for it.
  const addsDummy = (rules & SpaceRule.addDummy) != 0 && (removesExtra || place != Place.insideSegment);
  if (addsDummy && !(rules & SpaceRule.asSuffix)) out.pushCode(space);
  let dropsSpaces = removesExtra;
  for (; at < end; at = match.keyEnd) {
    match.keyEnd = endOfPlainText(isPlain, at, end);
    if (match.keyEnd > at) {
      out.append(at, match.keyEnd);
      dropsSpaces = false;
      continue;
    }
    matchNext(map, at, end);
    let from = match.start;
    while (dropsSpaces && from < match.end && byteAt(from) == SPACE) from++;
    if (from == match.end) continue;
    for (; from < match.end; from++) {
      if (byteAt(from) == SPACE) out.pushCode(space);
      else out.pushByte(byteAt(from));
    }
    dropsSpaces = removesExtra && byteAt(match.end - 1) == SPACE;
  }
  if (removesExtra) trimEnd(out, space, dropsSpaces);
  if (addsDummy && rules & SpaceRule.asSuffix) out.pushCode(space);
}

function trimEnd(out: Text, space: i32, endsInSpace: bool): void {
  let trimmed = 0;
  if (space == SPACE) {
    while (out.length > 0 && byteAt(out.end - 1) == SPACE) out.end--;
  } else {
    for (; out.length >= MARKER_BYTES && isMarkerAt(out.end - MARKER_BYTES); trimmed++) out.end -= MARKER_BYTES;
  }
  // One space would merge with the next piece's. A "▁" of the text's own would stay, if more text followed.
  if (trimmed > <i32>endsInSpace) findings.needsNext = true;
}
