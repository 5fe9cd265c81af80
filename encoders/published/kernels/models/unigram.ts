// A Unigram model spells a text with the tokens whose scores have the highest sum, found by Viterbi's algorithm. The
// sums are rounded exactly as the oracles round them, since that is what decides between "aa a" and "a aa".
import { Growing } from "../../../kernels/memory";
import { ModelFlag, PieceType } from "../../codes";
import { Ints } from "../lists";
import { findings, ids } from "../state";
import { after, byteAt } from "../text/characters";
import { Node, ROOT, Trie } from "../trie";
import { emitBytes, emitUnknown, idLimit, idOf, scores, tokenEnd, tokenStart, tokenTrie, types } from "./vocabulary";

const UNKNOWN_PENALTY = 10.0;
/** SentencePiece adds in 32-bit floats, and starts again from 0 when a sum is further from 0 than this. */
export const RESTART_SCORE = 100000.0;
/** The most that one addition of 32-bit floats can be off by, as a share of the sum. */
const ROUNDING_ERROR = 1.0 / 16777216.0;

let tokens = changetype<Trie>(0);
let flags = 0;
let unknownId = -1;
let unknownScore = 0.0;
/** The most that the best sum can change with one byte. */
let widestStep = 0.0;
/** The most that the best sum can change within the length of one token. */
export let widestSwing = 0.0;
/** The sum that the next text starts from, and the sum that the last text ended with. */
let startScore = 0.0;
export let endScore = 0.0;

export function startFromScore(score: f64): void {
  startScore = score;
  endScore = score;
}

/** Returns whether its scores are small enough for a text to be scored a piece at a time. */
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
  widestStep = max(largest, abs(unknownScore));
  widestSwing = widestStep * (longest + 1);
  for (let node = 0; node < tokens.nodeLimit; node++) {
    const id = tokens.valueAt(node);
    tokens.node(node).score = id < 0 ? -Infinity : scores.items[id];
  }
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
  /** The last token: its length in bytes times 2^32, plus its node in the trie. The unknown token has no node. */
  token: u64;

  @inline get length(): i32 {
    return <i32>(this.token >> 32);
  }

  @inline get node(): i32 {
    return <i32>this.token;
  }
}

const pathMemory = Growing.empty<u8>();

function pathTo(offset: usize): Path {
  return changetype<Path>(changetype<usize>(pathMemory.items) + offset * offsetof<Path>());
}

/** Takes a way if it is the best so far. The first of equals wins. It has no branch, since none could be predicted. */
function offer(path: Path, score: f64, token: u64): void {
  const offered = f64x2.splat(score);
  const best = v128.load64_splat(changetype<usize>(path));
  const runnerUp = v128.load64_splat(changetype<usize>(path), offsetof<Path>("runnerUp"));
  const isBetter = <u64>i64x2.extract_lane(f64x2.gt(offered, best), 0);
  path.token ^= (path.token ^ token) & isBetter;
  path.score = f64x2.extract_lane(f64x2.pmax(best, offered), 0);
  path.runnerUp = f64x2.extract_lane(f64x2.pmax(runnerUp, f64x2.pmin(best, offered)), 0);
}

/** Finds the best way to each character's end, and sets `endScore`. */
export function findPaths(start: usize, end: usize): void {
  const size = end - start;
  // A length that does not fit becomes negative, which `reserve` reports as a lack of memory.
  pathMemory.reserve(size < 1 << 26 ? <i32>((size + 1) * offsetof<Path>()) : -1);
  for (let offset: usize = 0; offset <= size; offset++) {
    v128.store(changetype<usize>(pathTo(offset)), f64x2.splat(-Infinity));
  }
  pathTo(0).score = startScore;
  const isSentencePiece = (flags & ModelFlag.sentencePiece) != 0;
  const nodes = tokens.nodes;
  let furthest = start;
  for (let from = start; from < end; from = after(from)) {
    let path = pathTo(from - start);
    if (isSentencePiece && abs(path.score) > RESTART_SCORE) restartScores(from - start, furthest - start);
    const score = path.score;
    const characterEnd = after(from);
    let characterScore = -Infinity;
    let node = ROOT;
    let base = tokens.node(ROOT).base;
    let to = from;
    // A node at which no token ends has the score -Infinity, so it never wins.
    while (to < end) {
      const childIndex = base + byteAt(to);
      const child = changetype<Node>(nodes + <usize>childIndex * offsetof<Node>());
      if (child.parent != node) break;
      node = childIndex;
      base = child.base;
      to++;
      path = changetype<Path>(changetype<usize>(path) + offsetof<Path>());
      const sum = score + child.score;
      inline.always(offer(path, isSentencePiece ? <f64>(<f32>sum) : sum, ((<u64>(to - from)) << 32) | (<u64>node)));
      if (to == characterEnd) characterScore = child.score;
    }
    furthest = max(furthest, to);
    if (characterScore == -Infinity) offerUnknown(pathTo(characterEnd - start), score, characterEnd - from);
  }
  endScore = pathTo(size).score;
}

