// Where books come from, and where they are kept.
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { UsageError, errorMessage } from "../support/errors.js";
import { resolvePath } from "../support/files.js";
import { showValue } from "../support/format.js";
import { currentSession, isOffline } from "../support/session.js";

/** Where Project Gutenberg's files come from, and where they are kept. */
export interface MirrorOptions {
  /**
   * A URL, a `file:` URL or a folder, or several to try in turn. Default: the run's `--gutenberg_mirror`, then
   * `GUTENBERG_MIRROR`, then the public mirrors.
   */
  mirror?: string | URL | readonly (string | URL)[];
  /** Default: `gutenberg` in the run's `--tmp_dir`; outside a run, `t2t-ts/gutenberg` in the user's cache folder. */
  cacheDir?: string;
  /** Forbids the network, but not the cache or a folder. Default: as the run's `--offline` and `T2T_OFFLINE` say. */
  offline?: boolean;
}

/** A server's URL that ends with a slash, or a folder's absolute path. */
export type Mirror = URL | string;

export interface MirrorSettings {
  mirrors: Mirror[];
  /** False for the public mirrors, which are the default. */
  isUserChosen: boolean;
  /** How long each public mirror may take to begin an answer. */
  firstAnswerMs: number;
  cacheDir: string;
  offline: boolean;
}

/** Project Gutenberg asks programs to use its mirrors, and not www.gutenberg.org. */
const PUBLIC_MIRRORS = [
  "https://gutenberg.pglaf.org/",
  "https://aleph.pglaf.org/",
  "https://mirror.csclub.uwaterloo.ca/gutenberg/",
];

/** Enough for a name look-up and the handshakes over a satellite, with a lost packet or two. */
const FIRST_ANSWER_MS = 10_000;

export function chooseMirrors(options: MirrorOptions, publicMirrors = PUBLIC_MIRRORS): MirrorSettings {
  const chosen = options.mirror || currentSession().gutenbergMirror || process.env.GUTENBERG_MIRROR || undefined;
  const mirrors = [chosen ?? publicMirrors].flat().map(parseMirror);
  if (mirrors.length === 0) throw new UsageError("The list of mirrors is empty. Name one, or leave `mirror` out.");
  return {
    mirrors,
    isUserChosen: chosen !== undefined,
    firstAnswerMs: FIRST_ANSWER_MS,
    cacheDir: cacheFolder(options),
    offline: options.offline ?? isOffline(),
  };
}

function parseMirror(mirror: string | URL): Mirror {
  const location = parseLocation(mirror);
  if (location instanceof URL && !location.pathname.endsWith("/")) location.pathname += "/";
  return location;
}

/** An HTTP URL, or an absolute path. */
export function parseLocation(location: string | URL): URL | string {
  const text = String(location);
  if (!/^(?:file:|[a-z][a-z\d+.-]+:\/\/)/i.test(text)) return resolvePath(text);
  const shown = showValue(text.replace(/\/\/.*@/, "//"));
  let url: URL;
  try {
    url = new URL(text);
    if (url.protocol === "file:") return fileURLToPath(url);
  } catch (error) {
    throw new UsageError(`${shown} is not a usable URL: ${errorMessage(error)}.`);
  }
  if (url.protocol === "http:" || url.protocol === "https:") return url;
  throw new UsageError(`${shown} cannot be read. Name an http, https or file URL, or a path.`);
}

/** The URL of a file on a mirror, with the mirror's query, which may hold a token. */
export function urlOn(mirror: URL, path: string): string {
  return new URL(path + mirror.search, mirror).href;
}

/** For messages: a URL's user, password and query may be secrets. */
export function showMirror(mirror: Mirror): string {
  return mirror instanceof URL ? mirror.origin + mirror.pathname : mirror;
}

export function cacheFolder({ cacheDir }: MirrorOptions): string {
  if (cacheDir) return resolvePath(cacheDir);
  const { tmpDir } = currentSession();
  return tmpDir ? join(resolvePath(tmpDir), "gutenberg") : join(userCacheFolder(), "t2t-ts", "gutenberg");
}

function userCacheFolder(): string {
  if (process.env.XDG_CACHE_HOME) return resolvePath(process.env.XDG_CACHE_HOME);
  if (process.platform === "win32") return process.env.LOCALAPPDATA || join(homedir(), "AppData", "Local");
  return process.platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
}

/** A book's number. Digits in a string are taken too, as they come from a command line or a table. */
export function bookNumber(id: number | string): number {
  const number = typeof id === "string" && /^\d+$/.test(id) ? Number(id) : id;
  if (typeof number === "number" && Number.isSafeInteger(number) && number > 0) return number;
  throw new UsageError(`A book's id is a whole number of 1 or more, such as 2701, not ${showValue(id)}.`);
}
