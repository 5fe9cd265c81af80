import { isUtf8 } from "node:buffer";
import {
  byteOrderMark,
  isMostlyUtf8,
  otherFormat,
  takeCensus,
  unmarkedUtf16,
} from "../sources/text/detect-encoding.js";
import { sequenceLength } from "../sources/text/utf8.js";
import { InputError, errorMessage } from "../support/errors.js";

/** The line of a book's header, or of a record, that names an encoding. It is often out of date after a conversion. */
const DECLARATION = /^(?:Cha[rt]acter set encoding: *|<\?xml [^>]*encoding=["'])([^\r\n"']+)/im;
const HEADER_BYTES = 4096;
const LARGEST_BOOK = 500e6;

/** The text of a file, with no byte-order mark. What it declares counts only if the bytes are not Unicode. */
export async function decodeText(bytes: Buffer): Promise<string> {
  const mark = byteOrderMark(bytes);
  const body = bytes.subarray(mark?.length ?? 0);
  const unicode = mark?.encoding ?? unmarkedUtf16(bytes) ?? (isNearlyUtf8(bytes) ? "UTF-8" : undefined);
  if (unicode === "UTF-8") return isUtf8(body) ? body.toString("utf8") : decodeMixed(body);

  if (unicode === undefined) return decodeLegacy(body);
  const { default: iconv } = await import("iconv-lite");
  return iconv.decode(body, unicode);
}

/** Decodes bytes that are not Unicode, by the encoding that they declare or else by a guess. */
async function decodeLegacy(bytes: Buffer): Promise<string> {
  const declared = DECLARATION.exec(bytes.toString("latin1", 0, HEADER_BYTES))?.[1].trim() ?? "";
  const saysLatin1 = /8859-1$|Latin-?1$/i.test(declared);
  if (saysLatin1) {
    const text = bytes.toString("latin1");
    // Windows keeps its quotation marks and dashes where Latin-1 has controls.
    if (!/[\x80-\x9f]/.test(text)) return text;
  }
  const { default: iconv } = await import("iconv-lite");
  if (saysLatin1) return iconv.decode(bytes, "windows-1252");
  if (!/ascii|utf|ucs/i.test(declared) && iconv.encodingExists(declared)) return iconv.decode(bytes, declared);
  const { guessLegacyEncoding } = await import("../sources/text/legacy-encoding.js");
  return iconv.decode(bytes, await guessLegacyEncoding(bytes));
}

/** As {@link decodeText}, for a user's file, which may be packed with gzip or may not be text at all. */
export async function decodeFile(bytes: Buffer, file: string): Promise<string> {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    const { gunzipSync } = await import("node:zlib");
    try {
      bytes = gunzipSync(bytes, { maxOutputLength: LARGEST_BOOK });
    } catch (error) {
      throw new InputError({ file }, `cannot unpack it: ${errorMessage(error)}. Get the file again.`);
    }
  }
  const problem = otherFormat(bytes);
  if (problem) throw new InputError({ file }, problem);
  return decodeText(bytes);
}

/** UTF-8 with a few stray bytes, as a correction made in an old editor leaves. */
async function decodeMixed(bytes: Buffer): Promise<string> {
  const { default: iconv } = await import("iconv-lite");
  let text = "";
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const length = bytes[at] < 0x80 ? 1 : sequenceLength(bytes, at);
    if (length === 0) {
      text += bytes.toString("utf8", start, at) + iconv.decode(bytes.subarray(at, at + 1), "windows-1252");
      start = at + 1;
    }
    at += length || 1;
  }
  return text + bytes.toString("utf8", start);
}

function isNearlyUtf8(bytes: Buffer): boolean {
  return isUtf8(bytes) || isMostlyUtf8(takeCensus(bytes));
}