function offerUnknown(path: Path, score: f64, length: usize): void {
  offer(path, rounded(score + unknownScore), (<u64>length) << 32);
  if (path.node == 0 && unknownId < 0 && !(flags & ModelFlag.sentencePiece)) findings.lacksUnknown = true;
}

function restartScores(from: usize, furthest: usize): void {
  const origin = pathTo(from).score;
  for (let offset = from; offset <= max(from, furthest); offset++) {
    pathTo(offset).score = rounded(pathTo(offset).score - origin);
  }
}

/** The offsets at which the tokens of the best way end, from the last to the first. */
const tokenEnds = Growing.empty<i32>();
let tokenCount = 0;
/** The best way is also the best from any starting sum that is nearer to 0 than this. */
export let safeScore = 0.0;

export function encodeUnigram(start: usize, end: usize): void {
  findPaths(start, end);
  const ends = tokenEnds.reserve(<i32>(end - start));
  tokenCount = 0;
  for (let offset = <i32>(end - start); offset > 0; offset -= pathTo(offset).length) {
    ends[tokenCount] = offset;
    tokenCount++;
  }
  let unknownStart = start;
  for (let index = tokenCount - 1; index >= 0; index--) {
    const path = pathTo(ends[index]);
    const id = tokens.valueAt(path.node);
    if (id < 0 || id == unknownId) continue;
    emitUnknownRun(unknownStart, start + ends[index] - path.length);
    ids.push(id);
    unknownStart = start + ends[index];
  }
  emitUnknownRun(unknownStart, end);
  if (flags & ModelFlag.sentencePiece) judgeMargins(<i32>(end - start));
}

/** Sets `safeScore`, and notes whether the ids can be used with no regard to the running score. */
function judgeMargins(size: i32): void {
  let safeSum = Infinity;
  for (let index = 0; index < tokenCount; index++) {
    const offset = tokenEnds.items[index];
    const path = pathTo(offset);
    // Two rival ways are each rounded at most once for each byte and each restart, both now and in another context.
    const sum = (path.score - path.runnerUp) / (4 * (offset + 2) * ROUNDING_ERROR);
    if (sum < safeSum) safeSum = sum;
    // The id of unknown text does not tell what it added to the sum.
    if (path.node == 0) findings.needsScore = true;
  }
  if (safeSum <= RESTART_SCORE + 2 * widestSwing) findings.needsScore = true;
  safeScore = min(safeSum, RESTART_SCORE) - widestStep * (size + 1);
}

/** Appends the bits of what each token of the last best way added to the sum, and returns how many there are. */
export function listSteps(steps: Ints): i32 {
  for (let index = tokenCount - 1; index >= 0; index--) {
    const node = pathTo(tokenEnds.items[index]).node;
    steps.push(reinterpret<i32>(<f32>(node == 0 ? unknownScore : tokens.node(node).score)));
  }
  return tokenCount;
}

function emitUnknownRun(start: usize, end: usize): void {
  if (start == end) return;
  // Hugging Face looks the run up, which matters when the text spells the unknown token.
  const id = flags & ModelFlag.sentencePiece ? -1 : idOf(start, end);
  if (id >= 0) ids.push(id);
  else if (!(flags & ModelFlag.byteFallback && emitBytes(start, end))) emitUnknown(unknownId);
}
