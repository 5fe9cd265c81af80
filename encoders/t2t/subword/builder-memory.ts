// The memory that building a subword vocabulary takes, from the arrays that ../../kernels allocates. Where a vocabulary
// is cut to fit --max_memory follows from these figures, so a change to them changes such vocabularies.
import type { Census, TrainingMemory } from "../../core/census.js";

// These two must equal the constants in ../../kernels/suffix-trie.ts.
const MOST_SYMBOLS_FOR_PAIRS = 1024;
const MOST_READY_KEYS = 2 ** 24;
/** The escape characters and the reserved tokens add fewer symbols than this. */
const ADDED_SYMBOLS = 64;

/** A cell has its symbol, its place in the order, its mark and its node. */
const CELL_BYTES = 14;
const KEY_BYTES = 8;
/** A token's offset and count, as copied in and as the kernels keep them. */
const TOKEN_BYTES = 24;
/** A node's arrays are made again whenever the trie grows. */
const NODE_BYTES = 64;
const NODES_FOR_A_SUBTOKEN = 10;
/** Rare tokens' suffixes get a node only where some hundreds of them start alike. */
const CELLS_FOR_A_NODE = 128;
/** A thread sorts a group of suffixes in 20 bytes for each, and leaves smaller such arrays behind. */
const SORTED_SUFFIX_BYTES = 40;
const CREDIT_BYTES = 16;
const THREAD_BYTES = 16e6;

export function subwordBuilderMemory(census: Census, targetSize: number): TrainingMemory {
  const { tokens, bytes, characters, escapes, alphabetSize } = census;
  // Each token gets a `_` and an end.
  const cells = characters + escapes + 2 * tokens;
  const keys = Math.min(cells, MOST_READY_KEYS);
  const likelyNodes = census.commonCharacters + cells / CELLS_FOR_A_NODE + NODES_FOR_A_SUBTOKEN * targetSize;
  const nodes = Math.min(2 * cells, likelyNodes);
  const sortsByPairs = alphabetSize + ADDED_SYMBOLS <= MOST_SYMBOLS_FOR_PAIRS;
  const largestGroup = sortsByPairs ? census.commonestPair : Math.max(census.commonestCharacter, tokens);
  const cursors = alphabetSize > MOST_SYMBOLS_FOR_PAIRS ? 0 : 32 * (alphabetSize + ADDED_SYMBOLS) ** 2;
  const sorting = SORTED_SUFFIX_BYTES * largestGroup;
  const resident =
    bytes + TOKEN_BYTES * tokens + CELL_BYTES * cells + KEY_BYTES * keys + NODE_BYTES * nodes + sorting + cursors;
  // There is room for a symbol for each byte, which characters of several bytes leave untouched.
  const untouched = 4 * (bytes - characters + 2 * escapes) + sorting / 2 + THREAD_BYTES;
  return { resident, addressed: resident + untouched, perThread: THREAD_BYTES + CREDIT_BYTES * nodes + sorting };
}
