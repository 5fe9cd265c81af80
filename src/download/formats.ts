// Formats are told by their first bytes, because names lie: servers and browsers unpack and rename files.
import { readInto, withFile } from "../support/files.js";
import { TAR_BLOCK, isEmptyTar, isTarHeader } from "./archives/tar.js";

export type Compression = "gzip" | "bzip2" | "xz";
export type Format = Compression | "tar" | "zip";

/** Enough to tell every format, and the start of a web page. */
export const HEAD_BYTES = 4096;

const SIGNATURES: [Format, string[]][] = [
  ["gzip", ["1f8b08"]],
  ["xz", ["fd377a585a00"]],
  ["zip", ["504b0304", "504b0506", "504b3030504b0304"]],
];
const UNSUPPORTED: [string, string[]][] = [
  ["7z", ["377abcaf271c"]],
  ["RAR", ["526172211a07"]],
  ["Zstandard", ["28b52ffd"]],
  ["compress (.Z)", ["1f9d"]],
  ["split zip", ["504b0708"]],
];

function lookUp<T>(table: [T, string[]][], head: Buffer): T | undefined {
  const start = head.toString("hex", 0, 8);
  return table.find(([, signatures]) => signatures.some((signature) => start.startsWith(signature)))?.[0];
}

/** `name` matters only for an empty tar file, which is all zeros. */
export function formatOf(head: Buffer, name = ""): Format | undefined {
  if (isEmptyTar(head) && /\.tar$/i.test(decompressedName(name))) return "tar";
  // A tar file starts with a name, which may look like any signature.
  if (head.length >= TAR_BLOCK && isTarHeader(head)) return "tar";
  // "BZh", a digit, and the mark of a block or of the end.
  if (/^425a683[1-9](314159265359|177245385090)/.test(head.toString("hex", 0, 10))) return "bzip2";
  return lookUp(SIGNATURES, head);
}

export function isCompression(format: Format | undefined): format is Compression {
  return format === "gzip" || format === "bzip2" || format === "xz";
}

export function unsupportedFormatOf(head: Buffer): string | undefined {
  return lookUp(UNSUPPORTED, head);
}

export function looksLikeHtml(head: Buffer): boolean {
  return /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^]*?-->\s*)*<(?:!doctype\s+html|html|head|body|script|meta|title)[\s>]/i.test(
    head.toString("utf8"),
  );
}

function hasArchiveName(name: string): boolean {
  return /\.(zip|tar|gz|tgz|bz2|tbz2?|tb2|xz|txz)$/i.test(name);
}

/** Whether the name is that of a zip or tar file, as opposed to one compressed file. */
export function isBundleName(name: string): boolean {
  return /\.(zip|tar)$/i.test(decompressedName(name));
}

/** Whether a file that is in no known format should have been, going by its name. */
export function shouldBeArchive(head: Buffer, name: string): boolean {
  // Browsers and proxies take the gzip off `a.txt.gz` and leave its name.
  const mayBeUnpacked = /\.gz$/i.test(name) && !hasArchiveName(decompressedName(name));
  return hasArchiveName(name) && (!mayBeUnpacked || head.length === 0 || looksLikeHtml(head));
}

/** `a.txt.gz` holds `a.txt`, and `a.tgz` holds `a.tar`. */
export function decompressedName(name: string): string {
  return name.replace(/(?<=.)\.(gz|bz2|xz)$/i, "").replace(/\.(tgz|tbz2?|tb2|txz)$/i, ".tar");
}

export function readHead(path: string): Buffer {
  const head = Buffer.alloc(HEAD_BYTES);
  const filled = withFile(path, "r", (descriptor) => readInto(descriptor, head, 0));
  return head.subarray(0, filled);
}

/** Whether a file of this name cannot be a web page. */
export function isDataName(name: string): boolean {
  return (
    hasArchiveName(name) ||
    /\.(txt|[ct]sv|jsonl?|ndjson|parquet|arrow|feather|rdf|tmx|npz|npy|xlsx|7z|rar|zst|bin|pkl|h5|tfrecords?|safetensors)$/i.test(
      name,
    )
  );
}
