// The suffix trie's nodes. Node 0 is the root, node `s` is the single character with symbol `s`, and a node comes after
// its parent. Threads add nodes side by side, each to a block of its own, and the blocks are then joined. What is left
// over in a block becomes nodes of depth 0, to which no suffix belongs.
import { MOST_THREADS } from "./sweeps";
import { Column, common } from "./memory";
import { text } from "./symbol-text";

const BLOCK_NODES = 512;

@unmanaged
class Trie {
  nodeCount: i32;
  parents: Column<i32>;
  /** The length of each node's string. */
  depths: Column<i32>;
  /** A place in the text where each node's string occurs. */
  places: Column<i32>;
  /** For each place in the text, the deepest node that is a prefix of the suffix there. */
  nodeAt: Column<i32>;
  /** Each new block has its nodes' parents, then their depths, then their places. */
  blocks: Column<Column<i32>>;
  blockCount: Column<i32>;
}

export const trie = common<Trie>();

// The block that this thread is filling.
let block = Column.ofLength<i32>(0);
let blockStart = 0;
let blockFill = 0;

export function openNodes(): void {
  trie.nodeAt = Column.ofLength<i32>(text.cellCount);
  // Each suffix adds at most three nodes: one where it branches off, one at `breakDepth` and one at `maxDepth`.
  trie.blocks = Column.ofLength<Column<i32>>(3 * (text.cellCount / BLOCK_NODES + 1) + MOST_THREADS);
  trie.blockCount = Column.ofLength<i32>(1);
  resize(text.symbolCount);
  for (let symbol = 1; symbol < text.symbolCount; symbol++) trie.depths[symbol] = 1;
}

export function addNode(parent: i32, depth: i32, place: i32): i32 {
  if (blockFill == BLOCK_NODES || blockStart < trie.nodeCount) {
    const index = atomic.add<i32>(changetype<usize>(trie.blockCount), 1);
    block = Column.ofLength<i32>(3 * BLOCK_NODES);
    trie.blocks[index] = block;
    blockStart = trie.nodeCount + index * BLOCK_NODES;
    blockFill = 0;
  }
  block[blockFill] = parent;
  block[BLOCK_NODES + blockFill] = depth;
  block[2 * BLOCK_NODES + blockFill] = place;
  return blockStart + blockFill++;
}

/** To be called when no thread is adding nodes. */
export function joinBlocks(): void {
  const first = trie.nodeCount;
  resize(first + trie.blockCount[0] * BLOCK_NODES);
  for (let index = 0, node = first; node < trie.nodeCount; index++, node += BLOCK_NODES) {
    const joined = trie.blocks[index];
    trie.parents.from(node).copyFrom(joined, BLOCK_NODES);
    trie.depths.from(node).copyFrom(joined.from(BLOCK_NODES), BLOCK_NODES);
    trie.places.from(node).copyFrom(joined.from(2 * BLOCK_NODES), BLOCK_NODES);
  }
  trie.blockCount[0] = 0;
}

function resize(nodeCount: i32): void {
  if (nodeCount == trie.nodeCount) return;
  trie.parents = trie.parents.grown(trie.nodeCount, nodeCount);
  trie.depths = trie.depths.grown(trie.nodeCount, nodeCount);
  trie.places = trie.places.grown(trie.nodeCount, nodeCount);
  trie.nodeCount = nodeCount;
}
