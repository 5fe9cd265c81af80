// A compressed trie over every suffix of every token, grown only as deep as a min-count needs.
//
// A node stands for the string on the path to it. A string whose suffixes' counts add up to less than the min-count
// can never be taken, so it gets no node: those suffixes stay with the nearest node above. The trie is built by a
// radix sort of the suffixes that stops at such light groups, and `deepen` goes on sorting them for a lower min-count.
import { Sweep, itemsFor, runSweep } from "./sweeps";
import { Column, common } from "./memory";
import { FINAL, grow, settle, sorting } from "./suffix-sort";
import { END_OF_TOKEN, MAX_WEIGHT, WEIGHT_BITS, text } from "./symbol-text";
import { joinBlocks, openNodes, trie } from "./trie-nodes";

const MOST_SYMBOLS_FOR_PAIRS = 1024;
const MOST_STRIPES = 8;
/** With more suffixes than this, their keys are not made in advance, which saves 8 bytes for each. */
const MOST_READY_KEYS = 1 << 24;
const PLACES_IN_AN_ITEM = 1 << 16;
const OPENINGS_IN_AN_ITEM = 16;

/** The first sort goes by a suffix's opening: its first two symbols, or one where the table of pairs would be large. */
@unmanaged
class Openings {
  /** The number of second symbols, or 1. */
  width: i32;
  count: i32;
  /** The text is swept in stripes of this length. */
  stripeLength: i32;
  stripes: i32;
  /** For each stripe and opening: first how many there are, and then where the next goes in the order. */
  cursors: Column<i32>;
  /** Beside the order: the keys that sort each group further, which are far quicker to make in the sweep than later. */
  keys: Column<u64>;
}

const openings = common<Openings>();

export function openTrie(deepest: i32, breakAt: i32): void {
  sorting.maxDepth = deepest;
  sorting.breakDepth = breakAt;
  sorting.floor = i32.MAX_VALUE;
  sorting.suffixCount = text.cellCount - text.tokenCount;
  sorting.symbolBits = 32 - clz(text.symbolCount);
  sorting.symbolsInKey = (64 - WEIGHT_BITS) / sorting.symbolBits;
  sorting.order = Column.ofLength<i32>(sorting.suffixCount);
  sorting.marks = Column.ofLength<u16>(sorting.suffixCount);
  openNodes();
}

/** Makes sure that every string whose count can reach `minCount` lies on the trie. Says whether it grew. */
export function deepen(minCount: f64): bool {
  const wanted = <i32>min<f64>(minCount, MAX_WEIGHT);
  if (wanted >= sorting.floor) return false;
  const isFirst = sorting.floor == i32.MAX_VALUE;
  sorting.floor = wanted;
  if (isFirst) sortByOpening();
  else runSweep(Sweep.ReopenGroups, itemsFor(sorting.suffixCount, PLACES_IN_AN_ITEM));
  joinBlocks();
  return true;
}

function sortByOpening(): void {
  openings.width = text.symbolCount <= MOST_SYMBOLS_FOR_PAIRS && sorting.maxDepth > 1 ? text.symbolCount : 1;
  const count = text.symbolCount * openings.width;
  const stripes = min(MOST_STRIPES, itemsFor(text.cellCount, PLACES_IN_AN_ITEM));
  openings.count = count;
  openings.stripes = stripes;
  openings.stripeLength = itemsFor(text.cellCount, stripes);
  const cursors = Column.ofLength<i32>(stripes * count);
  openings.cursors = cursors;
  runSweep(Sweep.CountOpenings, stripes);
  for (let opening = 0, next = 0; opening < count; opening++) {
    for (let at = opening; at < stripes * count; at += count) {
      const size = opening < openings.width ? 0 : cursors[at];
      cursors[at] = next;
      next += size;
    }
  }
  if (sorting.suffixCount <= MOST_READY_KEYS) openings.keys = Column.ofLength<u64>(sorting.suffixCount);
  runSweep(Sweep.PlaceOpenings, stripes);
  runSweep(Sweep.GrowOpenings, itemsFor(count, OPENINGS_IN_AN_ITEM));
}

function openingAt(cells: Column<i32>, place: i32, width: i32): i32 {
  const first = cells[place] >>> WEIGHT_BITS;
  return width == 1 ? first : first * width + (cells[place + 1] >>> WEIGHT_BITS);
}

export function countOpenings(stripe: i32): void {
  const cells = text.cells;
  const width = openings.width;
  const sizes = openings.cursors.from(stripe * openings.count);
  const first = stripe * openings.stripeLength;
  for (let place = first, end = min(first + openings.stripeLength, text.cellCount); place < end; place++)
    sizes[openingAt(cells, place, width)] += 1;
}

export function placeOpenings(stripe: i32): void {
  const cells = text.cells;
  const width = openings.width;
  const order = sorting.order;
  const keys = openings.keys;
  const next = openings.cursors.from(stripe * openings.count);
  const first = stripe * openings.stripeLength;
  const bits = <u64>sorting.symbolBits;
  const lastShift = bits * (sorting.symbolsInKey - 1);
  // The symbols of a key, which slide along the text.
  const reach = (width == 1 ? 0 : 1) + sorting.symbolsInKey;
  let symbols: u64 = 0;
  for (let ahead = first; ahead < first + reach; ahead++)
    symbols = (symbols >> bits) | ((<u64>(cells[ahead] >>> WEIGHT_BITS)) << lastShift);
  for (let place = first, end = min(first + openings.stripeLength, text.cellCount); place < end; place++) {
    symbols = (symbols >> bits) | ((<u64>(cells[place + reach] >>> WEIGHT_BITS)) << lastShift);
    if (cells[place] == END_OF_TOKEN) continue;
    const opening = openingAt(cells, place, width);
    const at = next[opening];
    order[at] = place;
    if (!keys.isAbsent) keys[at] = (symbols << WEIGHT_BITS) | (cells[place] & MAX_WEIGHT);
    next[opening] = at + 1;
  }
}

export function growOpenings(item: i32): void {
  const width = openings.width;
  // After `placeOpenings`, the last stripe's cursors point at the ends of the groups.
  const ends = openings.cursors.from((openings.stripes - 1) * openings.count);
  const last = min((item + 1) * OPENINGS_IN_AN_ITEM, openings.count);
  for (let opening = max(width, item * OPENINGS_IN_AN_ITEM); opening < last; opening++) {
    const first = ends[opening - 1];
    const end = ends[opening];
    if (first == end) continue;
    if (width == 1) grow(first, end, 1, opening, openings.keys);
    else if (opening % width == END_OF_TOKEN) settle(first, end, opening / width, FINAL);
    else grow(first, end, 2, opening / width, openings.keys);
  }
}

/**
 * Sorts further the groups that start in this item's places and now reach the floor. A group may run on into a later
 * item's places. The marks that are written there are below the floor, so that item's thread skips them.
 */
export function reopenGroups(item: i32): void {
  const marks = sorting.marks;
  const suffixCount = sorting.suffixCount;
  const last = min((item + 1) * PLACES_IN_AN_ITEM, suffixCount);
  for (let first = item * PLACES_IN_AN_ITEM; first < last; first++) {
    if (<i32>(marks[first] & (<u16>MAX_WEIGHT)) < sorting.floor) continue;
    let end = first + 1;
    while (end < suffixCount && marks[end] == 0) end++;
    const parent = trie.nodeAt[sorting.order[first]];
    grow(first, end, trie.depths[parent] + 1, parent, Column.absent<u64>());
    first = end - 1;
  }
}
