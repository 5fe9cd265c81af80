// Hands a word to the tokenizer's model, or takes its ids from the cache.
import { ModelFlag } from "../../codes";
import { LONGEST_PIECE, Recall, recall, remember } from "../cache";
import { Place, ids } from "../state";
import { encodeBpe, openBpe } from "./bpe";
import { encodeUnigram, openUnigram } from "./unigram";
import { encodeWordPiece, openWordPiece } from "./wordpiece";

enum Model {
  /** With no model, a word's "ids" are the addresses of its start and its end. */
  none,
  bpe,
  unigram,
  wordPiece,
}

let model = Model.none;
/** Whether the model scores a whole text at once. See ./running-score.ts. */
export let hasRunningScore = false;
/** The length of the piece that the words come from. */
let pieceLength: usize = 0;

export function useBpe(flags: i32, unknownId: i32): void {
  model = Model.bpe;
  openBpe(flags, unknownId);
}

/** Returns whether its scores allow a text to be scored a piece at a time. */
export function useUnigram(flags: i32, unknownId: i32): bool {
  model = Model.unigram;
  hasRunningScore = (flags & ModelFlag.sentencePiece) != 0;
  return openUnigram(flags, unknownId);
}

export function useWordPiece(unknownId: i32, maxCharacters: i32, prefix: usize, prefixEnd: usize): void {
  model = Model.wordPiece;
  openWordPiece(unknownId, maxCharacters, prefix, prefixEnd);
}

export function hasModel(): bool {
  return model != Model.none;
}

/** A word that is all of a cached piece is not worth an entry of its own. */
export function cacheWordsShorterThan(length: usize): void {
  pieceLength = length;
}

export function encodeWord(start: usize, end: usize): void {
  if (model == Model.none) {
    ids.push(<i32>start);
    ids.push(<i32>end);
    return;
  }
  const isCached = end - start < min(pieceLength, LONGEST_PIECE) && !hasRunningScore;
  if (isCached && recall(start, end, Place.word) == Recall.emitted) return;
  const first = ids.length;
  if (model == Model.bpe) encodeBpe(start, end);
  else if (model == Model.unigram) encodeUnigram(start, end);
  else encodeWordPiece(start, end);
  if (isCached) remember(start, end, Place.word, ids.length - first, Recall.emitted);
}
