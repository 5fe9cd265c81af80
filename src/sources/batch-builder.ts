import { BLOCK_BYTES } from "./files/block-stream.js";
import type { Reading } from "./read-options.js";
import type { Origins, TextBatch } from "./text-source.js";
import { trimCells } from "./trimming.js";

/** Collects rows of strings into batches. */
export class BatchBuilder {
  private bytes = Buffer.allocUnsafeSlow(0);
  private size = 0;
  private bounds: number[] = [];
  private rows = 0;
  private origins: Origins | undefined;

  /** `trimming` is a reading, or any other word on whether the cells are trimmed. */
  constructor(private readonly trimming: Pick<Reading, "trim" | "trimWatch"> = { trim: true }) {}

  get isFull(): boolean {
    return this.size + 4 * this.bounds.length >= BLOCK_BYTES;
  }

  /** Adds a row, unless it has more than `maxBytes`. Bytes must be valid UTF-8, and strings well formed. */
  add(cells: readonly (string | Uint8Array)[], maxBytes = Infinity): boolean {
    const rowStart = this.size;
    for (const cell of cells) {
      this.bounds.push(this.size);
      if (typeof cell === "string") {
        this.reserve(3 * cell.length);
        this.size += this.bytes.write(cell, this.size);
      } else {
        this.reserve(cell.length);
        this.bytes.set(cell, this.size);
        this.size += cell.length;
      }
      this.bounds.push(this.size);
    }
    if (this.size - rowStart > maxBytes) {
      this.size = rowStart;
      this.bounds.length -= 2 * cells.length;
      return false;
    }
    this.rows++;
    return true;
  }

  /** Notes where the last row is from. It is called for all rows or for none. */
  addOrigin(file: string, line?: number): void {
    this.origins ??= { files: [], unit: "line", numbers: line === undefined ? undefined : [] };
    this.origins.files.push(file);
    this.origins.numbers?.push(line!);
  }

  /** The rows so far as one batch, or none if there are no rows. */
  take(): TextBatch[] {
    if (this.rows === 0) return [];
    const batch: TextBatch = {
      rows: this.rows,
      bytes: this.bytes.subarray(0, this.size),
      bounds: Int32Array.from(this.bounds),
    };
    if (this.origins) batch.origins = this.origins;
    this.origins = undefined;
    trimCells(batch, this.trimming);
    this.bytes = Buffer.allocUnsafeSlow(0);
    this.size = 0;
    this.bounds = [];
    this.rows = 0;
    return [batch];
  }

  /** The room starts small, since a batch may be all that a small file has, and then takes a full batch at once. */
  private reserve(bytes: number): void {
    const needed = this.size + bytes;
    if (needed <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(needed + (needed < 2 ** 13 ? 2 ** 13 : BLOCK_BYTES + 2 ** 16));
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }
}
