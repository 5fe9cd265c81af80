/** Room kept past the reserved end, so that short runs can be copied in whole words. */
const SLACK = 16;
/** Up to this many bytes, a loop over words is quicker than a call of `set`. */
const SHORT_RUN = 256;

/** Stretches of a buffer. Run `i` is from `starts[i]` up to `ends[i]`. */
export interface Runs {
  starts: Int32Array;
  ends: Int32Array;
}

/** It copies up to 7 bytes too many. */
function copyWords(from: DataView, start: number, size: number, to: DataView, target: number): void {
  for (let at = 0; at < size; at += 8) {
    to.setInt32(target + at, from.getInt32(start + at, true), true);
    to.setInt32(target + at + 4, from.getInt32(start + at + 4, true), true);
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export function varintLength(value: number): number {
  return value < 0x80 ? 1 : value < 0x4000 ? 2 : value < 0x200000 ? 3 : value < 0x10000000 ? 4 : 5;
}

/** Bytes that grow at the end. `put` methods write into room that `reserve` has made. */
export class ByteBuffer {
  bytes: Uint8Array;
  view: DataView;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = new Uint8Array(capacity + SLACK);
    this.view = viewOf(this.bytes);
  }

  reserve(extra: number): void {
    if (this.length + extra + SLACK > this.bytes.length) this.grow(this.length + extra + SLACK);
  }

  putByte(byte: number): void {
    this.bytes[this.length++] = byte;
  }

  /** A protobuf varint below 2^32. */
  putVarint(value: number): void {
    for (; value >= 0x80; value >>>= 7) this.bytes[this.length++] = value | 0x80;
    this.bytes[this.length++] = value;
  }

  /** Appends part of another buffer. */
  copy(source: ByteBuffer, start: number, end: number): void {
    const size = end - start;
    this.reserve(size);
    if (size > SHORT_RUN) this.bytes.set(source.bytes.subarray(start, end), this.length);
    else copyWords(source.view, start, size, this.view, this.length);
    this.length += size;
  }

  /** Appends the runs from `first` on, until the length reaches `limit`. Returns the run to go on with. */
  copyRuns(source: ByteBuffer, runs: Runs, first: number, limit: number): number {
    const { starts, ends } = runs;
    this.reserve(limit + SHORT_RUN - this.length);
    let run = this.copyShortRuns(source.view, runs, first, limit);
    while (run < starts.length && this.length < limit) {
      const start = starts[run];
      // Runs that follow each other are copied as one.
      while (starts[run + 1] === ends[run] && this.length + ends[run] - start < limit) run++;
      this.append(source.bytes.subarray(start, ends[run]));
      run = this.copyShortRuns(source.view, runs, run + 1, limit);
    }
    return run;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Lengthens the contents by `size` bytes, and returns them to be filled. */
  extend(size: number): Uint8Array {
    this.reserve(size);
    this.length += size;
    return this.bytes.subarray(this.length - size, this.length);
  }

  /** Without a copy; good until the buffer is next changed. */
  contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  /** Stops at a long run too. There must be room for a short one past the limit. */
  private copyShortRuns(from: DataView, { starts, ends }: Runs, first: number, limit: number): number {
    let run = first;
    for (; run < starts.length && this.length < limit && ends[run] - starts[run] <= SHORT_RUN; run++) {
      copyWords(from, starts[run], ends[run] - starts[run], this.view, this.length);
      this.length += ends[run] - starts[run];
    }
    return run;
  }

  private grow(least: number): void {
    const larger = new Uint8Array(Math.max(least, Math.ceil(this.bytes.length * 1.5)));
    larger.set(this.contents());
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}
