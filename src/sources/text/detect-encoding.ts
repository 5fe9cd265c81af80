// What the bytes of a file say about its encoding.
import { LFS_POINTER } from "../files/input-errors.js";
import { LF, CR, sequenceLength } from "./utf8.js";

/** How much of a file's start the functions that take a `head` look at. */
export const HEAD_BYTES = 4096;

const MARKS: [encoding: string, mark: Buffer][] = [
  ["UTF-8", Buffer.of(0xef, 0xbb, 0xbf)],
  ["UTF-32LE", Buffer.of(0xff, 0xfe, 0, 0)],
  ["UTF-32BE", Buffer.of(0, 0, 0xfe, 0xff)],
  ["UTF-16LE", Buffer.of(0xff, 0xfe)],
  ["UTF-16BE", Buffer.of(0xfe, 0xff)],
];

export function byteOrderMark(head: Buffer): { encoding: string; length: number } | undefined {
  const found = MARKS.find(([, mark]) => head[0] === mark[0] && mark.equals(head.subarray(0, mark.length)));
  return found && { encoding: found[0], length: found[1].length };
}

export function namesUtf8(encoding: string): boolean {
  return /^utf[-_ ]?8([-_ ]?(sig|bom))?$/i.test(encoding);
}

/**
 * Recognises UTF-16 that has no byte-order mark. In UTF-16 the high byte of every ASCII character, line ends included,
 * is zero, so the zeros are nearly all at even positions or nearly all at odd ones.
 */
export function unmarkedUtf16(head: Buffer): string | undefined {
  head = head.subarray(0, HEAD_BYTES);
  if (!head.includes(0)) return undefined;
  for (const [encoding, high] of [["UTF-16LE", 1] as const, ["UTF-16BE", 0] as const]) {
    let zeros = 0;
    let strayZeros = 0;
    let lineEnds = 0;
    let strayLineEnds = 0;
    for (let at = 0; at + 1 < head.length; at += 2) {
      const upper = head[at + high];
      const lower = head[at + 1 - high];
      if (upper === 0) zeros++;
      if (lower === 0) strayZeros++;
      if (upper === 0 && lower === LF) lineEnds++;
      else if (upper === LF || lower === LF) strayLineEnds++;
    }
    const mostlyAscii = zeros * 4 > head.length && zeros > 4 * strayZeros;
    if (zeros > 1 && (mostlyAscii || (lineEnds > strayLineEnds && zeros > strayZeros))) return encoding;
  }
  return undefined;
}

/* eslint-disable no-control-regex -- signatures are binary */
const OTHER_FORMATS: [signature: RegExp, problem: string][] = [
  [
    /^PK\x03\x04/,
    "a zip archive or an Office document. Name a file in it, such as data.zip/train.txt, or save it as plain text",
  ],
  [/^\xd0\xcf\x11\xe0/, "an old Office document, or one with a password. Save it as .xlsx, CSV or plain text"],
  [/^(\x1f\x8b|BZh\d1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd|[P-_]\*M\x18)/, "compressed twice. Unpack it once"],
  [/^[^]{257}ustar(\0| {2}\0)/, "a tar archive. Name a file in it, such as data.tar.gz/train.txt"],
  [/^%PDF-\d\.\d\s*%[\x80-\xff]/, "a PDF document. Save it as plain text"],
  [LFS_POINTER, "a Git LFS pointer. Run `git lfs pull` in its repository"],
  [/^(ARROW1\0\0|\xff{4}[^]{3}\0)/, "an Arrow table. Read it as a table"],
  [/^PAR1\x15/, "a Parquet table. Read it as a table"],
];
/* eslint-enable no-control-regex */

/** Why a file cannot be read as text, if it starts like a well-known binary format. */
export function otherFormat(head: Buffer): string | undefined {
  const start = head.toString("latin1", 0, 265);
  const found = OTHER_FORMATS.find(([signature]) => signature.test(start));
  return found && `this is not text but ${found[1]}.`;
}

/** The evidence for and against UTF-8 in some bytes. Lines that are all ASCII count for neither. */
export interface Census {
  validCharacters: number;
  invalidBytes: number;
  validLines: number;
  invalidLines: number;
}

export function takeCensus(bytes: Buffer): Census {
  const census = { validCharacters: 0, invalidBytes: 0, validLines: 0, invalidLines: 0 };
  for (let at = 0; at < bytes.length; at++) {
    let valid = 0;
    let invalid = 0;
    for (; at < bytes.length && bytes[at] !== LF && bytes[at] !== CR; at++) {
      if (bytes[at] < 0x80) continue;
      const length = sequenceLength(bytes, at);
      if (length === 0) invalid++;
      else {
        valid++;
        at += length - 1;
      }
    }
    census.validCharacters += valid;
    census.invalidBytes += invalid;
    if (invalid > 0) census.invalidLines++;
    else if (valid > 0) census.validLines++;
  }
  return census;
}

/**
 * Legacy text forms a valid UTF-8 character now and then, but hardly ever a whole line of them. In doubt this says
 * yes: that ends in an error that names a line, where a wrong no would garble the text.
 */
export function isMostlyUtf8(census: Census): boolean {
  return census.validCharacters >= census.invalidBytes || census.validLines * 10 >= census.invalidLines;
}
