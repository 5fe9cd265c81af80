// Repeated longest match against a vocabulary, on a double-array trie: the child of the state in slot `s` for a
// symbol `c` is in slot `base[s] + c`, if that slot names `s` as its owner. A step is one addition and one comparison.
import { CODE_POINTS, codePointAt } from "./characters";
import { Column, Growing } from "./memory";

// A slot's words. Slots are addressed by the index of their first word, and symbols are scaled to match.
const OWNER = 0;
/** A base is even, so its lowest bit is free to say that an entry ends here. */
const BASE = 1;
const SLOT = 2;

const FREE = 0;
/** Slot 0 is left unused, so that no owner reads as FREE. */
const ROOT = SLOT;
const NO_ID = -1;

/** For each code point in the vocabulary, the value that stands for it in `match`; else 0. */
export let symbolOfCode: Column<i32> = Column.ofLength<i32>(0);
let lastSymbol = 0;
const table = Growing.empty<i32>();
/** The id of the entry that ends in each slot. It is kept out of the table, so that the table fits the cache better. */
const entryIds = Growing.empty<i32>();

/** The matched ids, from index 1 on. Index 0 has their number. */
export const matched = Growing.empty<i32>();

/**
 * Takes entries in UTF-16, each followed by a unit that is ignored; `ends` has the index of that one. An entry's id is
 * its index. An empty entry matches nothing; of two equal ones, the later wins.
 */
export function openMatcher(units: Column<u16>, ends: Column<i32>, entries: i32): void {
  symbolOfCode = Column.ofLength<i32>(CODE_POINTS);
  const spelled = Column.ofLength<i32>(entries == 0 ? 0 : ends[entries - 1] + 1);
  const cursors = Column.ofLength<i32>(entries);
  let at = 0;
  let length = 0;
  for (let entry = 0; entry < entries; entry++) {
    cursors[entry] = length;
    while (at < ends[entry]) {
      const code = codePointAt(units, at);
      at += code > 0xffff ? 2 : 1;
      if (symbolOfCode[code] == 0) {
        lastSymbol += SLOT;
        symbolOfCode[code] = lastSymbol;
      }
      spelled[length++] = symbolOfCode[code];
    }
    // Skips the unit after the entry, and leaves a symbol 0 to end it.
    at++;
    length++;
  }
  place(spelled, cursors, entries);
}

/**
 * Appends the ids for `symbols` from `start` up to `length` to `matched`, and writes a 0 after them to stop at.
 * Returns how far it got, which is less than `length` if no entry matches there.
 */
export function match(symbols: Column<i32>, start: i32, length: i32): i32 {
  const slots = table.items;
  const idOfSlot = entryIds.items;
  const ids = matched.reserve(matched.items[0] + length - start + 1);
  let count = ids[0];
  symbols[length] = 0;
  while (start < length) {
    let longest = 0;
    for (let state = ROOT, base = slots[ROOT + BASE], at = start; ;) {
      const next = (base & ~1) + symbols[at++];
      if (slots[next + OWNER] != state) break;
      state = next;
      base = slots[state + BASE];
      longest = select(state, longest, base & 1);
      start = select(at, start, base & 1);
    }
    if (longest == 0) break;
    count++;
    ids[count] = idOfSlot[longest >> 1];
  }
  ids[0] = count;
  return start;
}

export function clearMatched(): void {
  matched.reserve(1)[0] = 0;
}

/** Lays the trie out breadth first. The entries that pass through a state are a linked list, split at each step. */
function place(spelled: Column<i32>, cursors: Column<i32>, entries: i32): void {
  const following = Column.ofLength<i32>(entries);
  for (let entry = 0; entry < entries; entry++) following[entry] = entry + 1 < entries ? entry + 1 : NO_ID;
  const heads = Column.ofLength<i32>(lastSymbol + 1);
  for (let symbol = 0; symbol <= lastSymbol; symbol++) heads[symbol] = NO_ID;
  const children = Column.ofLength<i32>(lastSymbol / SLOT);
  // Pairs of a state and the first of its entries.
  const queue = Growing.empty<i32>();
  queue.reserve(2)[0] = ROOT;
  queue.items[1] = entries > 0 ? 0 : NO_ID;
  table.reserve(lastSymbol + 3 * SLOT);

  for (let at = 0, queued = 2, firstFree = ROOT + SLOT; at < queued; at += 2) {
    const state = queue.items[at];
    let id = NO_ID;
    let childCount = 0;
    for (let next = queue.items[at + 1]; next != NO_ID;) {
      const entry = next;
      next = following[entry];
      const symbol = spelled[cursors[entry]];
      cursors[entry] += 1;
      if (symbol == 0) {
        id = max(id, entry);
      } else {
        if (heads[symbol] == NO_ID) children[childCount++] = symbol;
        following[entry] = heads[symbol];
        heads[symbol] = entry;
      }
    }
    entryIds.reserve((state >> 1) + 1)[state >> 1] = id;
    table.items[state + BASE] = <i32>(id != NO_ID);
    if (childCount == 0) continue;
    while (table.items[firstFree + OWNER] != FREE) firstFree += SLOT;
    const base = findBase(children, childCount, firstFree);
    // A long search means that the gaps behind are too small to be of use.
    firstFree = max(firstFree, base - 256 * SLOT);
    table.items[state + BASE] |= base;
    const pairs = queue.reserve(queued + 2 * childCount);
    for (let child = 0; child < childCount; child++) {
      const symbol = children[child];
      table.items[base + symbol + OWNER] = state;
      pairs[queued++] = base + symbol;
      pairs[queued++] = heads[symbol];
      heads[symbol] = NO_ID;
    }
  }
}

function findBase(children: Column<i32>, childCount: i32, firstFree: i32): i32 {
  let base = max(ROOT, firstFree - children[0]);
  for (let fitting = 0; fitting < childCount;) {
    if (table.reserve(base + lastSymbol + 2 * SLOT)[base + children[fitting] + OWNER] == FREE) {
      fitting++;
    } else {
      fitting = 0;
      base += SLOT;
    }
  }
  return base;
}

/** `match`, for JavaScript to call. Returns the address of the ids, and leaves how far it got in `symbols[length]`. */
export function matchSymbols(symbols: Column<i32>, start: i32, length: i32): usize {
  clearMatched();
  const reached = match(symbols, start, length);
  symbols[length] = reached;
  return changetype<usize>(matched.items);
}
