// Sorts one group of suffixes with a common prefix, and makes the trie's nodes for it. Groups do not touch each other,
// so threads take them side by side.
import { Column, common } from "./memory";
import { END_OF_TOKEN, MAX_WEIGHT, WEIGHT_BITS, text } from "./symbol-text";
import { addNode, trie } from "./trie-nodes";

/** The mark of a group that has no symbol left. It reads as weight 0. */
export const FINAL = MAX_WEIGHT + 1;

@unmanaged
class Sorting {
  /** The places, sorted so that each group of suffixes with a common prefix is a range. */
  order: Column<i32>;
  suffixCount: i32;
  /** Beside the first entry of each group in `order`: its weight if it may yet be deepened, else FINAL. */
  marks: Column<u16>;
  /** A group whose weight is below this is not sorted further. */
  floor: i32;
  /** No node lies deeper than `maxDepth`, and no edge passes over `breakDepth`. */
  maxDepth: i32;
  breakDepth: i32;
  symbolBits: i32;
  symbolsInKey: i32;
}

export const sorting = common<Sorting>();

// Reading a suffix's next symbol from the text misses the cache. So the group that is being sorted has a key for each
// suffix, which moves with it: its weight, and above that as many of its next symbols as fit, the first lowest.
/** `keys[i - keyBase]` goes with `order[i]`. */
let keys: Column<u64> = Column.ofLength<u64>(0);
let keyBase = 0;
let ownKeys: Column<u64> = Column.ofLength<u64>(0);
let movedKeys: Column<u64> = Column.ofLength<u64>(0);
let movedPlaces: Column<i32> = Column.ofLength<i32>(0);
let keyRoom = 0;

/** For each symbol, the size of its group in the low half and the weight in the high. */
let tallies: Column<u64> = Column.ofLength<u64>(0);
let groupEnds: Column<i32> = Column.ofLength<i32>(0);
let groupSymbols: Column<i32> = Column.ofLength<i32>(0);
/** Groups that wait for their node, as (first, end, depth, parent, the depth at which their keys start). */
let waiting: Column<i32> = Column.ofLength<i32>(0);
let waitingLength = 0;
let waitingRoom = 0;
const WAITING_WORDS = 5;

/** Builds all below one group, depth first. `readyKeys` has the keys for all of `order`, or is absent. */
export function grow(first: i32, end: i32, depth: i32, parent: i32, readyKeys: Column<u64>): void {
  if (keyRoom == 0) {
    tallies = Column.ofLength<u64>(text.symbolCount);
    groupEnds = Column.ofLength<i32>(text.symbolCount);
    groupSymbols = Column.ofLength<i32>(text.symbolCount + 1);
  }
  if (end - first > keyRoom) {
    keyRoom = max(end - first, keyRoom * 2);
    ownKeys = Column.ofLength<u64>(keyRoom);
    movedKeys = Column.ofLength<u64>(keyRoom);
    movedPlaces = Column.ofLength<i32>(keyRoom);
  }
  keys = readyKeys.isAbsent ? ownKeys : readyKeys.from(first);
  keyBase = first;
  if (readyKeys.isAbsent) loadKeys(first, end, depth);
  branch(first, end, depth, parent, depth);
  while (waitingLength > 0) {
    waitingLength -= WAITING_WORDS;
    const at = waitingLength;
    branch(waiting[at], waiting[at + 1], waiting[at + 2], waiting[at + 3], waiting[at + 4]);
  }
}

/** A key may read past the end of its token, and the text is padded for that. Those symbols are never compared. */
function loadKeys(first: i32, end: i32, depth: i32): void {
  const cells = text.cells;
  const places = sorting.order;
  const target = keys;
  const base = keyBase;
  const bits = <u64>sorting.symbolBits;
  const count = sorting.symbolsInKey;
  // Two loops: the first is so short that many of its reads, which miss the cache, are under way at once.
  for (let block = first; block < end; block += 64) {
    const blockEnd = min(block + 64, end);
    for (let i = block; i < blockEnd; i++) target[i - base] = <u64>(cells[places[i] + depth - 1] & MAX_WEIGHT);
    for (let i = block; i < blockEnd; i++) {
      const place = places[i] + depth;
      let key: u64 = 0;
      for (let ahead = count - 1; ahead >= 0; ahead--)
        key = (key << bits) | (<u64>(cells[place + ahead] >>> WEIGHT_BITS));
      target[i - base] |= key << WEIGHT_BITS;
    }
  }
}

