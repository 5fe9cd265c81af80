// Finds the strings that a text starts with. It is a double array: the child of a node for a byte is the node at
// `base + byte`, if that one names it as its parent. Every thread builds its own, so building takes one pass and does
// not pack as tightly as it could.
import { Column, Growing, allocate } from "../../kernels/memory";
import { Ints } from "./lists";
import { byteAt } from "./text/characters";

export const NO_NODE = 0;
export const ROOT = 1;

@unmanaged
export class Node {
  base: i32;
  /** `NO_NODE` if the place is free. */
  parent: i32;
  /** For the user of the trie. */
  score: f64;
}

/** How far back from the last node a place is looked for, for a node with several children. */
const SEARCH_WINDOW = 512;
/** Up to this many strings are sorted by insertion, and more by counting. */
const FEW_STRINGS = 24;

const counts = Column.ofLength<i32>(258);
const labels = Column.ofLength<i32>(256);

@unmanaged
export class Trie {
  nodes: usize;
  /** Every node is below this. */
  nodeLimit: i32;
  /** Where the string that `longestAt` last found ends. */
  matchEnd: usize;
  /** The value + 1 of the string that ends at each node. */
  private values: Column<i32>;
  /** Three for each string that was added: its start, its end and its value. */
  private strings: Ints;
  private room: i32;
  private firstFree: i32;

  static empty(): Trie {
    const trie = changetype<Trie>(allocate(offsetof<Trie>()));
    trie.strings = Ints.empty();
    return trie;
  }

  @inline node(index: i32): Node {
    return changetype<Node>(this.nodes + <usize>index * offsetof<Node>());
  }

  @inline child(node: i32, byte: i32): i32 {
    const child = this.node(node).base + byte;
    return this.node(child).parent == node ? child : NO_NODE;
  }

  /** The value of the string that ends at this node, or -1. */
  @inline valueAt(node: i32): i32 {
    return this.values[node] - 1;
  }

  /** The node that a string leads to from the root. */
  nodeOf(start: usize, end: usize): i32 {
    let node = ROOT;
    for (let at = start; at < end && node != NO_NODE; at++) node = this.child(node, byteAt(at));
    return node;
  }

  /** The value of the longest string that the text starts with, or -1. The walk starts at the node `from`. */
  longestAt(start: usize, end: usize, from: i32 = ROOT): i32 {
    let found = -1;
    let foundEnd = start;
    let node = from;
    for (let at = start; at < end; at++) {
      node = this.child(node, byteAt(at));
      if (node == NO_NODE) break;
      const value = this.valueAt(node);
      found = select(value, found, value >= 0);
      foundEnd = select(at + 1, foundEnd, value >= 0);
    }
    this.matchEnd = foundEnd;
    return found;
  }

  /** The string must stay where it is until `build`. Of equal strings, the last counts. */
  add(start: usize, end: usize, value: i32): void {
    this.strings.push(<i32>start);
    this.strings.push(<i32>end);
    this.strings.push(value);
  }

  build(): void {
    const count = this.strings.length / 3;
    // Each item is a string's number, and then 9 bits for its byte at the present depth + 1, or 0 if it has ended.
    const items = Column.ofLength<u32>(count);
    for (let index = 0; index < count; index++) items[index] = index << 9;
    // The first places stay empty, so that no base is negative.
    this.firstFree = 256;
    this.nodeLimit = 256;
    this.reserve(4 * count);
    // Four for each node that is still to do: the node, its depth, and where its strings start and end in `items`.
    const stack = Ints.empty();
    pushWork(stack, ROOT, 0, 0, count);
    while (stack.length > 0) {
      stack.length -= 4;
      const work = stack.items.from(stack.length);
      this.buildNode(work[0], work[1], items, work[2], work[3], stack);
    }
  }

  private buildNode(node: i32, depth: i32, items: Column<u32>, first: i32, end: i32, stack: Ints): void {
    for (let index = first; index < end; index++) {
      const string = this.strings.items.from(3 * (items[index] >> 9));
      const at = <usize>string[0] + depth;
      items[index] = (items[index] & ~511) | (at < <usize>string[1] ? byteAt(at) + 1 : 0);
    }
    sortByByte(items.from(first), end - first);
    let from = first;
    for (; from < end && (items[from] & 511) == 0; from++) {
      this.values[node] = this.strings.items[3 * (items[from] >> 9) + 2] + 1;
    }
    let children = 0;
    for (let index = from; index < end; index++) {
      const label = <i32>(items[index] & 511) - 1;
      if (children > 0 && labels[children - 1] == label) continue;
      labels[children] = label;
      children++;
    }
    if (children == 0) return;
    const base = this.freeBase(children);
    this.node(node).base = base;
    for (let child = 0; child < children; child++) {
      let to = from + 1;
      while (to < end && <i32>(items[to] & 511) - 1 == labels[child]) to++;
      this.node(base + labels[child]).parent = node;
      pushWork(stack, base + labels[child], depth + 1, from, to);
      from = to;
    }
    this.nodeLimit = max(this.nodeLimit, base + labels[children - 1] + 1);
  }

  /** A base at which the places for the first `count` of `labels` are free. */
  private freeBase(count: i32): i32 {
    this.reserve(this.nodeLimit);
    while (this.node(this.firstFree).parent != NO_NODE) this.firstFree++;
    let base = (count == 1 ? this.firstFree : max(this.firstFree, this.nodeLimit - SEARCH_WINDOW)) - labels[0];
    let fitting = 0;
    while (fitting < count) {
      if (this.node(base + labels[fitting]).parent == NO_NODE) {
        fitting++;
      } else {
        fitting = 0;
        base++;
      }
    }
    return base;
  }

  /** Makes room for so many nodes, for the children of one more, and for a look-up past those. */
  private reserve(nodes: i32): void {
    if (nodes + 1024 <= this.room) return;
    const room = max(nodes + 2048, 2 * this.room);
    const wordsInNode = <i32>(offsetof<Node>() / 8);
    this.nodes = changetype<usize>(
      changetype<Column<u64>>(this.nodes).grown(wordsInNode * this.room, wordsInNode * room),
    );
    this.values = this.values.grown(this.room, room);
    this.room = room;
  }
}

function pushWork(stack: Ints, node: i32, depth: i32, first: i32, end: i32): void {
  v128.store(changetype<usize>(stack.reserve(4).from(stack.length)), i32x4(node, depth, first, end));
  stack.length += 4;
}

const sorted = Growing.empty<u32>();

/** Equal bytes keep their order. */
function sortByByte(items: Column<u32>, count: i32): void {
  if (count <= FEW_STRINGS) {
    for (let index = 1; index < count; index++) {
      const item = items[index];
      let at = index;
      for (; at > 0 && (items[at - 1] & 511) > (item & 511); at--) items[at] = items[at - 1];
      items[at] = item;
    }
    return;
  }
  const target = sorted.reserve(count);
  counts.clear(258);
  for (let index = 0; index < count; index++) counts[(items[index] & 511) + 1] += 1;
  for (let key = 1; key < 258; key++) counts[key] += counts[key - 1];
  for (let index = 0; index < count; index++) {
    const key = items[index] & 511;
    target[counts[key]] = items[index];
    counts[key] += 1;
  }
  items.copyFrom(target, count);
}
