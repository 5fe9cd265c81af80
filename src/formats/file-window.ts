import { viewOf } from "../records/byte-buffer.js";
import { heldFile, reopenedFile, type FileBytes } from "../records/file-bytes.js";
import { DEFAULT_MAX_RECORD_BYTES, RecordError } from "../records/framing.js";
import { tooLong, type RecordScanOptions } from "../records/record-reader.js";

const BLOCK_BYTES = 2 ** 20;

/** Reads ranges of a shard's file, a block at a time. What it returns stays valid. */
export class FileWindow {
  readonly size: number;
  readonly maxRecordBytes: number;
  private readonly source: FileBytes;
  private block: Buffer = Buffer.alloc(0);
  private blockStart = 0;

  constructor(
    readonly path: string,
    { afterRead, maxRecordBytes = DEFAULT_MAX_RECORD_BYTES }: RecordScanOptions,
  ) {
    this.source = afterRead ? reopenedFile(path, afterRead) : heldFile(path);
    this.size = this.source.size;
    this.maxRecordBytes = maxRecordBytes;
  }

  /** A range that is not all in the file is refused before any memory is taken for it. */
  read(offset: number, length: number): Buffer {
    if (!(offset >= 0 && length >= 0 && offset + length <= this.size)) throw this.cutShort(offset);
    if (offset < this.blockStart || offset + length > this.blockStart + this.block.length) {
      const block = Buffer.allocUnsafeSlow(Math.min(this.size - offset, Math.max(length, BLOCK_BYTES)));
      if (this.source.read(block, offset) < block.length) throw this.cutShort(offset);
      this.block = block;
      this.blockStart = offset;
    }
    return this.block.subarray(offset - this.blockStart, offset - this.blockStart + length);
  }

  uint64(offset: number): number {
    return Number(viewOf(this.read(offset, 8)).getBigUint64(0, true));
  }

  /** Throws if an example of this many bytes is over the user's limit. */
  checkRecordSize(bytes: number, offset: number): void {
    if (bytes > this.maxRecordBytes) throw this.fault(tooLong(bytes, this.maxRecordBytes), offset);
  }

  fault(problem: string, offset: number, cause?: unknown): RecordError {
    return new RecordError(problem, { file: this.path, offset }, cause === undefined ? undefined : { cause });
  }

  damaged(problem: string, offset: number, cause?: unknown): RecordError {
    return this.fault(`${problem}. The file is damaged.`, offset, cause);
  }

  close(): void {
    this.source.close();
  }

  private cutShort(offset: number): RecordError {
    const place = offset >= 0 ? Math.min(offset, this.size) : 0;
    return this.fault("the file ends before its content does. It was cut short, or is damaged.", place);
  }
}

/** Runs a scan with a window on each file, and closes them however it ends. */
export function* withWindows<T>(
  paths: string[],
  options: RecordScanOptions,
  scan: (...files: FileWindow[]) => Generator<T, number>,
): Generator<T, number> {
  const files: FileWindow[] = [];
  try {
    for (const path of paths) files.push(new FileWindow(path, options));
    return yield* scan(...files);
  } finally {
    for (const file of files) file.close();
  }
}
