// What the manager's methods take: one thing, or lists and objects of them, nested to any depth.
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";
import { parseChecksum } from "./cache/checksums.js";
import { checkAtLeast } from "./options.js";

const EXTRACT_METHODS = ["auto", "none", "zip", "tar", "gzip", "bzip2", "xz"] as const;

/**
 * `auto` goes by the file's bytes, and `none` leaves it as it is. `zip` and `tar` (compressed or not) insist on that
 * format. `gzip`, `bzip2` and `xz` take off that one layer, also from a tar file.
 */
export type ExtractMethod = (typeof EXTRACT_METHODS)[number];

/** A URL, with what is known about its file. Any object with a `url` is taken for one. */
export interface Resource {
  /** `http://` or `https://`. A `file://` URL or a path is used where it is. */
  url: string;
  /** The file's SHA-256, in hexadecimal. */
  checksum?: string;
  /** The file's size in bytes. */
  size?: number;
  /** Other URLs of the same file, tried in order when `url` fails. */
  mirrors?: readonly string[];
  /** Default: "auto". */
  extractMethod?: ExtractMethod;
  /** Names to look for in `manualDir`, before the URL's base name. */
  manualNames?: readonly string[];
  /** A folder in `downloadDir` to keep the file in. */
  relativeDownloadDir?: string;
  /** Sent to the origin of `url` only: not to mirrors, nor after a redirect elsewhere. */
  headers?: Record<string, string>;
}

/** A file on disk, with how to unpack it. Any object with a `path` is taken for one. */
export interface LocalResource {
  path: string;
  /** Default: "auto". */
  extractMethod?: ExtractMethod;
}

/** The shape of `T`, with a path in place of each URL or resource. */
export type Paths<T, Key extends string = "url"> = T extends string | URL
  ? string
  : string extends keyof T
    ? Branches<T, Key>
    : T extends Record<Key, string>
      ? string
      : Branches<T, Key>;
type Branches<T, Key extends string> = { -readonly [K in keyof T]: Paths<T[K], Key> };

const KEYS = {
  url: ["url", "checksum", "size", "mirrors", "extractMethod", "manualNames", "relativeDownloadDir", "headers"],
  path: ["path", "extractMethod"],
};
type Leaves = { url: Resource; path: LocalResource };

/**
 * Checks every leaf, then runs `work` on all of them at once. It waits for all of them even when one fails, so that
 * nothing is still being written when the caller gets the error, and the others need not be fetched again.
 */
export async function mapLeaves<Key extends keyof Leaves>(
  tree: unknown,
  key: Key,
  work: (leaf: Leaves[Key]) => Promise<string>,
): Promise<unknown> {
  const leaves: Leaves[Key][] = [];
  rebuild(tree, key, (leaf) => leaves.push(checked(leaf, key)));
  const paths = (await Promise.allSettled(leaves.map(work))).map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
  let next = 0;
  return rebuild(tree, key, () => paths[next++]);
}

function rebuild(tree: unknown, key: string, replace: (leaf: object) => unknown): unknown {
  if ((typeof tree === "string" && tree !== "") || tree instanceof URL) return replace({ [key]: String(tree) });
  if (Array.isArray(tree)) return tree.map((item) => rebuild(item, key, replace));
  if (Object.prototype.toString.call(tree) !== "[object Object]") {
    const given = tree instanceof Promise ? "a promise; await it first" : showValue(tree);
    throw new UsageError(`Expected a ${key === "url" ? "URL" : key}, or a list or plain object of them, not ${given}.`);
  }
  const branches = tree as Record<string, unknown>;
  if (typeof branches[key] === "string") return replace(branches);
  return Object.fromEntries(Object.entries(branches).map(([name, item]) => [name, rebuild(item, key, replace)]));
}

function checked<Key extends keyof Leaves>(leaf: object, key: Key): Leaves[Key] {
  const unknown = Object.keys(leaf).find((name) => !KEYS[key].includes(name));
  if (unknown !== undefined) {
    throw new UsageError(
      `An object with a "${key}" describes one file, and has no "${unknown}".${didYouMean(unknown, KEYS[key])} ` +
        `Its keys are ${KEYS[key].join(", ")}.`,
    );
  }
  const { extractMethod, checksum, size, mirrors, manualNames, relativeDownloadDir = "" } = leaf as Partial<Resource>;
  if (extractMethod !== undefined && !EXTRACT_METHODS.includes(extractMethod)) {
    throw new UsageError(
      `extractMethod must be one of ${EXTRACT_METHODS.join(", ")}, not ${showValue(extractMethod)}.`,
    );
  }
  for (const [name, list] of Object.entries({ mirrors, manualNames })) {
    if (list === undefined || (Array.isArray(list) && list.every((item) => typeof item === "string"))) continue;
    throw new UsageError(`${name} must be a list of strings.`);
  }
  if (/^([\\/]|[a-z]:)|(^|[\\/])\.\.([\\/]|$)/i.test(relativeDownloadDir)) {
    throw new UsageError(
      `relativeDownloadDir must name a folder inside downloadDir, not ${showValue(relativeDownloadDir)}.`,
    );
  }
  checkAtLeast("size", size, 0);
  return { ...leaf, ...(checksum !== undefined && { checksum: parseChecksum(checksum) }) } as Leaves[Key];
}
