// The inner loops of BPE training. ../merges.ts has the TypeScript types of these exports.
//
// The distinct pieces lie end to end, and a token's place is that of its first byte. Each pair has a list of its
// places, so a merge visits only those. Every pair that a merge creates has the new token in it. So its list is
// complete after that one merge, and the merge can find its new pairs by the other token's id, with no hash table.
import { Column, Growing } from "../../kernels/memory";
import { addPair, enqueue, exclude, pairAt, pairCount, reservePairs, takeCommonest } from "./pairs";

export { allocate } from "../../kernels/memory";

const BYTE_COUNT = 256;
const BYTE_PAIRS = BYTE_COUNT * BYTE_COUNT;
const PLACES_IN_A_BATCH = 256;
/** In a cell: this token ends its piece. */
const NO_PAIR = -1;

/** There is one for each place. */
@unmanaged
class Cell {
  /**
   * At a token's first byte: the pair that starts there, or `NO_PAIR`. At the last byte of a longer token: minus the
   * token's length, which leads back to its start.
   */
  pair: i32;
  /** The piece's count, or for one that needs more than 31 bits, the complement of the piece's number. */
  weight: i32;
}

let cells = Column.absent<u64>();
let pieceCounts = Column.absent<f64>();

let tokenLengths = Column.absent<i32>();
let tokenCount = BYTE_COUNT;
let lengthLimit = 0;

/** Pair `p` arose at `places[placeStarts[p]]` up to `places[placeStarts[p + 1]]`, in rising order. */
let places = Column.absent<i32>();
const placeStarts = Growing.empty<i32>();
/** While the newest pairs' lists are filled: where the next place of each goes. */
const cursors = Growing.empty<i32>();

/** The first pair that the current merge makes. */
let firstNewPair = 0;
/** For each token, its pair with the new token after it, and before it. A lower number is from an earlier merge. */
let pairsBefore = Column.absent<i32>();
let pairsAfter = Column.absent<i32>();
/** A pair and its place, for each time that the current merge has made one. */
const made = Growing.empty<i32>();
let madeLength = 0;
const batch = Column.ofLength<i32>(PLACES_IN_A_BATCH);

function cellAt(place: i32): Cell {
  return changetype<Cell>(changetype<usize>(cells) + ((<usize>place) << 3));
}

/** The pair of the bytes with the ids `a` and `b` gets the number `256 * a + b`. */
export function openMerging(byteCount: i32, counts: Column<f64>, mergeCount: i32, limit: i32): void {
  // The cell before the first makes it look as if a piece ended there.
  cells = Column.ofLength<u64>(byteCount + 1).from(1);
  cellAt(-1).pair = NO_PAIR;
  pieceCounts = counts;
  lengthLimit = limit;
  // Each merge at a place makes up to two pairs. Pages that are never written cost nothing.
  places = Column.ofLength<i32>(3 * byteCount);
  tokenLengths = Column.ofLength<i32>(BYTE_COUNT + mergeCount);
  pairsBefore = Column.ofLength<i32>(BYTE_COUNT + mergeCount);
  pairsAfter = Column.ofLength<i32>(BYTE_COUNT + mergeCount);
  for (let token = 0; token < BYTE_COUNT; token++) tokenLengths[token] = 1;
  // Prose has about one pair for every five bytes, and growing would leave a copy behind.
  reservePairs(BYTE_PAIRS + byteCount / 3);
  placeStarts.reserve(BYTE_PAIRS + byteCount / 3 + 1);
  for (let pair = 0; pair < BYTE_PAIRS; pair++) addPair(pair >> 8, pair & 0xff);
}

/** Counts the pairs of bytes in pieces `first` up to `end`. */
export function countPieces(bytes: Column<u8>, offsets: Column<i32>, byteIds: Column<u8>, first: i32, end: i32): void {
  const placeCounts = placeStarts.items.from(1);
  for (let piece = first; piece < end; piece++) {
    const count = <i64>pieceCounts[piece];
    const weight = count <= i32.MAX_VALUE ? <i32>count : ~piece;
    const last = offsets[piece + 1] - 1;
    for (let place = offsets[piece]; place < last; place++) {
      const pair = ((<i32>byteIds[bytes[place]]) << 8) | byteIds[bytes[place + 1]];
      cellAt(place).pair = pair;
      cellAt(place).weight = weight;
      pairAt(pair).count += count;
      placeCounts[pair] += 1;
    }
    cellAt(last).pair = NO_PAIR;
  }
}

