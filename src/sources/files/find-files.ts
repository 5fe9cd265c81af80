import { readdirSync, realpathSync, statSync, type Dirent } from "node:fs";
import { join, parse, sep } from "node:path";
import { InputError, UsageError } from "../../support/errors.js";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { currentSession } from "../../support/session.js";
import { unreadable } from "./byte-stream.js";
import { isOwnOutput } from "../../support/own-output.js";

export { formatOf } from "./formats.js";

/** Hidden files, and what file managers, editors, archivers and Spark leave beside the data. */
const LITTER =
  /^(\.|~\$)|~$|^(thumbs\.db|desktop\.ini|icon\r|__macosx|__pycache__|\$recycle\.bin|_success|_(common_)?metadata|_temporary)$/i;

/** The running pipeline's own folders hold no input, unless they are asked for by name. */
function isRunFolder(path: string): boolean {
  const { dataDir, tmpDir } = currentSession();
  return path === dataDir || path === tmpDir;
}

/** The order of UTF-8 bytes is that of code points. */
function sortByCodePoint<Item>(items: readonly Item[], name: (item: Item) => string): Item[] {
  return items
    .map((item) => ({ item, key: Buffer.from(name(item).replaceAll(sep, "/")).toString("latin1") }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}

/** The names of the files and folders in a folder, sorted, without litter. Links count as what they lead to. */
export function listFolder(folder: string): { files: string[]; folders: string[] } {
  currentSession().dependsOn(folder);
  const listing = { files: [] as string[], folders: [] as string[] };
  let path = folder;
  try {
    for (const entry of sortByCodePoint(readdirSync(folder, { withFileTypes: true }), ({ name }) => name)) {
      if (LITTER.test(entry.name) || isOwnOutput(entry.name) || isRunFolder(join(folder, entry.name))) continue;
      const kind = entry.isSymbolicLink() ? statSync((path = join(folder, entry.name))) : entry;
      if (kind.isDirectory()) listing.folders.push(entry.name);
      else if (kind.isFile()) listing.files.push(entry.name);
    }
  } catch (error) {
    throw unreadable(path, error);
  }
  return listing;
}

/** All files in a folder and below it, sorted. */
export function filesUnder(folder: string): string[] {
  const walk = (path: string, above: readonly string[]): string[] => {
    const { files, folders } = listFolder(path);
    // A link may lead back up.
    const real = realpathSync(path);
    if (above.includes(real)) return [];
    return files
      .map((name) => join(path, name))
      .concat(folders.flatMap((name) => walk(join(path, name), [...above, real])));
  };
  return sortByCodePoint(walk(folder, []), String);
}

/**
 * The absolute paths of a file, of all files in a folder and below it, or of the files that a glob such as
 * `data/*.csv` matches, sorted by code point. Hidden files, system litter and our own output are left out. No match is an error.
 */
export async function findFiles(fileGlobOrFolder: string): Promise<string[]> {
  if (typeof fileGlobOrFolder !== "string" || fileGlobOrFolder === "") {
    throw new UsageError(`Expected a file, a glob or a folder, but got ${showValue(fileGlobOrFolder)}.`);
  }
  const path = resolvePath(fileGlobOrFolder);
  const kind = kindOf(path);
  if (kind === "file") return [path];
  const files = kind === "folder" ? filesUnder(path) : await matchGlob(path);
  if (files.length > 0) return files;
  const problem =
    kind === "folder" ? "there are no files in this folder." : "there is no such file or folder, and no file matches.";
  throw new InputError({ file: fileGlobOrFolder }, `${problem} Check the path.`);
}

function kindOf(path: string): "file" | "folder" | undefined {
  try {
    const stats = unlessMissing(() => statSync(path));
    return stats && (stats.isDirectory() ? "folder" : "file");
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function matchGlob(path: string): Promise<string[]> {
  // The folders that exist are taken as they are spelled, even "data [old]".
  let { root: base } = parse(path);
  const steps = path.slice(base.length).split(sep);
  while (steps.length > 1 && kindOf(join(base, steps[0])) === "folder") base = join(base, steps.shift()!);

  const session = currentSession();
  const { globSync } = await import("tinyglobby");
  const list = (folder: string, options: { withFileTypes: true }): Dirent[] => {
    session.dependsOn(resolvePath(folder));
    return readdirSync(folder, options).filter(
      ({ name }) => steps.includes(name) || !(isOwnOutput(name) || isRunFolder(join(resolvePath(folder), name))),
    );
  };
  // Parentheses are common in file names, and extended globs are not.
  const pattern = steps.join("/").replace(/[()]|^!/g, "\\$&");
  const fs = { readdirSync: list as typeof readdirSync };
  const matches = globSync(pattern, { cwd: base, expandDirectories: false, fs });
  const isWanted = (name: string): boolean => !LITTER.test(name) || name.startsWith(".") || steps.includes(name);
  return sortByCodePoint(
    matches.filter((match) => match.split("/").every(isWanted)),
    String,
  ).map((match) => join(base, match));
}
