/** Room kept past the reserved end, so that short runs can be copied in whole words. */
const SLACK = 16;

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

  /** Appends part of another buffer. For a short run, a loop over words is quicker than a call of `set`. */
  copy(source: ByteBuffer, start: number, end: number): void {
    const size = end - start;
    this.reserve(size);
    if (size > 256) {
      this.bytes.set(source.bytes.subarray(start, end), this.length);
    } else {
      const { view, length } = this;
      const from = source.view;
      for (let at = 0; at < size; at += 8) {
        view.setInt32(length + at, from.getInt32(start + at, true), true);
        view.setInt32(length + at + 4, from.getInt32(start + at + 4, true), true);
      }
    }
    this.length += size;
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

  private grow(least: number): void {
    const larger = new Uint8Array(Math.max(least, Math.ceil(this.bytes.length * 1.5)));
    larger.set(this.contents());
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}
