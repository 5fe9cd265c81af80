import { formatCount } from "../support/format.js";
import { viewOf } from "./byte-buffer.js";
import { maskedCrc32c } from "./crc32c.js";
import { compressionOf, heldFile, inflated, reopenedFile, type FileBytes } from "./file-bytes.js";
import { DEFAULT_MAX_RECORD_BYTES, FOOTER_BYTES, HEADER_BYTES, RecordError } from "./framing.js";

const BLOCK_BYTES = 2 ** 20;
const CUT_SHORT = "the file ends in the middle of a record. It was cut short.";

/** The limit on reading TFRecord files. */
export interface RecordReadOptions {
  /** A longer record is refused before any memory is taken for it. Default: 256 MiB. */
  maxRecordBytes?: number;
}

export interface StoredRecord {
  payload: Uint8Array;
  /** Where the record starts in its file. */
  offset: number;
}

export interface RecordScanOptions extends RecordReadOptions {
  /** How many records to step over first. Only their lengths are verified. */
  skip?: number;
  /** With this, the file is open only while a block is read, and this is called after each. */
  afterRead?: () => void;
}

const hasValidLength = (view: DataView, at: number): boolean =>
  maskedCrc32c(view, at, at + 8) === view.getInt32(at + 8, true);

/** A plain file may start like a compressed one, so the first length's checksum decides. */
function recordBytes(source: FileBytes, file: string): FileBytes {
  const head = new Uint8Array(HEADER_BYTES);
  source.read(head, 0);
  const compression = hasValidLength(viewOf(head), 0) ? undefined : compressionOf(head);
  return compression ? inflated(source, compression, file) : source;
}

/**
 * The records of a TFRecord file, streamed, with both checksums of each verified. The file may be compressed with
 * gzip or zlib; offsets then count the bytes after decompression.
 */
export function* readRecords(file: string, options?: RecordReadOptions): Generator<StoredRecord, void> {
  yield* scanRecords(file, options);
}

/** @internal As `readRecords`. It returns how many records the file has. */
export function* scanRecords(file: string, options: RecordScanOptions = {}): Generator<StoredRecord, number> {
  const { maxRecordBytes = DEFAULT_MAX_RECORD_BYTES, skip = 0, afterRead } = options;
  const source = afterRead ? reopenedFile(file, afterRead) : heldFile(file);
  try {
    const bytes = recordBytes(source, file);
    let block: Uint8Array = new Uint8Array(0);
    let view = viewOf(block);
    let blockOffset = 0;
    let offset = 0;
    /** Tries to make `block` hold `size` bytes from `offset` on. It is a new array each time, as callers may keep payloads. */
    const holds = (size: number): boolean => {
      if (offset + size <= blockOffset + block.length) return true;
      const kept = block.subarray(offset - blockOffset);
      const next = Buffer.allocUnsafeSlow(Math.min(bytes.size - offset, Math.max(size, BLOCK_BYTES)));
      next.set(kept);
      block = next.subarray(0, kept.length + bytes.read(next.subarray(kept.length), offset + kept.length));
      view = viewOf(block);
      blockOffset = offset;
      return size <= block.length;
    };
    const fault = (problem: string): RecordError => new RecordError(problem, { file, offset });

    for (let count = 0; ; count++) {
      if (!holds(HEADER_BYTES)) {
        if (block.length === 0) return count;
        throw fault(CUT_SHORT);
      }
      let at = offset - blockOffset;
      if (!hasValidLength(view, at)) {
        const advice = offset === 0 ? "It is damaged, or no TFRecord file." : "The file is damaged.";
        throw fault(`a record's length fails its checksum. ${advice}`);
      }
      const length = view.getUint32(at, true) + view.getUint32(at + 4, true) * 2 ** 32;
      if (length > maxRecordBytes) throw fault(tooLong(length, maxRecordBytes));
      if (!holds(HEADER_BYTES + length + FOOTER_BYTES)) throw fault(CUT_SHORT);
      if (count >= skip) {
        at = offset - blockOffset + HEADER_BYTES;
        if (maskedCrc32c(view, at, at + length) !== view.getInt32(at + length, true)) {
          throw fault("a record's data fails its checksum. The file is damaged.");
        }
        yield { payload: new Uint8Array(block.buffer, block.byteOffset + at, length), offset };
      }
      offset += HEADER_BYTES + length + FOOTER_BYTES;
    }
  } finally {
    source.close();
  }
}

export function tooLong(length: number, limit: number): string {
  return (
    `a record of ${formatCount(length)} bytes is over the limit of ${formatCount(limit)}. ` +
    "If that is meant, raise --max_record_bytes."
  );
}
