// The memory that learning merges takes, from the arrays that ./kernels allocates. Where a vocabulary is cut to fit
// --max_memory follows from these figures, so a change to them changes such vocabularies.
import type { Census, TrainingMemory } from "../core/census.js";

/** A byte is copied in, and has a cell and up to three entries in the lists of places. */
const PLACE_BYTES = 21;
/** The records of pairs, for the most that we have seen for a byte. */
const PAIR_BYTES = 10;
const PIECE_BYTES = 12;
/** A merge notes two new pairs for each of its places, in a list that leaves smaller ones behind. */
const MERGED_PLACE_BYTES = 24;
/** A token's strings, its line in the file, and its entry in the tokenizer that is loaded from that. */
const TOKEN_BYTES = 800;
/** The arrays of pairs may be doubled, and the new half stay untouched. */
const UNTOUCHED_BYTES = 8;

export function mergingMemory(census: Census, vocabSize: number): TrainingMemory {
  const { tokens, bytes, characters, commonestPair } = census;
  // The bytes of one character are pairs too, and a script's characters share their first bytes.
  const largestMerge = Math.max(commonestPair, (bytes - characters) / 4);
  const kernels = (PLACE_BYTES + PAIR_BYTES) * bytes + PIECE_BYTES * tokens + MERGED_PLACE_BYTES * largestMerge;
  return { resident: kernels + TOKEN_BYTES * Math.min(vocabSize, bytes), addressed: kernels + UNTOUCHED_BYTES * bytes };
}
