// Small tools for text that stays in UTF-8 bytes.
import { isUtf8 } from "node:buffer";
import { isWhiteSpace } from "../../../encoders/core/white-space.js";
import { showValue } from "../../support/format.js";
import type { Fault } from "../read-options.js";

export const LF = 0x0a;
export const CR = 0x0d;

/** Stands in transcoded text for what could not be decoded. UTF-8 never has it, so the record fails validation. */
export const UNDECODABLE = 0xff;

export function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** The length of the valid multi-byte character at `at`, or 0. */
export function sequenceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  const second = bytes[at + 1];
  if (lead < 0xc2 || lead > 0xf4 || !isContinuation(second)) return 0;
  if (lead < 0xe0) return 2;
  if (!isContinuation(bytes[at + 2]) || (lead === 0xe0 && second < 0xa0) || (lead === 0xed && second > 0x9f)) return 0;
  if (lead < 0xf0) return 3;
  return !isContinuation(bytes[at + 3]) || (lead === 0xf0 && second < 0x90) || (lead === 0xf4 && second > 0x8f) ? 0 : 4;
}

/** The length of the white-space character at `at`, or 0. None has four bytes. */
function spaceLength(bytes: Uint8Array, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return isWhiteSpace(lead) ? 1 : 0;
  if (lead < 0xc2 || lead >= 0xf0) return 0;
  if (lead < 0xe0) return isWhiteSpace(((lead & 0x1f) << 6) | (bytes[at + 1] & 0x3f)) ? 2 : 0;
  return isWhiteSpace(((lead & 0x0f) << 12) | ((bytes[at + 1] & 0x3f) << 6) | (bytes[at + 2] & 0x3f)) ? 3 : 0;
}

/** Where the text from `start` to `end` begins, once trimmed. */
export function trimmedStart(bytes: Uint8Array, start: number, end: number): number {
  while (start < end) {
    const length = spaceLength(bytes, start);
    if (length === 0) break;
    start += length;
  }
  return Math.min(start, end);
}

/** Where the text from `start` to `end` ends, once trimmed. */
export function trimmedEnd(bytes: Uint8Array, start: number, end: number): number {
  while (end > start) {
    let last = end - 1;
    while (last > start && isContinuation(bytes[last])) last--;
    if (spaceLength(bytes, last) === 0) break;
    end = last;
  }
  return end;
}

/** Like `Buffer.concat`, but never a slice of Node's shared pool, so the result can go to another thread. */
export function joinBytes(pieces: readonly Uint8Array[]): Buffer {
  const joined = Buffer.allocUnsafeSlow(pieces.reduce((size, piece) => size + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** What is wrong with a record from a file in `encoding`, if it is not valid UTF-8 by now. */
export function encodingFault(record: Buffer, encoding: string): Fault | undefined {
  if (isUtf8(record)) return undefined;
  let at = 0;
  for (;;) {
    const length = record[at] < 0x80 ? 1 : sequenceLength(record, at);
    if (length === 0) break;
    at += length;
  }
  let from = Math.max(0, at - 30);
  while (from < at && isContinuation(record[from])) from++;
  const what = encoding === "UTF-8" ? `the byte 0x${record[at].toString(16).toUpperCase()}` : "a byte";
  const where = at === 0 ? "at the start" : `after ${showValue(record.toString("utf8", from, at))}`;
  return {
    reason: "invalid bytes",
    problem: `${what} ${where} is not valid ${encoding}. Correct it, or name the file's encoding with --encoding.`,
  };
}
