// One file from the first mirror that has it, by way of the cache.
import { mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { LFS_POINTER } from "../sources/files/input-errors.js";
import { errorCode } from "../support/errors.js";
import { renameOver, temporaryPathFor, unlessMissing, writeFileAtomic } from "../support/files.js";
import { currentSession } from "../support/session.js";
import { GutenbergError } from "./errors.js";
import { type Watch, askUntilOneAnswers } from "./first-to-answer.js";
import { type Mirror, type MirrorSettings, showMirror, urlOn } from "./mirrors.js";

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

type Outcomes = Map<Mirror, Fetched | Failure>;

export async function fetchFile(wanted: MirroredFile, settings: MirrorSettings): Promise<Fetched> {
  const cached = join(settings.cacheDir, wanted.cacheName);
  const outcomes = settings.isUserChosen ? await inTurn(wanted, settings) : await sideBySide(wanted, settings);
  const failures: Failure[] = [];
  for (const [mirror, outcome] of outcomes) {
    if ("bytes" in outcome) return outcome;
    failures.push({ ...outcome, reason: `${showMirror(mirror)}: ${outcome.reason}` });
  }
  // A mirror that is down may have what the others lack.
  const missing = failures.every((failure) => failure.missing);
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

async function inTurn(wanted: MirroredFile, settings: MirrorSettings): Promise<Outcomes> {
  const outcomes: Outcomes = new Map();
  for (const mirror of settings.mirrors) {
    // A folder is always read, so that the cache never hides a change to it.
    const outcome =
      typeof mirror === "string" ? fromFolder(wanted, mirror, settings) : await fromServer(wanted, mirror, settings);
    outcomes.set(mirror, outcome);
    if ("bytes" in outcome) break;
  }
  return outcomes;
}

/** For the public mirrors, of which any or all may be out of reach. */
async function sideBySide(wanted: MirroredFile, settings: MirrorSettings): Promise<Outcomes> {
  const outcomes: Outcomes = new Map();
  let left = settings.mirrors.filter((mirror) => mirror instanceof URL);
  while (left.length > 0 && ![...outcomes.values()].some((outcome) => "bytes" in outcome)) {
    const heard = await askUntilOneAnswers(left, settings.firstAnswerMs, (mirror, watch) =>
      fromServer(wanted, mirror, settings, watch),
    );
    for (const [mirror, outcome] of heard) outcomes.set(mirror, outcome);
    left = left.filter((mirror) => !heard.has(mirror));
  }
  return outcomes;
}

/** Why these bytes are not the file, as when a server or a login portal answers every request with a page. */
function problemWith(bytes: Buffer): string | undefined {
  if (bytes.length === 0) return "is empty";
  if (LFS_POINTER.test(bytes.toString("utf8", 0, 256))) return "is a Git LFS pointer";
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
  watch?: Watch,
): Promise<Fetched | Failure> {
  const file = join(settings.cacheDir, wanted.cacheName);
  const cached = fromCache(file);
  if (cached) {
    watch?.onAnswer();
    return cached;
  }
  if (settings.offline) return { missing: false, reason: `offline, so ${wanted.paths[0]} was not asked for` };
  const [{ downloadFile }, { DownloadError }] = await Promise.all([
    import("../download/network/transfer.js"),
    import("../download/errors.js"),
  ]);
  mkdirSync(settings.cacheDir, { recursive: true });
  const options = {
    offline: false,
    allowHtml: true,
    retries: settings.isUserChosen ? 2 : 0,
    signal: watch?.signal,
    onProgress: watch?.onAnswer,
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
        if (watch?.signal.aborted) return { missing: false, reason: "no answer" };
        if (!(error instanceof DownloadError)) throw error;
        // After an outage, a later path might give a worse edition, which the cache would then keep.
        if (error.kind !== "not-found") return { missing: false, reason: error.message };
        watch?.onAnswer();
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
    rmSync(folder, { recursive: true, force: true });
  }
  return firstBadFile ?? { missing: true, reason: `has none of ${wanted.paths.join(", ")}` };
}
