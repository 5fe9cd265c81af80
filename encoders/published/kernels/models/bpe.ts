// Byte-pair encoding. A word starts as a list of symbols, and the neighbours with the lowest rank are merged, the
// leftmost first, until no pair has a rank. Hugging Face ranks a pair by its place in a list of merges. SentencePiece
// ranks it by the score of the token that the two spell.
import { Column, Growing } from "../../../kernels/memory";
import { ModelFlag } from "../../codes";
import { Text } from "../lists";
import { ids } from "../state";
import { after, byteAt } from "../text/characters";
import { Trie } from "../trie";
import { heapSize, popHeap, pushHeap } from "./heap";
import { NO_MERGE, indexMerges, mergedId, rankOfPair } from "./merges";
import { byteIds, emitBytes, idOf, isOrdinary, scores, tokenTrie } from "./vocabulary";

/** Up to this many symbols, searching for the best pair is quicker than keeping a heap. */
const SHORT_WORD = 96;

let flags = 0;
/** -1 if unknown characters are dropped. */
let unknownId = -1;
let userDefined = changetype<Trie>(0);

export function openBpe(modelFlags: i32, unknown: i32): void {
  flags = modelFlags;
  unknownId = unknown;
  if (flags & ModelFlag.sentencePiece) userDefined = tokenTrie(true);
  else indexMerges();
}

// The symbols are a linked list over these columns. Each is a token's id or, in SentencePiece, the address of its text.
const symbolColumn = Growing.empty<i32>();
/** The rank of the pair that each symbol starts. */
const rankColumn = Growing.empty<i32>();
const nextColumn = Growing.empty<i32>();
const previousColumn = Growing.empty<i32>();
/** In SentencePiece, whether each symbol is user-defined, and so never merges. */
const frozenColumn = Growing.empty<bool>();

export function encodeBpe(start: usize, end: usize): void {
  if (flags & ModelFlag.sentencePiece) {
    encodeBySpelling(start, end);
    return;
  }
  if (flags & ModelFlag.ignoreMerges && emitWholeWord(start, end)) return;
  // The first symbols are written where the word's ids will go, and merged there.
  const first = ids.length;
  if (flags & ModelFlag.byteLevel) emitByteSymbols(start, end);
  else emitCharacterSymbols(start, end);
  const symbols = ids.items.from(first);
  const count = ids.length - first;
  mergeAll(symbols, count, flags & ModelFlag.byteLevel && count == <i32>(end - start) ? start : 0);
  const next = nextColumn.items;
  let kept = 0;
  for (let at = 0; at < count; at = next[at]) {
    symbols[kept] = symbols[at];
    kept++;
  }
  ids.length = first + kept;
}

const spelled = Text.empty();

/** The character that spells a byte in a byte-level vocabulary. Bytes that do not print are moved to U+0100 and up. */
function characterOfByte(byte: i32): i32 {
  if (byte <= 0x20) return 0x100 + byte;
  if (byte >= 0x7f && byte <= 0xa0) return 0x121 + byte - 0x7f;
  return byte == 0xad ? 0x143 : byte;
}

function emitWholeWord(start: usize, end: usize): bool {
  let id: i32;
  if (flags & ModelFlag.byteLevel) {
    spelled.clear();
    for (let at = start; at < end; at++) spelled.pushCode(characterOfByte(byteAt(at)));
    id = idOf(spelled.start, spelled.end);
  } else {
    id = idOf(start, end);
  }
  if (id >= 0) ids.push(id);
  return id >= 0;
}

function emitByteSymbols(start: usize, end: usize): void {
  let isAfterUnknown = false;
  for (let at = start; at < end; at++) {
    const id = byteIds[byteAt(at)];
    if (id >= 0) ids.push(id);
    else if (unknownId >= 0 && !(isAfterUnknown && flags & ModelFlag.fuseUnknown)) ids.push(unknownId);
    isAfterUnknown = id < 0;
  }
}

function emitCharacterSymbols(start: usize, end: usize): void {
  // As in the oracle, an unknown token waits for the next known character, so fallback bytes may overtake it.
  let isUnknownWaiting = false;
  for (let at = start; at < end; at = after(at)) {
    const id = idOf(at, after(at));
    if (id < 0 && flags & ModelFlag.byteFallback && emitBytes(at, after(at))) continue;
    if (isUnknownWaiting && (id >= 0 || !(flags & ModelFlag.fuseUnknown))) ids.push(unknownId);
    if (id >= 0) ids.push(id);
    isUnknownWaiting = id < 0 && unknownId >= 0;
  }
  if (isUnknownWaiting) ids.push(unknownId);
}

function encodeBySpelling(start: usize, end: usize): void {
  const symbols = symbolColumn.reserve(<i32>(end - start) + 1);
  const frozen = frozenColumn.reserve(<i32>(end - start));
  let count = 0;
  for (let at = start; at < end; count++) {
    symbols[count] = <i32>at;
    frozen[count] = userDefined.longestAt(at, end) >= 0;
    at = frozen[count] ? userDefined.matchEnd : after(at);
  }
  symbols[count] = <i32>end;
  mergeAll(symbols, count, 0);
  const next = nextColumn.items;
  let isAfterUnknown = false;
  for (let at = 0; at < count; at = next[at]) {
    const id = idOf(symbols[at], symbols[next[at]]);
    const isKnown = id >= 0 && isOrdinary(id);
    if (isKnown) ids.push(id);
    else if (flags & ModelFlag.byteFallback) emitBytes(symbols[at], symbols[next[at]]);
    else if (!isAfterUnknown) ids.push(unknownId);
    isAfterUnknown = !isKnown;
  }
}

