// Reads the vocabulary and the merges of a tokenizer.json. They are nearly all of the file, and every thread loads it.
// `JSON.parse` alone takes longer for them than all of loading takes here, and it rounds scores differently.
import { Column } from "../../../kernels/memory";
import { PieceType, Reading } from "../../codes";
import { COLON, COMMA, OPEN_LIST, OPEN_OBJECT, QUOTE } from "../json";
import { enter, expect, fail, hasMore, isFaulty, peek, position, startReading } from "../json";
import { readCount, readNumber, readString, skipValue } from "../json";
import { Text, areEqual } from "../lists";
import { SPACE, byteAt } from "../text/characters";
import { FIELD_LIMIT, addMerge } from "./merges";
import { defineToken, idOf, indexTokens, spellings } from "./vocabulary";

const MODEL = memory.data<u8>([0x6d, 0x6f, 0x64, 0x65, 0x6c]);
const VOCAB = memory.data<u8>([0x76, 0x6f, 0x63, 0x61, 0x62]);
const MERGES = memory.data<u8>([0x6d, 0x65, 0x72, 0x67, 0x65, 0x73]);
/** "#version", which starts a line of the old merges.txt that is no merge. */
const VERSION: u64 = 0x6e6f697372657623;
/** Sums of larger scores could overflow. */
const LARGEST_SCORE = 1e20;

const scratch = Text.empty();

function readKey(): void {
  scratch.clear();
  readString(scratch);
  expect(COLON);
}

function isKey(name: usize, length: i32): bool {
  return scratch.length == length && areEqual(scratch.start, name, length);
}

/** Notes in `extents` where `model.vocab` starts and ends, and then `model.merges`. One that is absent gets zeros. */
export function locateLists(file: usize, extents: Column<u32>): bool {
  startReading(file);
  for (let more = enter(OPEN_OBJECT); more; more = hasMore(OPEN_OBJECT)) {
    readKey();
    if (isKey(MODEL, 5) && peek() == OPEN_OBJECT) locateInModel(file, extents);
    else skipValue();
  }
  return !isFaulty;
}

function locateInModel(file: usize, extents: Column<u32>): void {
  for (let more = enter(OPEN_OBJECT); more; more = hasMore(OPEN_OBJECT)) {
    readKey();
    const index = isKey(VOCAB, 5) ? 0 : isKey(MERGES, 6) ? 2 : -1;
    peek();
    const start = position;
    skipValue();
    if (index < 0) continue;
    extents[index] = <u32>(start - file);
    extents[index + 1] = <u32>(position - file);
  }
}

export let tokenCount = 0;

/** Reads an object from token to id, or a list of tokens with their scores. */
export function readVocabulary(start: usize): Reading {
  startReading(start);
  const bracket = peek() == OPEN_LIST ? OPEN_LIST : OPEN_OBJECT;
  for (let more = enter(bracket); more; more = hasMore(bracket)) {
    if (!(bracket == OPEN_LIST ? readScoredToken() : readNumberedToken())) return Reading.unusual;
    tokenCount++;
  }
  if (isFaulty) return Reading.damaged;
  const hasRepeats = indexTokens() > 0;
  return hasRepeats && bracket == OPEN_OBJECT ? Reading.unusual : Reading.done;
}

function readNumberedToken(): bool {
  const offset = spellings.length;
  readString(spellings);
  expect(COLON);
  const id = readCount();
  return isFaulty || (id < FIELD_LIMIT && defineToken(id, offset, 0, PieceType.normal));
}

function readScoredToken(): bool {
  const offset = spellings.length;
  expect(OPEN_LIST);
  readString(spellings);
  expect(COMMA);
  const score = readNumber();
  if (hasMore(OPEN_LIST)) fail();
  return (
    tokenCount < FIELD_LIMIT && abs(score) <= LARGEST_SCORE && defineToken(tokenCount, offset, score, PieceType.normal)
  );
}

/** Reads a list of merges, each written as `"a b"` or as `["a", "b"]`. */
export function readMerges(start: usize): Reading {
  startReading(start);
  for (let more = enter(OPEN_LIST); more; more = hasMore(OPEN_LIST)) {
    scratch.clear();
    if (!(peek() == QUOTE ? readMergeLine() : readMergePair())) return Reading.unusual;
  }
  return isFaulty ? Reading.damaged : Reading.done;
}

function readMergePair(): bool {
  expect(OPEN_LIST);
  readString(scratch);
  const leftLength = scratch.length;
  expect(COMMA);
  readString(scratch);
  if (hasMore(OPEN_LIST)) fail();
  return defineMerge(scratch.start + leftLength);
}

function readMergeLine(): bool {
  readString(scratch);
  if (scratch.length >= 8 && load<u64>(scratch.start) == VERSION) return true;
  let middle = scratch.start;
  while (middle < scratch.end && byteAt(middle) != SPACE) middle++;
  if (middle == scratch.end) {
    fail();
    return true;
  }
  scratch.end--;
  for (let at = middle; at < scratch.end; at++) {
    if (byteAt(at + 1) == SPACE) fail();
    store<u8>(at, byteAt(at + 1));
  }
  return defineMerge(middle);
}

/** `scratch` has the merge's two tokens end to end. */
function defineMerge(middle: usize): bool {
  const left = idOf(scratch.start, middle);
  const right = idOf(middle, scratch.end);
  const merged = idOf(scratch.start, scratch.end);
  if ((left | right | merged) < 0) fail();
  return isFaulty || addMerge(left, right, merged);
}
