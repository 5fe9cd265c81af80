// One file from the first mirror that has it, by way of the cache.
import { mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "../support/errors.js";
import { renameOver, temporaryPathFor, unlessMissing, writeFileAtomic } from "../support/files.js";
import { currentSession } from "../support/session.js";
import { GutenbergError } from "./errors.js";
import { type MirrorSettings, showMirror, urlOn } from "./mirrors.js";
import { TimeoutBudget } from "./timeout-budget.js";

export interface MirroredFile {
  /** For messages: "book 11". */
  name: string;
  /** Where a mirror may have it, the best first. */
  paths: string[];
  /** More places to look in a folder. */
  folderPaths?: string[];
  cacheName: string;
}

export interface Fetched {
  bytes: Buffer;
  /** The file that was read. */
  file: string;
}

interface Failure {
  missing: boolean;
  reason: string;
}

export async function fetchFile(wanted: MirroredFile, settings: MirrorSettings): Promise<Fetched> {
  const cached = join(settings.cacheDir, wanted.cacheName);
  const failures: Failure[] = [];
  const budget = settings.isUserChosen ? undefined : new TimeoutBudget(settings.mirrors.length);
  for (const mirror of settings.mirrors) {
    // A folder is always read, so that the cache never hides a change to it.
    const result =
      typeof mirror === "string"
        ? fromFolder(wanted, mirror, settings)
        : (fromCache(cached) ?? (await fromServer(wanted, mirror, settings, budget)));
    if ("bytes" in result) return result;
    failures.push({ ...result, reason: `${showMirror(mirror)}: ${result.reason}` });
  }
  const missing = failures.some((failure) => failure.missing);
  const byHand = settings.mirrors.some((mirror) => mirror instanceof URL) ? `, or save the file as ${cached}` : "";
  throw new GutenbergError(
    [
      missing ? `Found no ${wanted.name}.` : `Could not get ${wanted.name}.`,
      ...failures.map(({ reason }) => `  ${reason}`),
      missing
        ? "Check the number. Some entries, such as audio books, have no plain text."
        : `Name a mirror that works (a URL or a folder, as in GUTENBERG_MIRROR)${byHand}.`,
    ].join("\n"),
    { kind: missing ? "missing-book" : "unavailable", mirrorNamed: settings.isUserChosen },
  );
}

/** Why these bytes are not the file, as when a server or a login portal answers every request with a page. */
function problemWith(bytes: Buffer): string | undefined {
  if (bytes.length === 0) return "is empty";
  const page = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^]*?-->\s*)*<(?:!doctype html|html|head|body|meta|title|script|h1)\b/i;
  return page.test(bytes.toString("utf8", 0, 2048)) ? "is a web page" : undefined;
}

function fromCache(file: string): Fetched | undefined {
  const bytes = unlessMissing(() => readFileSync(file));
  return bytes && !problemWith(bytes) ? { bytes, file } : undefined;
}

function fromFolder(wanted: MirroredFile, folder: string, { cacheDir }: MirrorSettings): Fetched | Failure {
  const paths = [...wanted.paths, ...(wanted.folderPaths ?? [])];
  let firstBadFile: Failure | undefined;
  for (const path of paths) {
    const file = join(folder, path);
    currentSession().dependsOn(file);
    const bytes = unlessMissing(() => readFileSync(file));
    if (!bytes) continue;
    const problem = problemWith(bytes);
    if (problem) {
      firstBadFile ??= { missing: false, reason: `${path} ${problem}` };
      continue;
    }
    keepCopy(bytes, cacheDir, wanted.cacheName);
    return { bytes, file };
  }
  if (!unlessMissing(() => statSync(folder))?.isDirectory()) return { missing: false, reason: "no such folder" };
  return firstBadFile ?? { missing: true, reason: `has none of ${paths.join(", ")}` };
}

function keepCopy(bytes: Buffer, cacheDir: string, name: string): void {
  try {
    const file = join(cacheDir, name);
    if (fromCache(file)?.bytes.equals(bytes)) return;
    mkdirSync(cacheDir, { recursive: true });
    writeFileAtomic(file, bytes);
  } catch (error) {
    // A folder can be read without a cache, as when the home folder is read-only.
    if (errorCode(error) === undefined) throw error;
  }
}

async function fromServer(
  wanted: MirroredFile,
  mirror: URL,
  settings: MirrorSettings,
  budget?: TimeoutBudget,
): Promise<Fetched | Failure> {
  if (settings.offline) return { missing: false, reason: `offline, so ${wanted.paths[0]} was not asked for` };
  const [{ downloadFile }, { DownloadError }] = await Promise.all([
    import("../download/network/transfer.js"),
    import("../download/errors.js"),
  ]);
  const file = join(settings.cacheDir, wanted.cacheName);
  mkdirSync(settings.cacheDir, { recursive: true });
  const timeout = budget?.start();
  const options = {
    offline: false,
    allowHtml: true,
    retries: settings.isUserChosen ? 2 : 0,
    signal: timeout?.signal,
    onProgress: timeout?.stop,
  };
  // The download goes to a temporary folder, so that only a checked file enters the cache.
  const folder = temporaryPathFor(file);
  let firstBadFile: Failure | undefined;
  try {
    for (const path of wanted.paths) {
      const received = join(folder, wanted.cacheName);
      try {
        await downloadFile(urlOn(mirror, path), received, options);
      } catch (error) {
        if (timeout?.signal.aborted) return { missing: false, reason: "no answer" };
        if (!(error instanceof DownloadError)) throw error;
        // After an outage, a later path might give a worse edition, which the cache would then keep.
        if (error.kind !== "not-found") return { missing: false, reason: error.message };
        timeout?.stop();
        continue;
      }
      const bytes = readFileSync(received);
      const problem = problemWith(bytes);
      if (!problem) {
        renameOver(received, file);
        return { bytes, file };
      }
      firstBadFile ??= { missing: false, reason: `${path} ${problem}` };
    }
  } finally {
    timeout?.stop();
    rmSync(folder, { recursive: true, force: true });
  }
  return firstBadFile ?? { missing: true, reason: `has none of ${wanted.paths.join(", ")}` };
}
