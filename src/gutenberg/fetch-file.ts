// One file from the first mirror that has it, by way of the cache.
import { mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "../support/errors.js";
import { renameOver, temporaryPathFor, unlessMissing, writeFileAtomic } from "../support/files.js";
import { currentSession } from "../support/session.js";
import { GutenbergError } from "./errors.js";
import { type Source, showMirror, urlOn } from "./mirrors.js";
import { Patience } from "./retry-policy.js";

export interface Wanted {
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

export async function fetchFile(wanted: Wanted, source: Source): Promise<Fetched> {
  const cached = join(source.cacheDir, wanted.cacheName);
  const failures: Failure[] = [];
  const patience = source.named ? undefined : new Patience(source.mirrors.length);
  for (const mirror of source.mirrors) {
    // A folder is always read, so that the cache never hides a change to it.
    const result =
      typeof mirror === "string"
        ? fromFolder(wanted, mirror, source)
        : (fromCache(cached) ?? (await fromServer(wanted, mirror, source, patience)));
    if ("bytes" in result) return result;
    failures.push({ ...result, reason: `${showMirror(mirror)}: ${result.reason}` });
  }
  const missing = failures.some((failure) => failure.missing);
  const byHand = source.mirrors.some((mirror) => mirror instanceof URL) ? `, or save the file as ${cached}` : "";
  throw new GutenbergError(
    [
      missing ? `Found no ${wanted.name}.` : `Could not get ${wanted.name}.`,
      ...failures.map(({ reason }) => `  ${reason}`),
      missing
        ? "Check the number. Some entries, such as audio books, have no plain text."
        : `Name a mirror that works (a URL or a folder, as in GUTENBERG_MIRROR)${byHand}.`,
    ].join("\n"),
    { kind: missing ? "missing-book" : "unavailable", mirrorNamed: source.named },
  );
}

/** Why these bytes are not the file, as when a server or a login portal answers every request with a page. */
function flawOf(bytes: Buffer): string | undefined {
  if (bytes.length === 0) return "is empty";
  const page = /^\s*(?:<\?xml[^>]*>\s*)?(?:<!--[^]*?-->\s*)*<(?:!doctype html|html|head|body|meta|title|script|h1)\b/i;
  return page.test(bytes.toString("utf8", 0, 2048)) ? "is a web page" : undefined;
}

function fromCache(file: string): Fetched | undefined {
  const bytes = unlessMissing(() => readFileSync(file));
  return bytes && !flawOf(bytes) ? { bytes, file } : undefined;
}

function fromFolder(wanted: Wanted, folder: string, { cacheDir }: Source): Fetched | Failure {
  const paths = [...wanted.paths, ...(wanted.folderPaths ?? [])];
  let flawed: Failure | undefined;
  for (const path of paths) {
    const file = join(folder, path);
    currentSession().dependsOn(file);
    const bytes = unlessMissing(() => readFileSync(file));
    if (!bytes) continue;
    const flaw = flawOf(bytes);
    if (flaw) {
      flawed ??= { missing: false, reason: `${path} ${flaw}` };
      continue;
    }
    keepCopy(bytes, cacheDir, wanted.cacheName);
    return { bytes, file };
  }
  if (!unlessMissing(() => statSync(folder))?.isDirectory()) return { missing: false, reason: "no such folder" };
  return flawed ?? { missing: true, reason: `has none of ${paths.join(", ")}` };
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
  wanted: Wanted,
  mirror: URL,
  source: Source,
  patience?: Patience,
): Promise<Fetched | Failure> {
  if (source.offline) return { missing: false, reason: `offline, so ${wanted.paths[0]} was not asked for` };
  const [{ downloadFile }, { DownloadError }] = await Promise.all([
    import("../download/network/transfer.js"),
    import("../download/errors.js"),
  ]);
  const file = join(source.cacheDir, wanted.cacheName);
  mkdirSync(source.cacheDir, { recursive: true });
  const silence = patience?.wait();
  const options = {
    offline: false,
    allowHtml: true,
    retries: source.named ? 2 : 0,
    signal: silence?.signal,
    onProgress: silence?.end,
  };
  // A folder of its own, so that the cache takes only what has been looked at, and a failure leaves nothing behind.
  const folder = temporaryPathFor(file);
  let flawed: Failure | undefined;
  try {
    for (const path of wanted.paths) {
      const received = join(folder, wanted.cacheName);
      try {
        await downloadFile(urlOn(mirror, path), received, options);
      } catch (error) {
        if (silence?.signal.aborted) return { missing: false, reason: "no answer" };
        if (!(error instanceof DownloadError)) throw error;
        // After an outage, a later path might give a worse edition, which the cache would then keep.
        if (error.kind !== "not-found") return { missing: false, reason: error.message };
        silence?.end();
        continue;
      }
      const bytes = readFileSync(received);
      const flaw = flawOf(bytes);
      if (!flaw) {
        renameOver(received, file);
        return { bytes, file };
      }
      flawed ??= { missing: false, reason: `${path} ${flaw}` };
    }
  } finally {
    silence?.end();
    rmSync(folder, { recursive: true, force: true });
  }
  return flawed ?? { missing: true, reason: `has none of ${wanted.paths.join(", ")}` };
}
