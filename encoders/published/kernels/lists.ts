// Lists that grow. A text is passed between kernels as two addresses, `start` and `end`.
import { Column, allocate } from "../../kernels/memory";

/** The kernels read and write whole blocks, so every buffer has this many spare bytes after its end. */
const SPARE_BYTES = 128;

@unmanaged
export class Ints {
  items: Column<i32>;
  length: i32;
  room: i32;

  static empty(): Ints {
    return changetype<Ints>(allocate(offsetof<Ints>()));
  }

  /** Makes room for `more` items after the present ones. */
  @inline reserve(more: i32): Column<i32> {
    if (<u32>(this.length + more) > <u32>this.room) this.grow(more);
    return this.items;
  }

  @inline push(value: i32): void {
    this.reserve(1)[this.length] = value;
    this.length++;
  }

  private grow(more: i32): void {
    this.room = max(this.length + more, this.room + (this.room >> 1) + 1024);
    this.items = this.items.grown(this.length, this.room + SPARE_BYTES);
  }
}

/** UTF-8 that is being written. */
@unmanaged
export class Text {
  start: usize;
  end: usize;
  limit: usize;

  static empty(): Text {
    const text = changetype<Text>(allocate(offsetof<Text>()));
    text.grow(64);
    return text;
  }

  @inline get length(): i32 {
    return <i32>(this.end - this.start);
  }

  @inline clear(): void {
    this.end = this.start;
  }

  @inline reserve(more: usize): void {
    if (more > this.limit - this.end) this.grow(more);
  }

  @inline pushByte(byte: i32): void {
    this.reserve(1);
    store<u8>(this.end, byte);
    this.end++;
  }

  pushCode(code: i32): void {
    if (code < 0x80) {
      this.pushByte(code);
      return;
    }
    const tailBytes = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    this.pushByte((0xff80 >> tailBytes) | (code >> (6 * tailBytes)));
    for (let shift = 6 * (tailBytes - 1); shift >= 0; shift -= 6) this.pushByte(0x80 | ((code >> shift) & 0x3f));
  }

  append(start: usize, end: usize): void {
    this.reserve(end - start);
    copyBytes(this.end, start, end - start);
    this.end += end - start;
  }

  private grow(more: usize): void {
    const length = this.end - this.start;
    const room = max(length + more, 2 * (this.limit - this.start));
    const start = allocate(room + SPARE_BYTES);
    memory.copy(start, this.start, length);
    this.start = start;
    this.end = start + length;
    this.limit = start + room;
  }
}

/** Quicker than `memory.copy` for a few bytes. It may write up to 15 bytes too many. */
export function copyBytes(target: usize, source: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) v128.store(target + at, v128.load(source + at));
}

export function areEqual(first: usize, second: usize, length: usize): bool {
  let at: usize = 0;
  for (; at + 8 <= length; at += 8) {
    if (load<u64>(first + at) != load<u64>(second + at)) return false;
  }
  return ((load<u64>(first + at) ^ load<u64>(second + at)) & lowBytes(length - at)) == 0;
}

export const GOLDEN: u64 = 0x9e3779b97f4a7c15;

/** The high bits are the well-mixed ones. */
export function hashOf(start: usize, end: usize): u64 {
  let hash = <u64>(end - start) * GOLDEN;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    hash = (hash ^ load<u64>(at)) * GOLDEN;
    hash ^= hash >> 32;
  }
  return (hash ^ (load<u64>(at) & lowBytes(end - at))) * GOLDEN;
}

/** A mask of `count` bytes, from 0 to 7. */
function lowBytes(count: usize): u64 {
  return ((<u64>1) << (8 * <u64>count)) - 1;
}

/** The number of bits that index a hash table of at least `slots` slots. */
export function bitsFor(slots: i32): i32 {
  return 32 - clz(max(slots, 16) - 1);
}
