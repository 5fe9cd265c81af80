// Undoes the compression that a server applied for the transfer. We ask for none, and some servers apply it anyway.
import { createReadStream, createWriteStream, rmSync } from "node:fs";
import { pipeline } from "node:stream/promises";
import { constants, createBrotliDecompress, createInflate, createInflateRaw, gunzipSync } from "node:zlib";
import { errorMessage } from "../../support/errors.js";
import { renameOver } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { decompress, through } from "../compression/decompress.js";
import { formatOf, looksLikeHtml, readHead, unsupportedFormatOf } from "../formats.js";
import { Failure } from "./http.js";

type Chunks = AsyncIterable<Buffer>;

interface Coding {
  /** The names of files that are published in this coding. Servers often label those as if they had encoded them. */
  published?: RegExp;
  /** False if the label is wrong, as when a proxy has decoded the body already. Not every coding has a signature. */
  fits?(head: Buffer): boolean;
  decode?(chunks: Chunks, head: Buffer): Chunks;
}

const CODINGS = new Map(
  Object.entries<Coding>({
    gzip: {
      published: /\.t?gz$/i,
      fits: (head) => formatOf(head) === "gzip",
      decode: (chunks) => decompress("gzip", chunks),
    },
    // The standard asks for zlib's header, and some servers leave it out.
    deflate: { decode: (chunks, head) => through(chunks, hasZlibHeader(head) ? createInflate : createInflateRaw) },
    br: { decode: (chunks) => through(chunks, createBrotliDecompress) },
    zstd: {
      published: /\.t?zstd?$/i,
      fits: (head) => unsupportedFormatOf(head) === "Zstandard",
      async *decode(chunks) {
        yield* (await import("../compression/zstd.js")).unzstd(chunks);
      },
    },
    bzip2: {
      published: /\.(bz2|tbz2?|tb2)$/i,
      fits: (head) => formatOf(head) === "bzip2",
      decode: (chunks) => decompress("bzip2", chunks),
    },
    xz: {
      published: /\.t?xz$/i,
      fits: (head) => formatOf(head) === "xz",
      decode: (chunks) => decompress("xz", chunks),
    },
    compress: { published: /\.Z$/i },
  }),
);

/** Labels that change no byte: HTTP's own, what S3 keeps of an upload, and character sets in the wrong header. */
const NO_CODING = /^(|identity|chunked|aws-chunked|none|binary|[78]bit|utf-?\d+|(us-)?ascii|iso-8859-\d+|windows-\d+)$/;

/** The codings in a header, in the order in which they were applied. */
export function codingsIn(header: string): string[] {
  const labels = header.split(",").map((label) => label.trim().toLowerCase().replace(/^x-/, ""));
  return labels.filter((label) => !NO_CODING.test(label));
}

/** Decodes the file in place, if it needs that. `names` are those of the URL and the server. Returns whether it did. */
export async function undoCoding(path: string, label: string, names: string[]): Promise<boolean> {
  const coding = CODINGS.get(label) ?? {};
  const head = readHead(path);
  if (head.length === 0 || coding.fits?.(head) === false) return false;
  const isPublishedSo = names.some((name) => coding.published?.test(name));
  if (isPublishedSo && !(label === "gzip" && wrapsAnotherFile(head, names))) return false;
  if (!coding.decode) {
    throw new Failure("content", `the server sent it in the encoding ${showValue(label)}, which cannot be undone`, {
      advice: "Fetch it with another tool. If the encoded bytes are the file, pin their checksum.",
    });
  }
  // The caller holds the lock, and a name that stays the same leaves nothing behind after a kill.
  const decoded = `${path}.new`;
  try {
    await pipeline(coding.decode(createReadStream(path), head), createWriteStream(decoded));
    renameOver(decoded, path);
    return true;
  } catch (error) {
    rmSync(decoded, { force: true });
    if (error instanceof Error && "syscall" in error) throw error;
    throw new Failure("content", `its ${label} encoding is broken (${errorMessage(error)})`, { retry: true });
  }
}

/** Whether what came for a `.gz` holds that file in turn, or a web page. */
function wrapsAnotherFile(head: Buffer, names: string[]): boolean {
  try {
    const inner = gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    return formatOf(inner) === "gzip" || (looksLikeHtml(inner) && !names.some((name) => /\.html?\.gz$/i.test(name)));
  } catch {
    return false;
  }
}

/** RFC 1950: the method 8 in the first byte's low half, and two bytes that are a multiple of 31. */
function hasZlibHeader(head: Buffer): boolean {
  return head.length >= 2 && (head[0] & 0x0f) === 8 && head.readUInt16BE(0) % 31 === 0;
}
