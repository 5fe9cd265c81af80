import { constants, gunzipSync } from "node:zlib";
import { inputStatus, readInputInto } from "./inputs.js";
import { isGzip } from "./block-stream.js";
import { byteOrderMark } from "../text/detect-encoding.js";

export const TABLE_FORMATS = ["csv", "tsv", "jsonl", "json", "parquet"] as const;
/** The formats that `readTable` reads. "jsonl" is JSON Lines, and "json" one array. */
export type TableFormat = (typeof TABLE_FORMATS)[number];

const EXTENSIONS = new Map<string, TableFormat | "text">([
  ...TABLE_FORMATS.map((format) => [format, format] as const),
  ["tab", "tsv"],
  ["ndjson", "jsonl"],
  ["jsonlines", "jsonl"],
  ["pq", "parquet"],
  ["parq", "parquet"],
  ["txt", "text"],
  ["text", "text"],
]);

export function formatByExtension(path: string): TableFormat | "text" | undefined {
  // Shards are often named like "train.tsv-00000-of-00010".
  const extension = /\.([a-z]+)(-\d+-of-\d+)?$/.exec(path.toLowerCase().replace(/\.(gz|gzip)$/, ""));
  return EXTENSIONS.get(extension?.[1] ?? "");
}

export function isParquet(head: Buffer): boolean {
  // The mark is followed by a page header or, with no rows, the footer; both start with the same byte.
  return head.toString("latin1", 0, 5) === "PAR1\x15";
}

/** The format of text that starts as only a table in JSON does: with an object, or an array of them. */
export function jsonFormatByContent(start: string): "json" | "jsonl" | undefined {
  if (/^\s*\{\s*"[^"\n]*"\s*:/.test(start)) return "jsonl";
  return /^\s*\[\s*(\{\s*"[^"\n]*"\s*:|\[\s*")/.test(start) ? "json" : undefined;
}

/**
 * Whether a file is plain text or a table, by its extension (before any `.gz`), else by its first bytes. Only an
 * extension makes CSV or TSV, as plain text has commas and tabs too.
 */
export function formatOf(path: string): TableFormat | "text" {
  const named = formatByExtension(path);
  if (named) return named;
  const head = readHead(path);
  if (isParquet(head)) return "parquet";
  const start = head.toString("latin1", byteOrderMark(head)?.length ?? 0).replaceAll("\0", "");
  return jsonFormatByContent(start) ?? "text";
}

function readHead(path: string): Buffer {
  try {
    // What is read from a pipe is gone.
    if (inputStatus(path)?.kind !== "file") return Buffer.alloc(0);
    const head = readInputInto(path, Buffer.alloc(2048));
    return isGzip(head) ? gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }) : head;
  } catch {
    // The reader reports it.
    return Buffer.alloc(0);
  }
}
