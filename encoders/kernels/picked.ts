// Lists the subtokens that a pick took, sorts them and spells them. The list is a copy, since the next pick overwrites
// the trie's weights.
import { Column } from "./memory";
import { passes } from "./passes";
import { WEIGHT_BITS, alphabet, text } from "./symbol-text";
import { trie } from "./trie-nodes";

@unmanaged
class Subtoken {
  count: f64;
  /** Where it occurs in the text. A single character may occur nowhere, and has its symbol here. */
  place: i32;
  length: i32;
}

/** Element 0 has the number of subtokens as its length. */
type List = Column<u64>;

function entry(list: List, index: i32): Subtoken {
  return changetype<Subtoken>(list.from(2 * index));
}

export function listTaken(): List {
  const lengths = passes.matches;
  let size = 0;
  for (let node = 1, end = trie.nodeCount; node < end; node++) size += <i32>(lengths[node] != 0);
  const list = Column.ofLength<u64>(2 * size + 2);
  entry(list, 0).length = size;
  for (let node = 1, index = 1; index <= size; node++) {
    if (lengths[node] == 0) continue;
    const subtoken = entry(list, index++);
    subtoken.count = passes.weights[node];
    subtoken.length = lengths[node];
    subtoken.place = lengths[node] == 1 ? node : trie.places[node];
  }
  return list;
}

function codeAt(subtoken: Subtoken, at: i32): i32 {
  return alphabet[subtoken.length == 1 ? subtoken.place : text.cells[subtoken.place + at] >>> WEIGHT_BITS];
}

/** The commonest first, and ties in falling order of code points. */
function comesBefore(a: Subtoken, b: Subtoken): bool {
  if (a.count != b.count) return a.count > b.count;
  for (let at = 0; at < a.length && at < b.length; at++)
    if (codeAt(a, at) != codeAt(b, at)) return codeAt(a, at) > codeAt(b, at);
  return a.length > b.length;
}

/** The list's indices, which a merge sort moves between these two. */
let order = Column.absent<i32>();
let spare = Column.absent<i32>();

export function startSort(list: List): void {
  const size = entry(list, 0).length;
  order = Column.ofLength<i32>(size);
  spare = Column.ofLength<i32>(size);
  for (let i = 0; i < size; i++) order[i] = i + 1;
}

/** Merges sorted runs of length `run`. Each round is a call of its own, so that V8 optimises the later ones. */
export function mergeRuns(list: List, run: i32): void {
  const from = order;
  const to = spare;
  const size = entry(list, 0).length;
  for (let at = 0; at < size;) {
    const middle = min(at + run, size);
    const end = min(middle + run, size);
    for (let left = at, right = middle; at < end; at++) {
      const takesRight =
        left == middle || (right < end && comesBefore(entry(list, from[right]), entry(list, from[left])));
      to[at] = takesRight ? from[right++] : from[left++];
    }
  }
  order = to;
  spare = from;
}

/**
 * After the sort: returns the subtokens in its order, end to end in UTF-16. `out` gets each one's count, and then
 * each one's end.
 */
export function spellInOrder(list: List, out: Column<f64>): Column<u16> {
  const size = entry(list, 0).length;
  let characters = 0;
  for (let index = 1; index <= size; index++) characters += entry(list, index).length;
  const units = Column.ofLength<u16>(2 * characters);
  for (let i = 0, end = 0; i < size; i++) {
    const subtoken = entry(list, order[i]);
    for (let at = 0; at < subtoken.length; at++) {
      const code = codeAt(subtoken, at);
      if (code > 0xffff) units[end++] = <u16>(0xd7c0 + (code >> 10));
      units[end++] = <u16>(code > 0xffff ? 0xdc00 | (code & 0x3ff) : code);
    }
    out[i] = subtoken.count;
    out[size + i] = end;
  }
  return units;
}
