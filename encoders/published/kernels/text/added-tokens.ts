// Finds the added tokens in a text: at the leftmost place, the longest one.
import { Column, allocate } from "../../../kernels/memory";
import { filledWith } from "../../../kernels/vectors";
import { AddedFlag, CharacterClass } from "../../codes";
import { Ints } from "../lists";
import { Trie } from "../trie";
import { before, byteAt, isOf, skipClass, skipClassBackwards } from "./characters";

@unmanaged
export class AddedTokens {
  /** From a token's spelling to its place in `entries`. */
  private trie: Trie;
  /** Two for each token: its id and its `AddedFlag`s. */
  private entries: Ints;
  /** A byte may start a token if the bits for its low half and for its high half have one in common. */
  private lowHalves: Column<u8>;
  private highHalves: Column<u8>;

  // What `find` last found. The stretch from `start` to `end` includes the white space that the token strips.
  id: i32;
  isSpecial: bool;
  start: usize;
  end: usize;
  spellingEnd: usize;

  static empty(): AddedTokens {
    const tokens = changetype<AddedTokens>(allocate(offsetof<AddedTokens>()));
    tokens.trie = Trie.empty();
    tokens.entries = Ints.empty();
    tokens.lowHalves = Column.ofLength<u8>(16);
    tokens.highHalves = Column.ofLength<u8>(16);
    return tokens;
  }

  @inline get isEmpty(): bool {
    return this.entries.length == 0;
  }

  /** Call it after the last `add`. */
  close(): void {
    this.trie.build();
  }

  /** The spelling must stay where it is until `close`. */
  add(start: usize, end: usize, id: i32, flags: i32): void {
    this.trie.add(start, end, this.entries.length);
    this.entries.push(id);
    this.entries.push(flags);
    const first = byteAt(start);
    const bit: i32 = 1 << ((first >> 4) & 7);
    this.lowHalves[first & 15] |= <u8>bit;
    this.highHalves[first >> 4] = <u8>bit;
  }

  /** Looks from `from` on in the text from `start` to `end`. A token strips no white space before `floor`. */
  find(start: usize, end: usize, from: usize, floor: usize): bool {
    if (this.isEmpty) return false;
    let at = this.nextCandidate(from, end);
    while (at < end) {
      const entry = this.trie.longestAt(at, end);
      if (entry >= 0 && this.accept(entry, at, start, end, floor)) return true;
      at = this.nextCandidate(entry >= 0 ? this.trie.matchEnd : at + 1, end);
    }
    return false;
  }

  private nextCandidate(from: usize, end: usize): usize {
    const lowHalves = v128.load(changetype<usize>(this.lowHalves));
    const highHalves = v128.load(changetype<usize>(this.highHalves));
    for (let at = from; at < end; at += 16) {
      const bytes = v128.load(at);
      const low = i8x16.swizzle(lowHalves, v128.and(bytes, filledWith(15)));
      const shared = v128.and(low, i8x16.swizzle(highHalves, v128.and(i16x8.shr_u(bytes, 4), filledWith(15))));
      if (v128.any_true(shared)) return at + ctz(i8x16.bitmask(i8x16.ne(shared, i8x16.splat(0))));
    }
    return end;
  }

  private accept(entry: i32, at: usize, start: usize, end: usize, floor: usize): bool {
    const flags = this.entries.items[entry + 1];
    const spellingEnd = this.trie.matchEnd;
    if (flags & AddedFlag.ignored) return false;
    if (flags & AddedFlag.singleWord) {
      if (at > start && isOf(before(at), CharacterClass.word)) return false;
      if (spellingEnd < end && isOf(spellingEnd, CharacterClass.word)) return false;
    }
    this.id = this.entries.items[entry];
    this.isSpecial = (flags & AddedFlag.special) != 0;
    this.start = flags & AddedFlag.stripsBefore ? skipClassBackwards(floor, at, CharacterClass.space) : at;
    this.end = flags & AddedFlag.stripsAfter ? skipClass(spellingEnd, end, CharacterClass.space) : spellingEnd;
    this.spellingEnd = spellingEnd;
    return true;
  }
}

/** The tokens to look for in the raw text, and those to look for once it is normalized. */
export const rawTokens = AddedTokens.empty();
export const normalizedTokens = AddedTokens.empty();

export function closeAddedTokens(isNormalized: bool): void {
  (isNormalized ? normalizedTokens : rawTokens).close();
}

export function addAddedToken(isNormalized: bool, start: usize, end: usize, id: i32, flags: i32): void {
  (isNormalized ? normalizedTokens : rawTokens).add(start, end, id, flags);
}
