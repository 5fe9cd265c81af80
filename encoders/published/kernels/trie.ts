// Finds the strings that a text starts with. The edges are in one hash table, which is much quicker to build than a
// double array, and every thread builds its own.
import { Column, allocate } from "../../kernels/memory";
import { bitsFor } from "./lists";
import { byteAt } from "./text/characters";

/** A node is the number of its edge's slot. The root has slot 1, and no edge. */
export const ROOT = 1;
export const NO_NODE = 0;

@unmanaged
export class Trie {
  /** Two for each slot: the parent and the byte, or 0 if the slot is free; then the node's value + 1. */
  private slots: Column<i32>;
  private bits: i32;
  /** Where the string that `longestAt` last found ends. */
  matchEnd: usize;

  /** A trie for strings of so many bytes in all. That must be under 2^23, so that a node fits in 24 bits. */
  static forBytes(bytes: i32): Trie {
    const trie = changetype<Trie>(allocate(offsetof<Trie>()));
    trie.bits = bitsFor(bytes + (bytes >> 3) + 8);
    trie.slots = Column.ofLength<i32>(2 << trie.bits);
    // No edge has these keys, since no node is 0.
    trie.slots[2 * NO_NODE] = 1;
    trie.slots[2 * ROOT] = 1;
    return trie;
  }

  /** The slot that has this edge, or else the free slot where it belongs. */
  @inline private slotOf(edge: i32): i32 {
    let slot = <i32>((<u32>edge * 0x9e3779b1) >> (32 - this.bits));
    while (this.slots[2 * slot] != edge && this.slots[2 * slot] != 0) slot = (slot + 1) & ((1 << this.bits) - 1);
    return slot;
  }

  @inline child(node: i32, byte: i32): i32 {
    const slot = this.slotOf((node << 8) | byte);
    return this.slots[2 * slot] == 0 ? NO_NODE : slot;
  }

  /** The value of the string that ends at this node, or -1. */
  @inline valueAt(node: i32): i32 {
    return this.slots[2 * node + 1] - 1;
  }

  set(start: usize, end: usize, value: i32): void {
    let node = ROOT;
    for (let at = start; at < end; at++) {
      const edge = (node << 8) | byteAt(at);
      node = this.slotOf(edge);
      this.slots[2 * node] = edge;
    }
    this.slots[2 * node + 1] = value + 1;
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
    let node = from;
    for (let at = start; at < end; at++) {
      node = this.child(node, byteAt(at));
      if (node == NO_NODE) break;
      if (this.valueAt(node) < 0) continue;
      found = this.valueAt(node);
      this.matchEnd = at + 1;
    }
    return found;
  }
}
