import { BLOCK_BYTES } from "./files/block-stream.js";
import type { TextBatch } from "./text-source.js";
import { trimmedEnd, trimmedStart } from "./text/utf8.js";

/** Collects rows of strings into batches, trimming each cell. */
export class BatchBuilder {
  private bytes = Buffer.allocUnsafeSlow(0);
  private size = 0;
  private bounds: number[] = [];
  private rows = 0;

  get isFull(): boolean {
    return this.size + 4 * this.bounds.length >= BLOCK_BYTES;
  }

  /** Adds a row, unless it has more than `maxBytes`. Bytes must be valid UTF-8, and strings well formed. */
  add(cells: readonly (string | Buffer)[], maxBytes = Infinity): boolean {
    const rowStart = this.size;
    for (const cell of cells) {
      this.reserve(typeof cell === "string" ? 3 * cell.length : cell.length);
      const end =
        this.size + (typeof cell === "string" ? this.bytes.write(cell, this.size) : cell.copy(this.bytes, this.size));
      const start = trimmedStart(this.bytes, this.size, end);
      this.bounds.push(start, trimmedEnd(this.bytes, start, end));
      this.size = end;
    }
    if (this.size - rowStart > maxBytes) {
      this.size = rowStart;
      this.bounds.length -= 2 * cells.length;
      return false;
    }
    this.rows++;
    return true;
  }

  /** The rows so far as one batch, or none if there are no rows. */
  take(): TextBatch[] {
    if (this.rows === 0) return [];
    const batch = { rows: this.rows, bytes: this.bytes.subarray(0, this.size), bounds: Int32Array.from(this.bounds) };
    this.bytes = Buffer.allocUnsafeSlow(0);
    this.size = 0;
    this.bounds = [];
    this.rows = 0;
    return [batch];
  }

  private reserve(bytes: number): void {
    if (this.size + bytes <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(this.size + bytes + BLOCK_BYTES + 2 ** 16);
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }
}
