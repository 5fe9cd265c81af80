// The hot loop: cuts a segment into pieces, and takes each piece's ids from the cache.
import { Column } from "../../kernels/memory";
import { Cut } from "../codes";
import { INLINE_IDS, KEY_BYTES, LONGEST_PIECE, Recall } from "./cache";
import { copyToFront, frontSlot, hasKey, hashOfKey, homeSlot, recall, remember, shortKey } from "./cache";
import { BLOCK, cutsInBlock } from "./cutter";
import { cacheWordsShorterThan, hasRunningScore } from "./models/model";
import { appendScoreNotes, runningScore, setRunningScore, settle } from "./models/running-score";
import { endScore, startFromScore } from "./models/unigram";
import { Place, findings, ids } from "./state";
import { normalize, normalizedEnd } from "./text/normalizers";
import { preTokenize } from "./text/pre-tokenizers";

let cut = Cut.nowhere;

export function setCut(where: i32): void {
  cut = where;
}

/** Pieces are looked up in batches, so that many can miss the processor's cache at once. */
const BATCH = 192;
const BATCH_ROOM = BATCH + 2 * <i32>BLOCK;
/** Piece `i` of the batch is from `edges[i]` up to `edges[i + 1]`. */
const edges = Column.ofLength<usize>(BATCH_ROOM);
const keys = Column.ofLength<v128>(BATCH_ROOM);
const hashes = Column.ofLength<u32>(BATCH_ROOM);
/** The hashes of the batch's pieces that are not in the front table. */
const missed = Column.ofLength<u32>(BATCH_ROOM);

/** Encodes raw text that has no added token. */
export function encodeSegment(start: usize, end: usize, place: i32): void {
  if (hasRunningScore) setRunningScore(0);
  if (cut == Cut.nowhere) {
    encodeInContext(start, end, place, true);
    return;
  }
  let pieceStart = start;
  let block = start + 1;
  while (pieceStart < end) {
    const count = cutBatch(pieceStart, block, end);
    block = nextBlock;
    const done = encodeBatch(count, pieceStart == start ? place : Place.insideSegment);
    pieceStart = edges[done];
    if (done == count) continue;
    encodeInContext(pieceStart, end, pieceStart == start ? place : Place.insideSegment, true);
    return;
  }
}

let nextBlock: usize = 0;

/** Fills `edges`, and returns the number of pieces. */
function cutBatch(pieceStart: usize, firstBlock: usize, end: usize): i32 {
  const found = edges;
  const where = cut;
  let count = 0;
  let block = firstBlock;
  found[0] = pieceStart;
  for (; block < end && count < BATCH; block += BLOCK) {
    let bits = cutsInBlock(block, where);
    if (end - block < BLOCK) bits &= ((<u64>1) << (end - block)) - 1;
    let next = found.from(count + 1);
    count += <i32>popcnt(bits);
    // Eight at a time, needed or not, since the end of a loop of varying length is a mispredicted branch.
    while (bits != 0) {
      bits = takeFour(bits, block, next);
      bits = takeFour(bits, block, next.from(4));
      next = next.from(8);
    }
  }
  nextBlock = block;
  if (block < end) return count;
  found[count + 1] = end;
  return count + 1;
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

/** Returns how many pieces it encoded. It stops at one that does not encode alone. */
function encodeBatch(count: i32, firstPlace: i32): i32 {
  fetchSlots(makeKeys(count, firstPlace));
  let index = copyHits(0, count);
  while (index < count) {
    if (!encodePiece(edges[index], edges[index + 1], index == 0 ? firstPlace : Place.insideSegment)) break;
    index = copyHits(index + 1, count);
  }
  return index;
}

/** Returns how many pieces it has listed as `missed`. */
function makeKeys(count: i32, firstPlace: i32): i32 {
  // Locals, since a global is read from memory again after every store.
  const pieceEdges = edges;
  const pieceKeys = keys;
  const pieceHashes = hashes;
  const missedHashes = missed;
  let missedCount = 0;
  let place = firstPlace;
  let start = pieceEdges[0];
  for (let index = 0; index < count; index++) {
    const end = pieceEdges[index + 1];
    const key = inline.always(shortKey(start, end - start, place));
    pieceKeys[index] = key;
    const hash = inline.always(hashOfKey(key));
    pieceHashes[index] = hash;
    missedHashes[missedCount] = hash;
    missedCount += <i32>!inline.always(hasKey(frontSlot(hash), key));
    place = Place.insideSegment;
    start = end;
  }
  return missedCount;
}

/** It has no branch on what a slot holds, so the reads overlap. A slot with another key is of no use, and does no harm. */
function fetchSlots(count: i32): void {
  const missedHashes = missed;
  for (let index = 0; index < count; index++)
    inline.always(copyToFront(homeSlot(missedHashes[index]), missedHashes[index]));
}

/** Writes the ids of short pieces that are in the front table, and returns the index of the first that is not. */
function copyHits(first: i32, count: i32): i32 {
  const pieceKeys = keys;
  const pieceHashes = hashes;
  const items = ids.reserve(INLINE_IDS * (count - first));
  let length = ids.length;
  let index = first;
  for (; index < count; index++) {
    const slot = frontSlot(pieceHashes[index]);
    const idCount = load<u32>(slot, KEY_BYTES + 4 * INLINE_IDS);
    if (!hasKey(slot, pieceKeys[index]) || idCount > <u32>INLINE_IDS) break;
    v128.store(changetype<usize>(items.from(length)), v128.load(slot, KEY_BYTES));
    length += idCount;
  }
  ids.length = length;
  return index;
}

/** Returns false, and writes nothing, if the piece does not encode alone. */
function encodePiece(start: usize, end: usize, place: i32): bool {
  if (end - start > <usize>LONGEST_PIECE) return encodeInContext(start, end, place, false);
  const first = ids.length;
  let known = recall(start, end, place);
  if (known == Recall.absent) known = learn(start, end, place);
  if (known != Recall.needsScore) return known == Recall.emitted;
  return settle(first) || encodeInContext(start, end, place, false);
}

/** Encodes a new piece, and stores its ids or the reason why it has none of its own. */
function learn(start: usize, end: usize, place: i32): Recall {
  const first = ids.length;
  startFromScore(0);
  cacheWordsShorterThan(end - start);
  runSteps(start, end, place);
  const outcome = findings.needsNext ? Recall.needsNext : findings.needsScore ? Recall.needsScore : Recall.emitted;
  if (outcome == Recall.needsNext) ids.length = first;
  if (outcome == Recall.needsScore) appendScoreNotes();
  remember(start, end, place, ids.length - first, outcome);
  return outcome;
}

/** Encodes a stretch as the sequel of the ids so far. Returns false, and writes nothing, if it needs what follows. */
function encodeInContext(start: usize, end: usize, place: i32, endsSegment: bool): bool {
  const first = ids.length;
  if (hasRunningScore) startFromScore(runningScore(first));
  cacheWordsShorterThan(usize.MAX_VALUE);
  runSteps(start, end, place);
  if (findings.needsNext && !endsSegment) {
    ids.length = first;
    return false;
  }
  if (hasRunningScore) setRunningScore(endScore);
  return true;
}

function runSteps(start: usize, end: usize, place: i32): void {
  findings.needsNext = false;
  findings.needsScore = false;
  const normalized = normalize(start, end, place);
  preTokenize(0, normalized, normalizedEnd, place);
}
