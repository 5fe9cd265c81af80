// A TFRecord file is a sequence of records:
//
//   length (uint64 LE), masked CRC-32C of the length, payload, masked CRC-32C of the payload
import { T2TError } from "../support/errors.js";
import type { ByteBuffer } from "./byte-buffer.js";
import { maskedCrc32c } from "./crc32c.js";

export const HEADER_BYTES = 12;
export const FOOTER_BYTES = 4;
export const FRAMING_BYTES = HEADER_BYTES + FOOTER_BYTES;
export const DEFAULT_MAX_RECORD_BYTES = 256 * 2 ** 20;

/** A shard, or an example in it, is damaged. */
export class RecordError extends T2TError {
  /** Where the damaged record starts, if it came from a file. */
  readonly place: { file: string; offset: number } | undefined;

  constructor(problem: string, place?: { file: string; offset: number }, options?: ErrorOptions) {
    super(place ? `${place.file}, byte ${place.offset}: ${problem}` : problem, options);
    this.place = place;
  }
}

/** Leaves room for a header. Write the payload, then call {@link endRecord} with the result. */
export function beginRecord(out: ByteBuffer): number {
  out.reserve(HEADER_BYTES);
  out.length += HEADER_BYTES;
  return out.length - HEADER_BYTES;
}

export function endRecord(out: ByteBuffer, start: number): void {
  out.reserve(FOOTER_BYTES);
  const { view, length } = out;
  view.setUint32(start, length - start - HEADER_BYTES, true);
  view.setUint32(start + 4, 0, true);
  view.setInt32(start + 8, maskedCrc32c(view, start, start + 8), true);
  view.setInt32(length, maskedCrc32c(view, start + HEADER_BYTES, length), true);
  out.length += FOOTER_BYTES;
}
