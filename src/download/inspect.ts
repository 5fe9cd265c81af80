// Checks that a finished download is the file that was asked for.
import { createReadStream, createWriteStream, rmSync } from "node:fs";
import type { Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { constants, createBrotliDecompress, createGunzip, createInflate, gunzipSync } from "node:zlib";
import { errorMessage } from "../support/errors.js";
import { renameOver } from "../support/files.js";
import { plural } from "../support/format.js";
import { type Pin, type UrlInfo, describePin, matchesPin, measureFile } from "./cache/checksums.js";
import { formatOf, isDataName, looksLikeHtml, readHead, shouldBeArchive } from "./formats.js";
import { Failure } from "./network/http.js";
import { chunksOf } from "./archives/member.js";
import { ArchiveWalk } from "./archives/members.js";
import type { PartialFile } from "./network/partial-file.js";

const DECODERS = new Map<string, () => Transform>([
  ["gzip", createGunzip],
  ["x-gzip", createGunzip],
  ["deflate", createInflate],
  ["br", createBrotliDecompress],
]);

export interface Expectation extends Pin {
  /** The URL's base name. */
  name: string;
  allowHtml?: boolean;
}

/** Undoes the transfer's own compression, and measures the file. Throws a `Failure` if it is the wrong one. */
export async function inspect(partial: PartialFile, expected: Expectation): Promise<UrlInfo> {
  const { path } = partial;
  const { encoding = "", filename = expected.name } = partial.remote;
  const isPinned = (found: UrlInfo): boolean => expected.checksum !== undefined && matchesPin(found, expected);
  let found = await measureFile(path);
  if (!isPinned(found) && isTransferEncoded(path, encoding, [expected.name, filename])) {
    await decode(path, encoding);
    found = await measureFile(path);
  }
  if (isPinned(found)) return { ...found, filename };

  const head = readHead(path);
  const mayBeHtml = expected.allowHtml ?? !isDataName(expected.name);
  if (!mayBeHtml && looksLikeHtml(head)) throw htmlFailure(head);
  if (!partial.hasMarkedEnd && (await looksCutShort(path, head, found, expected))) {
    throw new Failure("unreachable", "the connection was cut", { retry: true });
  }
  if (expected.checksum === undefined && !formatOf(head, expected.name) && shouldBeArchive(head, expected.name)) {
    throw new Failure("content", `the server sent ${plural(found.size, "byte")} that are not an archive`);
  }
  if (matchesPin(found, expected)) return { ...found, filename };
  const problem = `it is not the pinned file.\n  expected: ${describePin(expected)}\n  received: ${describePin(found)}\n`;
  if (looksLikeHtml(head) && !expected.allowHtml && !/\.x?html?$/i.test(expected.name)) throw htmlFailure(head);
  // The pieces of a resumed transfer may come from two versions of the file.
  throw new Failure("checksum", problem, { retry: partial.isResumed });
}

async function looksCutShort(path: string, head: Buffer, found: UrlInfo, expected: Expectation): Promise<boolean> {
  if (found.size < (expected.size ?? 0)) return true;
  return formatOf(head) !== undefined && !(await unpacks(path));
}

function htmlFailure(head: Buffer): Failure {
  const title = /<title[^>]*>([^<]{1,200})</i
    .exec(head.toString())?.[1]
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
  return new Failure(
    "content",
    `the server sent an HTML page${title ? ` (${JSON.stringify(title)})` : ""} in place of the file`,
  );
}

/** Many servers label a stored `.gz` file `Content-Encoding: gzip`. It is encoded only if another gzip lies inside. */
function isTransferEncoded(path: string, encoding: string, names: string[]): boolean {
  if (!encoding.endsWith("gzip")) return DECODERS.has(encoding);
  const head = readHead(path);
  if (!DECODERS.has(encoding) || formatOf(head) !== "gzip") return false;
  if (!names.some((name) => /\.t?gz$/i.test(name))) return true;
  try {
    const inner = gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    return formatOf(inner) === "gzip" || (looksLikeHtml(inner) && !names.some((name) => /\.html?\.gz$/i.test(name)));
  } catch {
    return false;
  }
}

async function decode(path: string, encoding: string): Promise<void> {
  const decoded = `${path}.decoded`;
  try {
    await pipeline(createReadStream(path), DECODERS.get(encoding)!(), createWriteStream(decoded));
    // The note on how to resume describes the encoded bytes.
    rmSync(`${path}.json`);
    renameOver(decoded, path);
  } catch (error) {
    rmSync(decoded, { force: true });
    if (error instanceof Error && "syscall" in error) throw error;
    throw new Failure("content", `its ${encoding} encoding is broken (${errorMessage(error)})`, { retry: true });
  }
}

/** Whether an archive can be walked to its end. */
async function unpacks(path: string): Promise<boolean> {
  const walk = new ArchiveWalk(path);
  try {
    for await (const member of await walk.open()) {
      if (walk.isLoneFile) for await (const chunk of chunksOf(member)) void chunk;
    }
    return true;
  } catch {
    return false;
  } finally {
    await walk.close();
  }
}