/** Makes the node for suffixes that share `depth` symbols or more, and sorts them by the first that they do not. */
function branch(first: i32, end: i32, depth: i32, parent: i32, keyDepth: i32): void {
  let groups = 0;
  let shift: u64 = 0;
  for (; depth < sorting.maxDepth; depth++) {
    if (depth == keyDepth + sorting.symbolsInKey) {
      keyDepth = depth;
      loadKeys(first, end, keyDepth);
    }
    shift = WEIGHT_BITS + (depth - keyDepth) * sorting.symbolBits;
    groups = tally(first, end, shift);
    if (groups > 1 || groupSymbols[0] == END_OF_TOKEN || depth == 1 || depth == sorting.breakDepth) break;
    tallies[groupSymbols[0]] = 0;
  }
  const node = depth == 1 ? parent : addNode(parent, depth, sorting.order[first]);
  if (depth == sorting.maxDepth) {
    settle(first, end, node, FINAL);
    return;
  }
  distribute(first, end, shift, groups);
  for (let group = 0; group < groups; group++) {
    const symbol = groupSymbols[group];
    const groupEnd = groupEnds[symbol];
    const size = <i32>tallies[symbol];
    // The weight may have wrapped around, but not in a group that is smaller than the floor.
    const weight = size < sorting.floor ? <i32>(tallies[symbol] >>> 32) : sorting.floor;
    tallies[symbol] = 0;
    if (symbol == END_OF_TOKEN) settle(first, groupEnd, node, FINAL);
    else if (weight < sorting.floor) settle(first, groupEnd, node, weight);
    else postpone(first, groupEnd, depth + 1, node, keyDepth);
    first = groupEnd;
  }
}

/** Counts the suffixes by the symbol at `shift` in their keys. Lists the symbols met, and returns how many. */
function tally(first: i32, end: i32, shift: u64): i32 {
  const source = keys;
  const sums = tallies;
  const met = groupSymbols;
  const mask = (1 << sorting.symbolBits) - 1;
  let groups = 0;
  // For many suffixes, it is quicker to look for the symbols afterwards.
  if (end - first > text.symbolCount) {
    for (let i = first - keyBase, last = end - keyBase; i < last; i++)
      sums[(<i32>(source[i] >>> shift)) & mask] += ((source[i] & MAX_WEIGHT) << 32) + 1;
    for (let symbol = 0, count = text.symbolCount; symbol < count; symbol++) {
      met[groups] = symbol;
      groups += <i32>(sums[symbol] != 0);
    }
    return groups;
  }
  for (let i = first - keyBase, last = end - keyBase; i < last; i++) {
    const key = source[i];
    const symbol = (<i32>(key >>> shift)) & mask;
    const sum = sums[symbol];
    met[groups] = symbol;
    groups += <i32>(sum == 0);
    sums[symbol] = sum + ((key & MAX_WEIGHT) << 32) + 1;
  }
  return groups;
}

/** A counting sort, which leaves each symbol's end in `groupEnds`. */
function distribute(first: i32, end: i32, shift: u64, groups: i32): void {
  const next = groupEnds;
  const fromKeys = movedKeys;
  const fromPlaces = movedPlaces;
  const toKeys = keys;
  const toPlaces = sorting.order;
  const base = keyBase;
  const mask = (1 << sorting.symbolBits) - 1;
  for (let group = 0, at = first; group < groups; group++) {
    next[groupSymbols[group]] = at;
    at += <i32>tallies[groupSymbols[group]];
  }
  fromKeys.copyFrom(keys.from(first - base), end - first);
  fromPlaces.copyFrom(sorting.order.from(first), end - first);
  for (let i = 0; i < end - first; i++) {
    const key = fromKeys[i];
    const symbol = (<i32>(key >>> shift)) & mask;
    const at = next[symbol];
    next[symbol] = at + 1;
    toKeys[at - base] = key;
    toPlaces[at] = fromPlaces[i];
  }
}

function postpone(first: i32, end: i32, depth: i32, parent: i32, keyDepth: i32): void {
  if (waitingLength == waitingRoom) {
    waitingRoom = waitingRoom * 2 + 1024 * WAITING_WORDS;
    waiting = waiting.grown(waitingLength, waitingRoom);
  }
  const at = waitingLength;
  waiting[at] = first;
  waiting[at + 1] = end;
  waiting[at + 2] = depth;
  waiting[at + 3] = parent;
  waiting[at + 4] = keyDepth;
  waitingLength += WAITING_WORDS;
}

export function settle(first: i32, end: i32, node: i32, mark: i32): void {
  sorting.marks[first] = <u16>mark;
  const nodeAt = trie.nodeAt;
  const order = sorting.order;
  for (let i = first; i < end; i++) nodeAt[order[i]] = node;
}