/** Queues the newest pairs. Each has its number of places in `placeStarts[pair + 1]`, which becomes its list's end. */
export function openLists(): void {
  const starts = placeStarts.items;
  const next = cursors.reserve(pairCount - firstNewPair);
  for (let pair = firstNewPair; pair < pairCount; pair++) {
    next[pair - firstNewPair] = starts[pair];
    starts[pair + 1] += starts[pair];
    const length = tokenLengths[pairAt(pair).left] + tokenLengths[pairAt(pair).right];
    if (length < lengthLimit) enqueue(pair);
    else exclude(pair);
  }
}

function listPlace(pair: i32, place: i32): void {
  const next = cursors.items;
  places[next[pair - firstNewPair]] = place;
  next[pair - firstNewPair] += 1;
}

/** Lists the places of the pairs of bytes, from place `first` up to `end`. */
export function listBytePairs(first: i32, end: i32): void {
  for (let place = first; place < end; place++) {
    if (cellAt(place).pair != NO_PAIR) listPlace(cellAt(place).pair, place);
  }
}

/**
 * Copies into `batch` those of the listed places where the pair still stands, and returns how many. Nearly every place
 * misses the cache. No branch here waits for one, so the processor fetches many at once.
 */
function findStanding(pair: i32, first: i32, end: i32): i32 {
  let count = 0;
  for (let index = first; index < end; index++) {
    const place = places[index];
    batch[count] = place;
    count += <i32>(cellAt(place).pair == pair);
  }
  return count;
}

function movePlace(place: i32, oldPair: i32, newPair: i32, weight: i64): void {
  pairAt(oldPair).count -= weight;
  pairAt(newPair).count += weight;
  cellAt(place).pair = newPair;
  made.items[madeLength] = newPair;
  made.items[madeLength + 1] = place;
  madeLength += 2;
}

/** Puts the token at the batch's places, and moves its neighbours' counts to their new pairs. */
function replace(pair: i32, token: i32, placeCount: i32): void {
  const leftLength = tokenLengths[pairAt(pair).left];
  const length = tokenLengths[token];
  reservePairs(2 * placeCount);
  made.reserve(madeLength + 4 * placeCount);
  for (let index = 0; index < placeCount; index++) {
    const place = batch[index];
    const cell = cellAt(place);
    // In `aaa`, the merge at the first place takes the pair at the second away.
    if (cell.pair != pair) continue;
    const weight = cell.weight >= 0 ? <i64>cell.weight : <i64>pieceCounts[~cell.weight];

    const placeBefore = place + min(cellAt(place - 1).pair, -1);
    const pairBefore = cellAt(placeBefore).pair;
    if (pairBefore != NO_PAIR) {
      const neighbour = pairAt(pairBefore).left;
      if (pairsBefore[neighbour] < firstNewPair) pairsBefore[neighbour] = addPair(neighbour, token);
      movePlace(placeBefore, pairBefore, pairsBefore[neighbour], weight);
    }

    const pairAfter = cellAt(place + leftLength).pair;
    cell.pair = NO_PAIR;
    cellAt(place + leftLength).pair = NO_PAIR;
    cellAt(place + length - 1).pair = -length;
    if (pairAfter != NO_PAIR) {
      const neighbour = pairAt(pairAfter).right;
      if (pairsAfter[neighbour] < firstNewPair) pairsAfter[neighbour] = addPair(token, neighbour);
      movePlace(place, pairAfter, pairsAfter[neighbour], weight);
    }
  }
}

/** Sorts the places in `made` into their pairs' lists. */
function listNewPairs(): void {
  const placeCounts = placeStarts.reserve(pairCount + 1).from(1);
  const entries = made.items;
  for (let at = 0; at < madeLength; at += 2) placeCounts[entries[at]] += 1;
  openLists();
  for (let at = 0; at < madeLength; at += 2) listPlace(entries[at], entries[at + 1]);
}

/** Merges the commonest pair, and writes its two ids to `out`. Returns false if no pair is left. */
export function mergeCommonest(out: Column<i32>): bool {
  const pair = takeCommonest();
  if (pair < 0) return false;
  out[0] = pairAt(pair).left;
  out[1] = pairAt(pair).right;
  const token = tokenCount;
  tokenLengths[token] = tokenLengths[out[0]] + tokenLengths[out[1]];
  tokenCount++;
  firstNewPair = pairCount;
  madeLength = 0;
  const end = placeStarts.items[pair + 1];
  for (let first = placeStarts.items[pair]; first < end; first += PLACES_IN_A_BATCH) {
    replace(pair, token, findStanding(pair, first, min(end, first + PLACES_IN_A_BATCH)));
  }
  listNewPairs();
  return true;
}
