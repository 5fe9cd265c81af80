// TensorFlow Datasets' checksums.tsv: a line for each URL, with its size, SHA-256 and file name between tabs.
import { createHash } from "node:crypto";
import { createReadStream, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { InputError, UsageError } from "../../support/errors.js";
import { writeFileAtomic } from "../../support/files.js";
import { formatCount, showValue } from "../../support/format.js";
import { withLock } from "../../support/lock.js";
import { readTypedText } from "../typed-text.js";

/** What the file at a URL should be: a line of `checksums.tsv`. */
export interface UrlInfo {
  /** In bytes. */
  size: number;
  /** SHA-256, in hexadecimal. */
  checksum: string;
  /** The name under which the file is published. */
  filename?: string;
}

/** What a file should be. Either part may be unknown. */
export type Pin = Partial<UrlInfo>;

export async function measureFile(path: string): Promise<UrlInfo> {
  const hash = createHash("sha256");
  let size = 0;
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 20 })) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { size, checksum: hash.digest("hex") };
}

export function parseChecksum(checksum: string): string {
  const digits = /^(?:sha256:)?([0-9a-f]{64})$/i.exec(String(checksum).trim())?.[1];
  if (digits) return digits.toLowerCase();
  throw new UsageError(`The checksum ${showValue(checksum)} is not a SHA-256. Give 64 hexadecimal digits.`);
}

export function matchesPin(found: Pin, pin: Pin): boolean {
  return (pin.checksum ?? found.checksum) === found.checksum && (pin.size ?? found.size) === found.size;
}

export function describePin({ checksum, size }: Pin): string {
  return [checksum && `SHA-256 ${checksum}`, size !== undefined && `${formatCount(size)} bytes`]
    .filter(Boolean)
    .join(", ");
}

function parseChecksums(text: string, file: string): Map<string, UrlInfo> {
  const infos = new Map<string, UrlInfo>();
  text.split(/\r\n?|\n/).forEach((raw, index) => {
    // Spreadsheets may put quotes around the cells.
    const line = raw.replace(/(?<=^|\t)"([^\t]*)"(?=\t|$)/g, "$1").trim();
    if (line === "" || line.startsWith("#")) return;
    // Older files have spaces in place of tabs, and no file name. A URL may itself hold spaces.
    const fields = /^(.+?)[\t ]+(\d+)[\t ]+([0-9a-f]{64})(?:[\t ]+(.*))?$/i.exec(line);
    if (!fields) {
      throw new InputError(
        { file, line: index + 1 },
        "expected a URL, a size, a SHA-256 and a file name, between tabs.",
      );
    }
    infos.set(fields[1], { size: Number(fields[2]), checksum: fields[3].toLowerCase(), filename: fields[4] });
  });
  return infos;
}

/** Empty if there is no such file. */
export function readChecksums(path: string): Map<string, UrlInfo> {
  return parseChecksums(readTypedText(path), path);
}

/** Adds or replaces one URL's line, and keeps the others and the comments. */
export async function registerChecksum(path: string, url: string, info: UrlInfo): Promise<void> {
  mkdirSync(dirname(path), { recursive: true });
  await withLock(`${path}.lock`, async () => {
    const before = readTypedText(path);
    const comments = before.match(/^#.*/gm) ?? [];
    const lines = [...parseChecksums(before, path).set(url, info)]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([each, { size, checksum, filename }]) => [each, size, checksum, filename ?? ""].join("\t"));
    const after = `${[...comments, ...lines].join("\n")}\n`;
    if (after !== before) writeFileAtomic(path, after);
  });
}
