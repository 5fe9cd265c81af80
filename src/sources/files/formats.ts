import { constants, gunzipSync } from "node:zlib";
import { inputStatus, readStart } from "./inputs.js";
import { BLOCK_BYTES } from "./stored-blocks.js";
import { askUnpackingThread } from "./unpacking.js";
import { COMPRESSED_EXTENSION, compressionOf } from "./compression.js";
import { byteOrderMark } from "../text/detect-encoding.js";
import { RemoteError } from "../../storage/remote/error.js";

const HEAD_BYTES = 2048;

export const TABLE_FORMATS = ["csv", "tsv", "jsonl", "json", "parquet", "arrow", "xlsx"] as const;
/** The formats that `readTable` reads. "jsonl" is JSON Lines, and "json" one array. */
export type TableFormat = (typeof TABLE_FORMATS)[number];

const EXTENSIONS = new Map<string, TableFormat | "text">([
  ...TABLE_FORMATS.map((format) => [format, format] as const),
  ["tab", "tsv"],
  ["ndjson", "jsonl"],
  ["jsonlines", "jsonl"],
  ["pq", "parquet"],
  ["parq", "parquet"],
  ["arrows", "arrow"],
  ["feather", "arrow"],
  ["xlsm", "xlsx"],
  ["txt", "text"],
  ["text", "text"],
]);

export function formatByExtension(path: string): TableFormat | "text" | undefined {
  // Shards are often named like "train.tsv-00000-of-00010".
  const extension = /\.([a-z]+)(-\d+-of-\d+)?$/.exec(path.toLowerCase().replace(COMPRESSED_EXTENSION, ""));
  return EXTENSIONS.get(extension?.[1] ?? "");
}

/** The format of a table that is not text, by its first bytes. */
export function binaryFormatOf(head: Buffer): "parquet" | "arrow" | "xlsx" | undefined {
  const start = head.toString("latin1", 0, 64);
  // The mark is followed by a page header or, with no rows, the footer; both start with the same byte.
  if (start.startsWith("PAR1\x15")) return "parquet";
  // A stream starts with a mark, and the length of its schema, which is far below 16 MiB.
  if (start.startsWith("ARROW1\0\0") || (start.startsWith("\xff\xff\xff\xff") && head[7] === 0)) return "arrow";
  return start.startsWith("PK\x03\x04") && head.includes("xl/work") ? "xlsx" : undefined;
}

/** The format of text that starts as only a table in JSON does: with an object, or an array of them. */
export function jsonFormatByContent(start: string): "json" | "jsonl" | undefined {
  if (/^\s*\{\s*"[^"\n]*"\s*:/.test(start)) return "jsonl";
  return /^\s*\[\s*(\{\s*"[^"\n]*"\s*:|\[\s*")/.test(start) ? "json" : undefined;
}

/**
 * Whether a file is plain text or a table, by its extension (before any such as `.gz`), else by its first bytes. Only an
 * extension makes CSV or TSV, as plain text has commas and tabs too.
 */
export function formatOf(path: string): TableFormat | "text" {
  const named = formatByExtension(path);
  if (named) return named;
  const head = readHead(path);
  const start = head.toString("latin1", byteOrderMark(head)?.length ?? 0).replaceAll("\0", "");
  return binaryFormatOf(head) ?? jsonFormatByContent(start) ?? "text";
}

function readHead(path: string): Buffer {
  try {
    // What is read from a pipe is gone.
    if (inputStatus(path)?.kind !== "file") return Buffer.alloc(0);
    const head = readStart(path, HEAD_BYTES);
    const compression = compressionOf(head);
    if (!compression) return head;
    if (compression === "gzip")
      return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, HEAD_BYTES);
    // These give nothing until they have a whole block of theirs.
    return Buffer.from(askUnpackingThread("unpackHead", { path, packed: readStart(path, BLOCK_BYTES) }));
  } catch (error) {
    // The network may be back when the reader comes, which would then take a table for text.
    if (error instanceof RemoteError) throw error;
    // The reader reports it.
    return Buffer.alloc(0);
  }
}
