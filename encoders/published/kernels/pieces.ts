// The hot loop: cuts a segment into pieces, and takes each piece's ids from the cache.
import { Column } from "../../kernels/memory";
import { Cut } from "../codes";
import { INLINE_IDS, LONGEST_PIECE, Recall, recall, remember } from "./cache";
import { STRETCH, findCuts } from "./cutter";
import { BATCH_ROOM, lookUp } from "./look-up";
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

/** The pieces of one stretch are a batch. Piece `i` is from `edges[i]` up to `edges[i + 1]`. */
const edges = Column.ofLength<usize>(BATCH_ROOM);
const values = Column.ofLength<v128>(BATCH_ROOM);

/** Encodes raw text that has no added token. */
export function encodeSegment(start: usize, end: usize, place: i32): void {
  if (hasRunningScore) setRunningScore(0);
  if (cut == Cut.nowhere) {
    encodeInContext(start, end, place, true);
    return;
  }
  let pieceStart = start;
  for (let stretch = start + 1; pieceStart < end; stretch += STRETCH) {
    const count = cutBatch(pieceStart, stretch, end);
    const done = encodeBatch(count, pieceStart == start ? place : Place.insideSegment);
    pieceStart = edges[done];
    if (done == count) continue;
    encodeInContext(pieceStart, end, pieceStart == start ? place : Place.insideSegment, true);
    return;
  }
}

/** Fills `edges`, and returns the number of pieces. */
function cutBatch(pieceStart: usize, stretch: usize, end: usize): i32 {
  edges[0] = pieceStart;
  const count = findCuts(stretch, min(end, stretch + STRETCH), cut, edges.from(1));
  if (end - stretch > STRETCH) return count;
  edges[count + 1] = end;
  return count + 1;
}

/** Returns how many pieces it encoded. It stops at one that does not encode alone. */
function encodeBatch(count: i32, firstPlace: i32): i32 {
  if (count == 0) return 0;
  lookUp(edges, count, firstPlace, values);
  let index = copyHits(0, count);
  while (index < count) {
    if (!encodePiece(edges[index], edges[index + 1], index == 0 ? firstPlace : Place.insideSegment)) break;
    index = copyHits(index + 1, count);
  }
  return index;
}

/** Writes the ids of the pieces whose values hold them, and returns the index of the first other piece. */
function copyHits(first: i32, count: i32): i32 {
  const items = changetype<usize>(ids.reserve(INLINE_IDS * (count - first)));
  let target = items + 4 * ids.length;
  let value = changetype<usize>(values.from(first));
  // This value ends the loop.
  values[count] = i32x4.splat(-1);
  for (let idCount = load<u32>(value, 4 * INLINE_IDS); idCount <= <u32>INLINE_IDS;) {
    v128.store(target, v128.load(value));
    target += 4 * idCount;
    value += sizeof<v128>();
    idCount = load<u32>(value, 4 * INLINE_IDS);
  }
  ids.length = <i32>((target - items) >> 2);
  return <i32>((value - changetype<usize>(values)) / sizeof<v128>());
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
