// Checks that a finished download is the file that was asked for.
import { plural } from "../support/format.js";
import { type Pin, type UrlInfo, describePin, matchesPin, measureFile } from "./cache/checksums.js";
import { formatOf, looksLikeHtml, readHead, shouldBeArchive } from "./formats.js";
import { codingsIn, undoCoding } from "./network/content-encoding.js";
import { Failure } from "./network/http.js";
import { chunksOf } from "./archives/member.js";
import { ArchiveWalk } from "./archives/members.js";
import type { PartialFile } from "./network/partial-file.js";
import { type StandIn, isPageName, standInOf, webPageOf } from "./stand-ins.js";

export interface Expectation extends Pin {
  url: URL;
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
  for (const coding of codingsIn(encoding).reverse()) {
    if (isPinned(found)) break;
    partial.forgetHowToResume();
    if (await undoCoding(path, coding, [expected.name, filename])) found = await measureFile(path);
  }
  if (isPinned(found)) return { ...found, filename };

  const head = readHead(path);
  const standIn = standInOf(head, { ...expected, filename });
  if (standIn) throw standInFailure(standIn);
  if (!partial.hasMarkedEnd && (await looksCutShort(path, head, found, expected))) {
    throw new Failure("unreachable", "the connection was cut", { retry: true });
  }
  if (expected.checksum === undefined && !formatOf(head, expected.name) && shouldBeArchive(head, expected.name)) {
    throw new Failure("content", `the server sent ${plural(found.size, "byte")} that are not an archive`);
  }
  if (matchesPin(found, expected)) return { ...found, filename };
  const problem = `it is not the pinned file.\n  expected: ${describePin(expected)}\n  received: ${describePin(found)}\n`;
  if (looksLikeHtml(head) && !expected.allowHtml && !isPageName(expected.name)) throw standInFailure(webPageOf(head));
  // The pieces of a resumed transfer may come from two versions of the file.
  throw new Failure("checksum", problem, { retry: partial.isResumed });
}

async function looksCutShort(path: string, head: Buffer, found: UrlInfo, expected: Expectation): Promise<boolean> {
  if (found.size < (expected.size ?? 0)) return true;
  return formatOf(head) !== undefined && !(await unpacks(path));
}

function standInFailure({ what, advice }: StandIn): Failure {
  return new Failure("content", `the server sent ${what} in place of the file`, { advice });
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
