// Arrays in linear memory, with no header and no bounds check. Nothing is freed until the whole memory is.

/** An array of `T` is just its address, so that JavaScript can put a typed array over it. */
@unmanaged
export class Column<T> {
  /** Zeroed, since memory is never reused. */
  static ofLength<T>(length: usize): Column<T> {
    if (length > u32.MAX_VALUE / sizeof<T>()) outOfMemory();
    return changetype<Column<T>>(allocate(length * sizeof<T>()));
  }

  /** For a column that is read before it is written. Reading a fresh page first would make the system map it twice. */
  static touched<T>(length: usize): Column<T> {
    const column = Column.ofLength<T>(length);
    memory.fill(changetype<usize>(column), 0, length * sizeof<T>());
    return column;
  }

  /** Stands for no column. A field that was never set has this too. */
  static absent<T>(): Column<T> {
    return changetype<Column<T>>(0);
  }

  @inline get isAbsent(): bool {
    return changetype<usize>(this) == 0;
  }

  @inline @operator("[]") get(index: i32): T {
    return load<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()));
  }

  @inline @operator("[]=") set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + ((<usize>index) << alignof<T>()), value);
  }

  /** The elements from `index` on. */
  @inline from(index: i32): Column<T> {
    return changetype<Column<T>>(changetype<usize>(this) + ((<usize>index) << alignof<T>()));
  }

  @inline copyFrom(source: Column<T>, length: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>length) << alignof<T>());
  }

  @inline clear(length: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>length) << alignof<T>());
  }

  /** A longer copy of the first `used` elements. */
  grown(used: i32, length: i32): Column<T> {
    const larger = Column.ofLength<T>(length);
    larger.copyFrom(this, used);
    return larger;
  }
}

/** Throws in JavaScript. */
declare function outOfMemory(): void;

const PAGE_BITS = 16;
/** The memory begins with the count of bytes that are handed out so far, and then the fields that threads share. */
const START: usize = (__heap_base + 63) & ~63;
const COMMON_BYTES = 1024;
let nextCommon = START + 64;

/** Fields that all threads see. Each instance asks for them in the same order as it starts, and gets the same address. */
export function common<T>(): T {
  const address = nextCommon;
  nextCommon += (offsetof<T>() + 63) & ~63;
  return changetype<T>(address);
}

/** It tries for a quarter more at once, since growing is slow and untouched pages cost nothing. */
function growMemory(pages: i32): void {
  if (memory.grow(max(pages, memory.size() >> 2)) >= 0) return;
  if (memory.grow(pages) < 0) outOfMemory();
}

export function allocate(bytes: usize): usize {
  const size = (<u64>bytes + 63) & ~63;
  const used = ASC_FEATURE_THREADS ? atomic.add<u64>(START, size) : load<u64>(START);
  if (!ASC_FEATURE_THREADS) store<u64>(START, used + size);
  const missing = <i32>((START + COMMON_BYTES + used + size) >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0) growMemory(missing);
  return <usize>(START + COMMON_BYTES + used);
}

const SINK = memory.data(4);

/** Takes something that was made of early reads, which only bring memory near. The compiler would otherwise drop them. */
export function keepReads(result: i32): void {
  store<i32>(SINK, result);
}

/** A column that is replaced by a longer one when it is full. */
@unmanaged
export class Growing<T> {
  items: Column<T>;
  room: i32;

  static empty<T>(): Growing<T> {
    return changetype<Growing<T>>(allocate(offsetof<Growing<T>>()));
  }

  /** The items, with room for `length` of them. New ones are zero. */
  @inline reserve(length: i32): Column<T> {
    if (<u32>length > <u32>this.room) this.grow(length);
    return this.items;
  }

  private grow(length: i32): void {
    // A length past 2 GB has wrapped around.
    if (length < 0) outOfMemory();
    const room = max(length, 2 * this.room + 1024);
    this.items = this.items.grown(this.room, room);
    this.room = room;
  }
}
