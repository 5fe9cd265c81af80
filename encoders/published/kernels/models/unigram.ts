// A Unigram model spells a text with the tokens whose scores have the highest sum, found by Viterbi's algorithm. The
// sums are rounded exactly as the oracles round them, since that is what decides between "aa a" and "a aa".
import { Growing } from "../../../kernels/memory";
import { ModelFlag, PieceType } from "../../codes";
import { findings, ids } from "../state";
import { after, byteAt } from "../text/characters";
import { NO_NODE, ROOT, Trie } from "../trie";
import { emitBytes, emitUnknown, idLimit, idOf, scores, tokenEnd, tokenStart, tokenTrie, types } from "./vocabulary";

const UNKNOWN_PENALTY = 10.0;
/** SentencePiece adds in 32-bit floats, and starts again from 0 when a sum is further from 0 than this. */
export const RESTART_SCORE = 100000.0;
/** The most that one addition of 32-bit floats can be off by, while sums stay under 2^17. */
const ROUNDING_ERROR = 1.0 / 256;

let tokens = changetype<Trie>(0);
let flags = 0;
let unknownId = -1;
let unknownScore = 0.0;
/** The most that the best sum can change within the length of one token. */
export let widestSwing = 0.0;
/** The sum that the next text starts from, and the sum that the last text ended with. */
let startScore = 0.0;
export let endScore = 0.0;

export function startFromScore(score: f64): void {
  startScore = score;
  endScore = score;
}

/** Returns whether sums stay small enough for `ROUNDING_ERROR` to hold. */
export function openUnigram(modelFlags: i32, unknown: i32): bool {
  tokens = tokenTrie(false);
  flags = modelFlags;
  unknownId = unknown;
  let lowest = flags & ModelFlag.sentencePiece ? <f64>f32.MAX_VALUE : Infinity;
  let largest = 0.0;
  let longest = 1;
  for (let id = 0; id < idLimit; id++) {
    const length = <i32>(tokenEnd(id) - tokenStart(id));
    if (types.items[id] == PieceType.normal) lowest = min(lowest, scores.items[id]);
    if (types.items[id] == PieceType.userDefined) scores.items[id] = rounded(0.1 * (length - 1));
    largest = max(largest, abs(scores.items[id]));
    longest = max(longest, length);
  }
  unknownScore = rounded(lowest - UNKNOWN_PENALTY);
  widestSwing = max(largest, abs(unknownScore)) * (longest + 1);
  return widestSwing < 15000;
}

function rounded(sum: f64): f64 {
  return flags & ModelFlag.sentencePiece ? <f64>(<f32>sum) : sum;
}

/** The best way found so far to spell the text up to some byte. */
@unmanaged
class Path {
  score: f64;
  /** The score of the best way that ends in another token. */
  runnerUp: f64;
  /** The last token, and its length in bytes. The length is 0 while there is no way. */
  id: i32;
  length: i32;
}

const pathMemory = Growing.empty<u8>();

function pathTo(offset: usize): Path {
  return changetype<Path>(changetype<usize>(pathMemory.items) + offset * offsetof<Path>());
}

/** Returns whether the way is the best so far. The first of equals wins. */
function offer(path: Path, score: f64, id: i32, length: usize): bool {
  if (path.length != 0 && score <= path.score) {
    if (score > path.runnerUp) path.runnerUp = score;
    return false;
  }
  path.runnerUp = path.length == 0 ? -Infinity : path.score;
  path.score = score;
  path.id = id;
  path.length = <i32>length;
  return true;
}

/** Finds the best way to each character's end, and sets `endScore`. */
export function findPaths(start: usize, end: usize): void {
  const size = end - start;
  // A length that does not fit becomes negative, which `reserve` reports as a lack of memory.
  pathMemory.reserve(size < 1 << 26 ? <i32>((size + 1) * offsetof<Path>()) : -1);
  for (let offset: usize = 0; offset <= size; offset++) pathTo(offset).length = 0;
  pathTo(0).score = startScore;
  const trie = tokens;
  let furthest = start;
  for (let from = start; from < end; from = after(from)) {
    if (flags & ModelFlag.sentencePiece && abs(pathTo(from - start).score) > RESTART_SCORE) {
      restartScores(from - start, furthest - start);
    }
    const score = pathTo(from - start).score;
    const characterEnd = after(from);
    let isCharacterKnown = false;
    let node = ROOT;
    for (let to = from + 1; to <= end; to++) {
      node = trie.child(node, byteAt(to - 1));
      if (node == NO_NODE) break;
      const id = trie.valueAt(node);
      if (id < 0) continue;
      offer(pathTo(to - start), rounded(score + scores.items[id]), id, to - from);
      if (to == characterEnd) isCharacterKnown = true;
      furthest = max(furthest, to);
    }
    if (isCharacterKnown) continue;
    const isBest = offer(pathTo(characterEnd - start), rounded(score + unknownScore), unknownId, characterEnd - from);
    if (isBest && unknownId < 0 && !(flags & ModelFlag.sentencePiece)) findings.lacksUnknown = true;
  }
  endScore = pathTo(size).score;
}

function restartScores(from: usize, furthest: usize): void {
  const origin = pathTo(from).score;
  for (let offset = from; offset <= max(from, furthest); offset++) {
    pathTo(offset).score = rounded(pathTo(offset).score - origin);
  }
}

/** The offsets at which the tokens of the best way end, from the last to the first. */
const tokenEnds = Growing.empty<i32>();

export function encodeUnigram(start: usize, end: usize): void {
  findPaths(start, end);
  const ends = tokenEnds.reserve(<i32>(end - start));
  let count = 0;
  for (let offset = <i32>(end - start); offset > 0; offset -= pathTo(offset).length) {
    ends[count] = offset;
    count++;
  }
  let unknownStart = start;
  for (let index = count - 1; index >= 0; index--) {
    const path = pathTo(ends[index]);
    if (flags & ModelFlag.sentencePiece && isCloseCall(path, ends[index])) findings.needsScore = true;
    if (path.id == unknownId) continue;
    emitUnknownRun(unknownStart, start + ends[index] - path.length);
    ids.push(path.id);
    unknownStart = start + ends[index];
  }
  emitUnknownRun(unknownStart, end);
}

/**
 * Whether another starting sum could have made another way win. Each of the two ways is rounded at most once for each
 * byte and once for a restart. An unknown token counts too, since its id does not tell what it added to the sum.
 */
function isCloseCall(path: Path, offset: i32): bool {
  return path.id == unknownId || path.score - path.runnerUp <= 2 * (offset + 2) * ROUNDING_ERROR;
}

function emitUnknownRun(start: usize, end: usize): void {
  if (start == end) return;
  // Hugging Face looks the run up, which matters when the text spells the unknown token.
  const id = flags & ModelFlag.sentencePiece ? -1 : idOf(start, end);
  if (id >= 0) ids.push(id);
  else if (!(flags & ModelFlag.byteFallback && emitBytes(start, end))) emitUnknown(unknownId);
}
