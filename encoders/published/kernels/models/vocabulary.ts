// The model's tokens: their bytes, scores and types by id, and an index from bytes to id.
import { Column, Growing } from "../../../kernels/memory";
import { CharacterClass, PieceType } from "../../codes";
import { Text, areEqual, bitsFor, hashOf } from "../lists";
import { findings, ids } from "../state";
import { before, byteAt, classes, codeAt, isMarkerAt } from "../text/characters";
import { Trie } from "../trie";

/** All tokens end to end. */
export const spellings = Text.empty();
/** Two for each id: where its token starts and ends in `spellings`. */
const extents = Growing.empty<i32>();
export const scores = Growing.empty<f64>();
/** The `PieceType` of each id, or 0 if no token has it. */
export const types = Growing.empty<u8>();
/** One more than the highest id. */
export let idLimit = 0;

/** Each slot has an id + 1. */
let index = Column.absent<i32>();
let indexBits = 0;

/** Gives an id to the bytes that were last written to `spellings`, from `offset` on. It fails if the id is taken. */
export function defineToken(id: i32, offset: i32, score: f64, type: i32): bool {
  if (types.reserve(id + 1)[id] != 0) return false;
  types.items[id] = <u8>type;
  scores.reserve(id + 1)[id] = score;
  extents.reserve(2 * id + 2)[2 * id] = offset;
  extents.items[2 * id + 1] = spellings.length;
  idLimit = max(idLimit, id + 1);
  return true;
}

/** Defines the ids from 0 up. Token `i` is from `bounds[2 * i]` up to `bounds[2 * i + 1]` in `bytes`. */
export function defineTokens(
  bytes: usize,
  bounds: Column<i32>,
  tokenScores: Column<f64>,
  tokenTypes: Column<u8>,
  count: i32,
): void {
  for (let id = 0; id < count; id++) {
    const offset = spellings.length;
    spellings.append(bytes + bounds[2 * id], bytes + bounds[2 * id + 1]);
    defineToken(id, offset, tokenScores[id], tokenTypes[id]);
  }
}

export function hasToken(id: i32): bool {
  return <u32>id < <u32>idLimit && types.items[id] != 0;
}

export function tokenStart(id: i32): usize {
  return spellings.start + extents.items[2 * id];
}

export function tokenEnd(id: i32): usize {
  return spellings.start + extents.items[2 * id + 1];
}

/** Whether text can be spelled with this token. */
export function isOrdinary(id: i32): bool {
  return types.items[id] == PieceType.normal || types.items[id] == PieceType.userDefined;
}

function slotOf(start: usize, end: usize): i32 {
  let slot = <i32>(hashOf(start, end) >> (64 - indexBits));
  while (index[slot] != 0) {
    const token = tokenStart(index[slot] - 1);
    if (tokenEnd(index[slot] - 1) - token == end - start && areEqual(token, start, end - start)) break;
    slot = (slot + 1) & ((1 << indexBits) - 1);
  }
  return slot;
}

/** Builds the index, and returns how many tokens repeat an earlier one. The last of those has the say. */
export function indexTokens(): i32 {
  indexBits = bitsFor(2 * idLimit);
  index = Column.ofLength<i32>(1 << indexBits);
  let repeats = 0;
  for (let id = 0; id < idLimit; id++) {
    if (!hasToken(id)) continue;
    const slot = slotOf(tokenStart(id), tokenEnd(id));
    repeats += <i32>(index[slot] != 0);
    index[slot] = id + 1;
  }
  return repeats;
}

/** The id of a token, or -1. */
export function idOf(start: usize, end: usize): i32 {
  return index[slotOf(start, end)] - 1;
}

/** A trie from token to id, of the user-defined tokens or of all ordinary ones. */
export function tokenTrie(onlyUserDefined: bool): Trie {
  const trie = Trie.empty();
  for (let id = 0; id < idLimit; id++) {
    const isListed = onlyUserDefined ? types.items[id] == PieceType.userDefined : isOrdinary(id);
    if (isListed) trie.add(tokenStart(id), tokenEnd(id), id);
  }
  trie.build();
  return trie;
}

/** Fills in the class `joinsMarker`. */
export function findMarkerJoins(): void {
  for (let id = 0; id < idLimit; id++) {
    if (!isOrdinary(id)) continue;
    for (let at = tokenStart(id) + 1; at < tokenEnd(id); at++) {
      if (isMarkerAt(at)) classes[codeAt(before(at))] |= CharacterClass.joinsMarker;
    }
  }
}

/** The id that stands for each byte, or -1: the token `<0x41>`, or in a byte-level model the token `A`. */
export const byteIds = Column.ofLength<i32>(256);

export function byteIdsAddress(): usize {
  return changetype<usize>(byteIds);
}

/** Writes an id for each byte, if each has one. */
export function emitBytes(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) {
    if (byteIds[byteAt(at)] < 0) return false;
  }
  for (let at = start; at < end; at++) ids.push(byteIds[byteAt(at)]);
  return true;
}

export function emitUnknown(unknownId: i32): void {
  if (unknownId < 0) findings.lacksUnknown = true;
  else ids.push(unknownId);
}