function rankBySpelling(symbols: Column<i32>, left: i32, right: i32): i32 {
  if (frozenColumn.items[left] || frozenColumn.items[right]) return NO_MERGE;
  const id = idOf(symbols[left], symbols[nextColumn.items[right]]);
  if (id < 0 || !isOrdinary(id)) return NO_MERGE;
  // The bits of a float, rearranged so that a higher score is a lower integer.
  const bits = reinterpret<i32>(<f32>scores.items[id]);
  return bits < 0 ? bits & i32.MAX_VALUE : ~bits;
}

/** In a byte-level model, the rank + 1 of each pair of bytes, or 0 until it is first needed. */
const bytePairRanks = Column.ofLength<u32>(1 << 16);

function rankBytePairs(start: usize, symbols: Column<i32>, count: i32): void {
  const ranks = rankColumn.items;
  for (let at = 0; at < count - 1; at++) {
    const pair = <i32>load<u16>(start + at);
    if (bytePairRanks[pair] == 0) bytePairRanks[pair] = rankOfPair(symbols[at], symbols[at + 1]) + 1;
    ranks[at] = bytePairRanks[pair] - 1;
  }
}

function rankOf(symbols: Column<i32>, left: i32, right: i32): i32 {
  if (flags & ModelFlag.sentencePiece) return rankBySpelling(symbols, left, right);
  return inline.always(rankOfPair(symbols[left], symbols[right]));
}

/** `bytes` is the word, if each symbol stands for one of its bytes, and otherwise 0. */
function mergeAll(symbols: Column<i32>, count: i32, bytes: usize): void {
  const ranks = rankColumn.reserve(count + 4);
  const next = nextColumn.reserve(count + 1);
  const previous = previousColumn.reserve(count + 1);
  if (count == 0) return;
  for (let at = 0; at < count; at++) {
    next[at] = at + 1;
    previous[at] = at - 1;
  }
  if (bytes != 0) rankBytePairs(bytes, symbols, count);
  else for (let at = 0; at < count - 1; at++) ranks[at] = rankOf(symbols, at, at + 1);
  v128.store(changetype<usize>(ranks.from(count - 1)), i32x4.splat(NO_MERGE));
  if (count > SHORT_WORD) {
    mergeWithHeap(symbols, count);
    return;
  }
  for (let left = bestPair(ranks, count); left >= 0; left = bestPair(ranks, count)) mergeAt(symbols, count, left);
}

/** The first place of the lowest rank, or -1. */
function bestPair(ranks: Column<i32>, count: i32): i32 {
  let lowest = i32x4.splat(NO_MERGE);
  for (let at = 0; at < count; at += 4) lowest = i32x4.min_s(lowest, v128.load(changetype<usize>(ranks.from(at))));
  lowest = i32x4.min_s(lowest, v128.shuffle<i32>(lowest, lowest, 2, 3, 0, 1));
  lowest = i32x4.min_s(lowest, v128.shuffle<i32>(lowest, lowest, 1, 0, 3, 2));
  if (i32x4.extract_lane(lowest, 0) == NO_MERGE) return -1;
  let first = 0;
  let matches: u64 = 0;
  for (; matches == 0; first += 64) {
    for (let at = first; at < min(count, first + 64); at += 4) {
      matches |= (<u64>i32x4.bitmask(i32x4.eq(lowest, v128.load(changetype<usize>(ranks.from(at)))))) << at;
    }
  }
  return first - 64 + <i32>ctz(matches);
}

/** Joins a symbol with the next, and ranks the two pairs that this makes. */
function mergeAt(symbols: Column<i32>, count: i32, left: i32): void {
  const ranks = rankColumn.items;
  const next = nextColumn.items;
  const previous = previousColumn.items;
  const right = next[left];
  const following = next[right];
  if (!(flags & ModelFlag.sentencePiece)) symbols[left] = mergedId(ranks[left]);
  ranks[right] = NO_MERGE;
  next[left] = following;
  previous[following] = left;
  ranks[left] = following < count ? inline.always(rankOf(symbols, left, following)) : NO_MERGE;
  if (left > 0) ranks[previous[left]] = inline.always(rankOf(symbols, previous[left], left));
}

function offerPair(left: i32): void {
  const rank = rankColumn.items[left];
  if (rank != NO_MERGE) pushHeap(((<i64>rank) << 32) | (<i64>left));
}

function mergeWithHeap(symbols: Column<i32>, count: i32): void {
  for (let at = 0; at < count; at++) offerPair(at);
  while (heapSize > 0) {
    const pair = popHeap();
    const left = <i32>pair;
    // A pair stays in the heap when one of its symbols merges with another.
    if (rankColumn.items[left] != <i32>(pair >> 32)) continue;
    mergeAt(symbols, count, left);
    offerPair(left);
    if (left > 0) offerPair(previousColumn.items[left]);
  }
}
